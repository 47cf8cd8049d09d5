// Framing JSON records: hands the text back and forth between a chunk's scan and the three readers.
//
// Each of the matcher, the fast reader and the exact reader hands a record that it is unsure of to the next, and takes
// over again after it. The program never runs on part of a record, so that costs only time.
//
// A function called `read` takes one step from the state of that name. It may give JQ_INPUT_NOTHING_YET.
#pragma once

#include "runtime/input/reader/state.h"

JQ_BEGIN_C

// Chooses who starts on the chunk that has just been added. `is_idle` is whether it starts between records.
void jq_begin_json(jq_reader* reader, bool is_idle);

// Carries on at the cursor, which is between records.
jq_input jq_resume_json(jq_reader* reader);

// Reads the record at the cursor, of which the fast reader has seen only a part, from its start with the exact reader.
void jq_restart_exactly(jq_reader* reader);

// For --stream with --on-invalid: a line is broken into events only once it is known to be valid.
jq_input jq_enter_line_events(jq_reader* reader, jq_text line);

// A step in one of the ways by which nearly every record comes. In any other state it does nothing.
jq_input jq_read_usual_record(jq_reader* reader, jq_value* value);

// Hands over to the general readers, after no record could be matched at the cursor.
jq_input jq_recover_from_miss(jq_reader* reader);

jq_input jq_read_after_skip(jq_reader* reader);
jq_input jq_read_batch(jq_reader* reader, jq_value* value);
jq_input jq_read_exact(jq_reader* reader, jq_value* value);
jq_input jq_read_line_events(jq_reader* reader, jq_value* value);
jq_input jq_read_end_of_input(jq_reader* reader, jq_value* value);

JQ_END_C
