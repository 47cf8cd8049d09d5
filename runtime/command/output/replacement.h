// Replacing a file atomically, for --in-place. There is one replacement at a time.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

// Returns the descriptor of a new file that can take the place of `path`, or -1 after printing why not.
int jq_begin_replacement(const char* path);

// Puts the new file in place and warns of what it lacks of the original's metadata, or prints why it cannot and returns
// false.
bool jq_commit_replacement(void);

// Removes the new file, if there is one. Safe in a signal handler.
void jq_abandon_replacement(void);

JQ_END_C
