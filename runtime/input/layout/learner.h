// The learner: decides when to sample the input, and which layout all threads match it against.
//
// It samples a little text, sees how well the layout does, and samples more for as long as that helps. The layout is
// then *settled*. If it does much worse later, the log has changed, and learning starts afresh. If it does too badly to
// beat the general reader, it is withdrawn. Each new start waits longer than the last, and their number is bounded.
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
} jq_match_score;

typedef struct jq_lesson {
  const jq_layout* layout;  // NULL if the general reader should take the text. It lasts as long as the learner.
  jq_native_reader native;
} jq_lesson;

// Any number of threads may use one at once.
typedef struct jq_learner jq_learner;

jq_learner* jq_learner_new(jq_learner_options options);
void jq_learner_free(jq_learner* learner);

jq_separation jq_learner_separation(const jq_learner* learner);

// The layout for `text`, which starts between records and is padded as the matcher needs. The call may take the time
// to learn from the text. There is no layout for text that is not UTF-8.
jq_lesson jq_learner_consult(jq_learner* learner, jq_text text);

void jq_learner_review(jq_learner* learner, const jq_layout* layout, jq_match_score score);

JQ_END_C
