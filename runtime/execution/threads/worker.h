// What each thread of a session does: load a chunk, filter one, and write when it has the turn.
#pragma once

#include "runtime/execution/loop/session.h"

JQ_BEGIN_C

// Runs the session's program on all its input, on this thread and on as many more as pay. Returns when they have ended.
void jq_run_workers(jq_session* session);

JQ_END_C
