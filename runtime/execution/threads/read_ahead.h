// Filtering a compressed file before its turn, on the assumption that the files in front of it end between records.
//
// One thread alone can decompress a file, so others are kept busy with later ones. Their text cannot be kept in flat
// memory, but their results mostly can: each such job takes over the output of the one before, which is then dropped.
// If the assumption proves wrong, the file is read again.
#pragma once

#include "runtime/execution/threads/schedule.h"

JQ_BEGIN_C

// Starts `attempt` on a job of a later file than the schedule's, if one is worth running now. Puts what the file has
// caused so far into `output`, which must be empty. Called with the pool's lock held.
bool jq_read_ahead(jq_schedule* schedule, jq_attempt* attempt, jq_prediction* prediction, jq_job_output* output);

JQ_END_C
