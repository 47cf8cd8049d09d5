// Documents: records so large that they are read as the elements of one array in them.
//
// The exact reader goes through the document, so that its errors are the usual ones, and gives out the elements. Nearly
// all of them are then skipped, because a stage has dealt with them in advance.
#pragma once

#include "runtime/core/json/tap.h"
#include "runtime/input/reader/state.h"

JQ_BEGIN_C

// How much of a record the fast reader has gathered from several chunks, for a reader that has just been fed.
size_t jq_unfinished_record_size(const jq_reader* reader);

// Whether that record is seen to have an array at `path` that starts with many small elements. Large ones would each go
// through the exact reader, which is slower than reading the record whole.
bool jq_has_small_elements(const jq_reader* reader, jq_value path);

// Reads that record from its start, as jq_exact_reader_tap describes. `is_in_document` is set until it has ended.
void jq_begin_document(jq_reader* reader, jq_value path);

JQ_END_C
