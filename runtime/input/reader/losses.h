// Counting the lines that --on-invalid drops, and working out what would have read them.
#pragma once

#include "runtime/input/reader/state.h"

JQ_BEGIN_C

// Notes that `text`, which is all or part of the cursor's line, is lost. A line counts only once.
void jq_note_loss(jq_reader* reader, jq_text text);

// What the user could do about the lines that were lost, or NULL.
const char* jq_advice_on_losses(const jq_reader_counts* counts);

JQ_END_C
