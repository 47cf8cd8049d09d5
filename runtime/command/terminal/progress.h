// The progress line on standard error.
#pragma once

#include "runtime/command/options/options.h"

JQ_BEGIN_C

typedef struct jq_progress {
  jq_when when;
  const jq_options* options;
  bool shares_terminal;  // Whether results go to standard output, where they could mix with the line.
  double start;
  double next_draw;
  uint64_t done;
  uint64_t total;  // 0 if it is unknown.
  double
      merged;  // The share of a sort or of the groups that has been gone through, while that is under way. Otherwise 0.
  bool has_begun;
  bool is_shown;
} jq_progress;

double jq_seconds(void);

jq_progress jq_progress_start(const jq_options* options);

// Notes that more of the files has been filtered, and draws the line if that is due.
void jq_progress_add(jq_progress* progress, uint64_t bytes, double now);

// Makes way for other text.
void jq_progress_hide(jq_progress* progress);

// With --progress, the last line stays.
void jq_progress_end(jq_progress* progress);

JQ_END_C
