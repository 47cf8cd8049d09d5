// Cutting a run of text into cache-sized pieces of whole tokens.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/json/tokenizer.h"

// Its text always ends in a line feed, and is followed by padding. A last token points at that line feed: no rule of
// the grammar accepts it, so a walk needs no bounds checks.
typedef struct jq_piece {
  const char* text;  // In the run, or a copy if the run has no line feed there.
  size_t start;      // Its offset in the run.
  const uint32_t* tokens;
  const uint32_t* last_token;
} jq_piece;

typedef enum jq_cut_status {
  JQ_CUT,
  JQ_CUT_STARVED,  // No whole token is left.
  JQ_CUT_REFUSED,  // The next line, or part of a long one, is not made of valid tokens.
} jq_cut_status;

typedef struct jq_cutter {
  jq_text run;
  size_t next;         // Where the next piece starts.
  size_t refused_end;  // Text before this offset has been refused already.
  size_t trust;        // Bytes since the last refusal. Pieces grow with it, so that dirty input wastes little work.
  size_t open_string;  // So many bytes from `next` are known not to close the string that starts there.
  bool run_ends_line;  // The end of the run counts as a line feed.
  jq_tokenizer* tokenizer;
  jq_buffer copy;
} jq_cutter;

void jq_cutter_init(jq_cutter* cutter, bool run_ends_line);
void jq_cutter_free(jq_cutter* cutter);

// Cuts the next piece from `offset`, which must be outside any token.
static inline void jq_cutter_seek(jq_cutter* cutter, size_t offset) {
  cutter->next = offset;
  cutter->open_string = 0;
}

// Whatever the status, the piece before is no longer valid.
jq_cut_status jq_cut(jq_cutter* cutter, jq_piece* piece);
