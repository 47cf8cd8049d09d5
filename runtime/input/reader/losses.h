// Counting the lines that --on-invalid drops, and noting clues to what would have read them.
#pragma once

#include "runtime/input/reader/state.h"

JQ_BEGIN_C

// Notes that `text`, which is all or part of the cursor's line, is lost. A line counts only once.
void jq_note_loss(jq_reader* reader, jq_text text);

JQ_END_C
