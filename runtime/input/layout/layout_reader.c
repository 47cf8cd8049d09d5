#include "runtime/input/layout/layout_reader.h"

#include "runtime/core/base/bytes.h"
#include "runtime/core/json/salvage.h"
#include "runtime/input/layout/sample.h"
#include "runtime/input/layout/steps.h"

enum {
  LONGEST_RUN = 1 << 24,  // Its index could take four times that.
  FIRST_TAPE = 1 << 11,   // In nodes.
  LONGEST_TAPE = 1 << 21,
  // A miss reads a record twice, and makes the general reader start anew. Past these, that costs more than it gains.
  FREE_MISSES = 16,
  FREE_MISSES_AMONG_ELEMENTS = 1024,  // Any comma may be the one before the first.
  MATCHED_BYTES_PER_MISS = 512,
};

static void grow_tape(jq_layout_reader* reader) {
  jq_tape_grow(&reader->tape, FIRST_TAPE);
  reader->matcher.tape_origin = reader->tape.nodes;
  reader->matcher.tape_limit = reader->tape.nodes + reader->tape.capacity;
}

static bool serves_for(const jq_text_index* index, jq_text run) {
  return index && index->is_utf8 && index->text.length >= run.length &&
         index->text.bytes + index->text.length == run.bytes + run.length;
}

static const jq_text_index* index_for(jq_layout_reader* reader, jq_text run, const jq_text_index* index) {
  if (serves_for(index, run)) return index;
  jq_index_text(&reader->own_index, run);
  return &reader->own_index;
}

bool jq_layout_reader_consult(jq_layout_reader* reader, jq_learner* learner, jq_text sample) {
  jq_lesson lesson = jq_learner_consult(learner, sample);
  if (!lesson.layout) return false;
  jq_matcher* matcher = &reader->matcher;
  if (!reader->learner) {
    matcher->routines = jq_best_match_routines();
    grow_tape(reader);
  }
  reader->learner = learner;
  reader->separation = jq_learner_separation(learner);
  reader->native = lesson.native;
  reader->score = (jq_match_score){0};
  reader->misses = 0;
  matcher->layout = lesson.layout;
  matcher->newest = lesson.newest;
  matcher->native_rests = lesson.native_rests;
  matcher->by_lines = jq_is_within_lines(reader->separation);
  matcher->detours = matcher->fallbacks = matcher->fallback_bytes = 0;
  return true;
}

static void enter_run(jq_layout_reader* reader, jq_text run, const jq_text_index* index) {
  reader->matcher.run = index->text.bytes;
  reader->matcher.last_respelt = reader->matcher.last_fallback = NULL;
  reader->stop = index->stops;
  reader->start = run.bytes;
  reader->limit = run.bytes + run.length;
  reader->keyed_value = NULL;
  reader->score.bytes += run.length;
}

bool jq_layout_reader_enter(jq_layout_reader* reader, jq_text run) {
  enter_run(reader, run, index_for(reader, run, NULL));
  return reader->own_index.is_utf8;
}

bool jq_layout_reader_start(jq_layout_reader* reader, jq_learner* learner, jq_text run, const jq_text_index* index) {
  if (run.length > LONGEST_RUN || !jq_learner_admits(learner, run.length)) return false;
  index = index_for(reader, run, index);
  if (!index->is_utf8 || !jq_layout_reader_consult(reader, learner, run)) return false;
  enter_run(reader, run, index);
  return true;
}

void jq_layout_reader_stop(jq_layout_reader* reader) {
  if (!jq_is_matching(reader)) return;
  const jq_matcher* matcher = &reader->matcher;
  jq_match_score* score = &reader->score;
  score->detours = matcher->detours;
  if ((reader->native.match || reader->native.loop) && score->matched_bytes > matcher->fallback_bytes)
    score->native_bytes = score->matched_bytes - matcher->fallback_bytes;
  jq_learner_review(reader->learner, (jq_lesson){matcher->layout, matcher->newest}, *score);
  reader->matcher.layout = NULL;
}

void jq_layout_reader_free(jq_layout_reader* reader) {
  jq_layout_reader_stop(reader);
  jq_text_index_free(&reader->own_index);
  jq_tape_free(&reader->tape);
}

static jq_point find_record_among_parts(const jq_layout_reader* reader, jq_point at) {
  const char* run = reader->matcher.run;
  if (!(at.text = jq_likely_record(reader->start, at.text, reader->limit))) return at;
  while (run + *at.stop < at.text) at.stop++;
  return at;
}

