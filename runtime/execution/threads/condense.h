// Unpacking archives side by side for a Scan, or for a Stream that is sure to take every record itself.
//
// One thread alone can unpack a file, so others work on later ones. Their text cannot be kept in flat memory, but their
// partials and rows mostly can. So a chunk whose entries cover it is *condensed*: only the ends of its lines are kept,
// from which positions come out the same. That is right if the file starts between records, and that pipeline is the
// one that gets there. Otherwise the file is read again.
//
// Every function is called with the pool's lock held.
#pragma once

#include "runtime/execution/threads/job.h"

JQ_BEGIN_C

// Condenses a job that is ready, and returns the memory that it then holds, or 0 if it cannot.
size_t jq_condense(jq_job* job);

JQ_END_C
