// Indexes for the builtins that test a value against a whole list, such as `in_cidr`.
//
// A thread indexes a list that it meets again and again. One that differs for each record is never indexed, and the
// builtin goes through it.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/value/value.h"

JQ_BEGIN_C

// Makes an index in the room that it reserves in `memory`, which is empty. Returns NULL if the list is not valid.
typedef const void* (*jq_list_indexer)(jq_value list, jq_buffer* memory);

// What `indexer` has made of the array `list`, or NULL if the caller must go through it. It is valid until the next
// call.
const void* jq_list_index(jq_value list, jq_list_indexer indexer);

// For tests: indexes every list at once. Call it before any thread starts.
void jq_force_list_indexes(void);

// Frees this thread's indexes, and releases their lists.
void jq_forget_lists(void);

// How many indexes have been made, for --stats.
size_t jq_list_index_count(void);

JQ_END_C