// An array or an empty object must be all of its part.
static bool ends_record_among_parts(const jq_layout_reader* reader, const char* end) {
  jq_text record = {reader->matcher.text_origin, end - reader->matcher.text_origin};
  if (jq_starts_with_key(record.bytes, end))
    return jq_may_follow_object(end, reader->limit) || jq_is_alone_in_list(reader->start, record, reader->limit);
  while (end < reader->limit && jq_is_blank(*end)) end++;
  return end == reader->limit || jq_ends_part(*end);
}

static jq_point find_member_value(jq_layout_reader* reader, jq_point at) {
  at.text = reader->keyed_value = jq_pass_plain_key(at.text, reader->limit, &reader->key);
  while (at.text && reader->matcher.run + *at.stop < at.text) at.stop++;
  return at;
}

jq_point jq_find_unusual_record(jq_layout_reader* reader, jq_point at) {
  if (reader->separation == JQ_BY_MEMBERS) return find_member_value(reader, at);
  if (reader->separation == JQ_BY_PARTS) return find_record_among_parts(reader, at);
  if (reader->separation == JQ_BY_RAW_LINES) return at.text < reader->limit && *at.text == '{' ? at : (jq_point){NULL};
  while (at.text < reader->limit && jq_is_whitespace(*at.text)) {
    at.stop += *at.text++ != ' ';
    at.text += __builtin_ctzll(~(uint64_t)jq_equal_bits(at.text, ' '));
  }
  // What ends a scalar that is a record is the general reader's business.
  bool can_match = *at.text == '{' || *at.text == '[' || reader->separation >= JQ_BY_COMMAS;
  return at.text < reader->limit && can_match ? at : (jq_point){NULL};
}

jq_point jq_find_separator(jq_layout_reader* reader, jq_point at) {
  if (reader->separation == JQ_BY_SPACE) return at;
  if (reader->separation == JQ_BY_PARTS) return ends_record_among_parts(reader, at.text) ? at : (jq_point){NULL};
  jq_point after = jq_match_some_space(&reader->matcher, at);
  if (reader->separation == JQ_BY_LINES)
    return after.text >= reader->limit || *after.text == '\n' ? at : (jq_point){NULL};
  if (reader->separation == JQ_BY_RAW_LINES)
    return *after.text == '\n' ? (jq_point){after.text + 1, after.stop + 1} : (jq_point){NULL};
  return *after.text == ',' ? (jq_point){after.text + 1, after.stop} : (jq_point){NULL};
}

bool jq_layout_read(jq_layout_reader* reader, const char* from, jq_record* record) {
  jq_matcher* matcher = &reader->matcher;
  jq_point at;
  jq_seek_point(reader, from, &at);
  if (!jq_begin_match(reader, &at)) return false;
  if (reader->native.match) {
    at = reader->native.match(matcher, at, &record->root);
  } else {
    jq_match_record(matcher, &at, &record->root);
  }
  if (!at.text || !jq_end_match(reader, &at)) return false;
  record->text = (jq_text){matcher->text_origin, at.text - matcher->text_origin};
  record->tape = matcher->tape_origin;
  record->tape_length = matcher->tape_top - matcher->tape_origin;
  reader->score.matched_bytes += at.text - from;
  return true;
}

bool jq_note_miss(jq_layout_reader* reader, const char* from) {
  jq_matcher* matcher = &reader->matcher;
  bool needs_tape = matcher->lacks_room && reader->tape.capacity < LONGEST_TAPE;
  matcher->lacks_room = false;
  matcher->depth = 0;
  // The text may be matched again, and must then not seem to have been respelt.
  matcher->last_respelt = NULL;
  jq_take_fallbacks(reader, from);
  if (needs_tape) {
    grow_tape(reader);
    return true;
  }
  bool is_at_end = from + strspn(from, " \t\r\n") >= reader->limit;
  if (is_at_end) reader->score.matched_bytes += reader->limit - from;
  uint64_t free_misses = reader->separation >= JQ_BY_COMMAS ? FREE_MISSES_AMONG_ELEMENTS : FREE_MISSES;
  if (is_at_end || ++reader->misses > free_misses + reader->score.matched_bytes / MATCHED_BYTES_PER_MISS)
    jq_layout_reader_stop(reader);
  return false;
}
