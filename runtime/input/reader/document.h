// Documents: records so large that the containers in them are read child by child.
//
// The exact reader goes through the document, so that its errors are the usual ones, and gives out the children. Nearly
// all of them are then skipped, because a fragment has dealt with them in advance.
#pragma once

#include "runtime/core/json/tap.h"
#include "runtime/input/reader/state.h"

JQ_BEGIN_C

// How much of a record the fast reader has gathered from several chunks, for a reader that has just been fed.
size_t jq_unfinished_record_size(const jq_reader* reader);

// A new exact reader that has read the start of that record, to see what it is like. The caller frees it.
jq_exact_reader* jq_probe_document(const jq_reader* reader);

// Reads that record from its start with the exact reader, which may then be tapped. `is_in_document` is set until the
// record has ended.
void jq_begin_document(jq_reader* reader);

// Under --stream: reads up to the start of the next element of an array that is `height` deep, if only a comma lies in
// between. Returns whether the reader is there, so that it can skip elements.
bool jq_reach_next_element(jq_reader* reader, size_t height);

JQ_END_C
