// The learner: decides when to sample the input, and which layout all threads match it against.
//
// All samples go into one profile, so each layout covers what the earlier ones did. The learner samples when the layout
// does clearly worse than it did after the last sample, and at growing intervals for as long as it takes any detours.
// Samples are rationed by the input, so no log can make them a large share of the time. A layout that does too badly to
// beat the general reader is withdrawn for a while.
//
// Native code stays in use, with the layout that it was compiled for, until the compiler replaces it. Where it leaves
// nearly all the text to the interpreter, it *rests* for a while: it has the newest layout interpreted from the start
// of each record, and only runs the filter.
#pragma once

#include "runtime/core/program/projection.h"
#include "runtime/input/layout/native_reader.h"

JQ_BEGIN_C

typedef struct jq_learner_options {
  jq_projection projection;
  bool copies_views;             // As for jq_build_layout.
  jq_separation separation;      // With JQ_BY_COMMAS there is always a layout, since no other reader is fast on those.
  jq_reader_compiler* compiler;  // Or NULL.
  bool wants_loop;
  const jq_layout* known;  // One to start from, made for the same projection, or NULL.
  size_t forced_sample;    // For tests: learn at once from so many records, and keep that layout however it does.
} jq_learner_options;

// How a layout has done on some text.
typedef struct jq_match_score {
  uint64_t bytes;
  uint64_t matched_bytes;
  uint64_t detours;
  uint64_t native_bytes;  // Of the matched ones.
} jq_match_score;

// What to match a text with. The layouts last until it is reviewed.
typedef struct jq_lesson {
  const jq_layout* layout;  // NULL if the general reader should take the text.
  const jq_layout* newest;
  jq_native_reader native;
  bool native_rests;  // As in jq_matcher.
} jq_lesson;

// Any number of threads may use one at once.
typedef struct jq_learner jq_learner;

jq_learner* jq_learner_new(jq_learner_options options);
void jq_learner_free(jq_learner* learner);

jq_separation jq_learner_separation(const jq_learner* learner);

// Tells of `length` more bytes of input. Returns false during a pause, when there is no point in consulting it.
bool jq_learner_admits(jq_learner* learner, size_t length);

// Whether it would now learn from a text.
bool jq_learner_is_sampling(jq_learner* learner);

// `text` starts between records, is UTF-8, and is padded as the matcher needs. The call may take the time to learn from
// it. Each lesson with a layout must be reviewed, once.
jq_lesson jq_learner_consult(jq_learner* learner, jq_text text);
void jq_learner_review(jq_learner* learner, jq_lesson lesson, jq_match_score score);

JQ_END_C
