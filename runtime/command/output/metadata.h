// Giving a new file the owner, group, mode, ACL and extended attributes of the one that it is to replace.
#pragma once

#include "runtime/input/io/problem.h"

JQ_BEGIN_C

// `replacement` must be open to its owner alone. At no moment does it give another user more access than `original`
// does: where something cannot be kept, access is narrowed instead. Appends a warning about `name` for each such loss,
// and for other hard links. Returns false, with errno set, if the replacement must not be used.
bool jq_copy_metadata(const char* original, int replacement, const char* name, jq_buffer* warnings);

JQ_END_C
