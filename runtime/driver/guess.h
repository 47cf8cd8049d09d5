// Filtering a compressed file before its turn, on the guess that the files in front of it end between records.
//
// One thread alone can decompress a file, so others are kept busy with later ones. Their text cannot be kept in flat
// memory, but their results mostly can: each guessed job takes over those of the one before, which is then dropped.
// Both functions are called with the crew's lock held.
#pragma once

#include "runtime/driver/queue.h"

JQ_BEGIN_C

// A job after `current_file` that is worth running now, or NULL. Sets the place of `helper`, which is to read it.
jq_job* jq_next_guess(jq_queue* queue, size_t current_file, jq_reader* helper);

// Call it when `reader` has reached a file. If the guess for it was right, the reader goes past what was guessed.
// Otherwise the file is read again, and a job that is still running becomes a stray. Returns false if it must wait.
bool jq_settle_guess(jq_queue* queue, size_t current_file, jq_reader* reader);

JQ_END_C
