// The steps of --on-invalid salvage, for the text that the matcher and the fast reader have refused.
//
// They keep nothing that the text does not show, so any reader can take over at the end of any record. An indented
// record that a chunk leaves open is held as an unfinished line is, so the same reader gets the next chunk.
//
// Each object goes to the fast reader, and failing that to an exact reader that mends strings.
#pragma once

#include "runtime/input/reader/state.h"

JQ_BEGIN_C

// Starts on the line that has the next byte which is not white space, or on the rest of it.
jq_input jq_enter_salvage(jq_reader* reader);
jq_input jq_read_salvage(jq_reader* reader, jq_value* value);

// Reads an object from past the limit, if the line is a chain of them that goes on in the next chunk. So a file that
// has no line ends at all takes little memory. Gives JQ_INPUT_EXHAUSTED if there is none.
jq_input jq_read_unfinished_chain(jq_reader* reader, jq_value* value);

// The text in front of the latest record's chain, or an empty string. It is looked for only when the program asks.
jq_value jq_reader_prefix(jq_reader* reader);

// Forgets all that refers to the text, of which the cursor has just let go.
void jq_leave_salvaged_text(jq_reader* reader);
void jq_salvager_free(jq_salvager* salvager);

JQ_END_C
