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

jq_point jq_match_from_start(jq_matcher* matcher, const uint32_t* first_stop, jq_node* node) {
  // The learner hears of the time that is lost, so that it notices if such records become usual.
  matcher->detours += 2;
  matcher->tape_top = matcher->tape_origin;
  matcher->last_respelt = NULL;
  matcher->depth = 0;
  return matcher->routines.value(matcher, matcher->layout->careful_root, (jq_point){matcher->text_origin, first_stop},
                                 node);
}
