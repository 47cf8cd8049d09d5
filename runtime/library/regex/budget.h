// What a series of searches in one subject may cost in a speculative run.
//
// PCRE2's own limit is on the steps from each starting position, and one step may run along the rest of the subject.
// So the limit that bounds the whole is too low for a long subject. A search that it stops is tried again on the
// metered variant of the pattern, which is slower, but is charged only for what it does.
#pragma once

#include "runtime/library/regex/compile.h"

JQ_BEGIN_C

typedef struct jq_regex_meter {
  ptrdiff_t steps_left;
  size_t position;
} jq_regex_meter;

// The meter for a subject of `length` bytes.
static inline jq_regex_meter jq_regex_meter_for(size_t length) {
  enum { FREE_STEPS = 1024, STEPS_PER_BYTE = 32, MOST_STEPS = 1 << 22 };
  size_t steps = FREE_STEPS + STEPS_PER_BYTE * length;
  return (jq_regex_meter){(ptrdiff_t)(steps < MOST_STEPS ? steps : MOST_STEPS), 0};
}

// Charges for a step that has reached `position`. Returns whether the search may go on.
static inline bool jq_regex_meter_step(jq_regex_meter* meter, size_t position) {
  enum { BYTES_PER_STEP = 16 };
  size_t distance = position > meter->position ? position - meter->position : meter->position - position;
  meter->position = position;
  meter->steps_left -= (ptrdiff_t)(1 + distance / BYTES_PER_STEP);
  return meter->steps_left >= 0;
}

// The limit for PCRE2 under which even the worst series examines a bounded number of bytes. It may be 0.
static inline size_t jq_regex_unmetered_steps(const jq_regex* regex, size_t length, unsigned options) {
  enum { MOST_BYTES = 1 << 28, LEAST_BYTES_PER_STEP = 16 };
  bool is_anchored = regex->is_anchored && (!regex->finder || regex->finder->is_anchored);
  double starts = is_anchored && !(options & (JQ_REGEX_GLOBAL | JQ_REGEX_LONGEST)) ? 1 : (double)length + 1;
  // Each search for the longest match goes through all that is left.
  if (options & JQ_REGEX_GLOBAL && options & JQ_REGEX_LONGEST) starts *= starts;
  size_t bytes_per_step = LEAST_BYTES_PER_STEP + (regex->longest_run < length ? regex->longest_run : length);
  double bytes_per_round = starts * (double)bytes_per_step;
  ptrdiff_t steps = jq_regex_meter_for(length).steps_left;
  return (size_t)((double)steps * bytes_per_round <= MOST_BYTES ? steps : (ptrdiff_t)(MOST_BYTES / bytes_per_round));
}

JQ_END_C
