// The parts of the steps that are too rare to inline.
#include "runtime/input/layout/steps.h"

jq_node* jq_move_children(jq_matcher* matcher, jq_node* first, const jq_node* end, size_t room) {
  // Children that nothing follows stay where they are.
  if (end == matcher->tape_top) matcher->tape_top = first - 1;
  jq_container moved;
  if (!jq_open_container(matcher, &moved, NULL, room)) return NULL;
  if (moved.first != first) memcpy(moved.first, first, (end - first) * sizeof *first);
  return moved.first;
}

jq_point jq_match_some_space(jq_matcher* matcher, jq_point at) {
  jq_note_respelling(matcher, at.text);
  for (;;) {
    char byte = *at.text;
    if (byte == ' ') {
      at.text += at.text[1] != ' ' ? 1 : __builtin_ctzll(~(uint64_t)jq_equal_bits(at.text, ' '));
    } else if (byte == '\t' || byte == '\r' || (byte == '\n' && !matcher->by_lines)) {
      jq_pass_text(&at, 1, 1);
    } else {
      return at;
    }
  }
}

static jq_point note_fallback(jq_matcher* matcher, const char* start, jq_point end) {
  if (!end.text) return end;
  matcher->fallbacks += matcher->last_fallback != matcher->text_origin;
  matcher->last_fallback = matcher->text_origin;
  matcher->fallback_bytes += end.text - start;
  return end;
}

jq_point jq_fall_back_on_value(jq_matcher* matcher, jq_link form, jq_point at, jq_node* node) {
  if (*at.text != '{' && *at.text != '[') return matcher->routines.value(matcher, form, at, node);
  return note_fallback(matcher, at.text, matcher->routines.value(matcher, form, at, node));
}

jq_point jq_fall_back_on_members(jq_matcher* matcher, jq_link form, jq_link edges, jq_point at,
                                 const jq_container* object, jq_node* node) {
  // Early in a record it is quicker to start again with a newer layout, which may know this kind.
  const jq_layout* layout = matcher->layout;
  bool is_early = 4 * (uint64_t)(at.text - matcher->text_origin) * layout->sample_records < layout->sample_bytes;
  if (layout != matcher->newest && is_early) return (jq_point){NULL};
  return note_fallback(matcher, at.text, matcher->routines.members(matcher, form, edges, at, object, node));
}

static jq_point match_from_start(jq_matcher* matcher, jq_link root, const uint32_t* first_stop, jq_node* node) {
  matcher->tape_top = matcher->tape_origin;
  matcher->last_respelt = NULL;
  matcher->depth = 0;
  return matcher->routines.value(matcher, root, (jq_point){matcher->text_origin, first_stop}, node);
}

jq_point jq_match_carefully(jq_matcher* matcher, const uint32_t* first_stop, jq_node* node) {
  // The learner hears of the time that is lost, so that it notices if such records become usual.
  matcher->detours += 2;
  return match_from_start(matcher, matcher->layout->careful_root, first_stop, node);
}

jq_point jq_fall_back_on_record(jq_matcher* matcher, const uint32_t* first_stop, jq_node* node) {
  if (matcher->native_rests) {
    jq_point at = {matcher->text_origin, first_stop};
    jq_match_record(matcher, &at, node);
    return note_fallback(matcher, matcher->text_origin, at);
  }
  const jq_layout* own = matcher->layout;
  matcher->layout = matcher->newest;
  jq_point end = own == matcher->newest ? jq_match_carefully(matcher, first_stop, node)
                                        : match_from_start(matcher, matcher->newest->careful_root, first_stop, node);
  matcher->layout = own;
  return note_fallback(matcher, matcher->text_origin, end);
}
