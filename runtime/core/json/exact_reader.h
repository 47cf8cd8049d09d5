// The exact reader: a push parser that defines what input means, and what is wrong with it.
#pragma once

#include "runtime/core/json/tap.h"
#include "runtime/core/value/value.h"

JQ_BEGIN_C

// All zeros reads plain JSON texts, one after another.
typedef struct jq_read_options {
  bool seq;
  bool stream;
  bool stream_errors;  // With `stream`: an error comes as the value [message, path].
  bool from_string;    // Not a file, where byte-order marks may stand between records and NULs at the end.
  // In a string, `\xHH` is that byte, and a raw control character is itself. A comma may come just before a closing
  // bracket, if the input is not split between the two.
  bool mends;
} jq_read_options;

// Lines count from 1. The column is the number of bytes of the line that have been read.
typedef struct jq_position {
  uint64_t line;
  uint64_t column;
} jq_position;

typedef enum jq_read_status {
  JQ_READ_VALUE,      // `*result` is a record, or an event of --stream.
  JQ_READ_ERROR,      // `*result` is jq's message, with its position.
  JQ_READ_EXHAUSTED,  // The input is used up, and `*result` is not set.
} jq_read_status;

typedef struct jq_exact_reader jq_exact_reader;

// A reader holds values, so it stays on one thread.
jq_exact_reader* jq_exact_reader_new(jq_read_options options);
void jq_exact_reader_free(jq_exact_reader* reader);

// Reads up to the end of the next value or error, and drops from `*input` what it has read. The input may be split
// anywhere, needs no padding, and is not referred to later. `is_last` says that nothing follows it. Call again with
// the rest, even if that is empty, until the status is JQ_READ_EXHAUSTED. The caller owns `*result`.
//
// A number or keyword ends at the byte after it, which is read too. After an error the reader forgets the unfinished
// value and can carry on: from the next line, or under `seq` at once.
jq_read_status jq_exact_read(jq_exact_reader* reader, jq_text* input, bool is_last, jq_value* result);

// Whether the reader holds no part of a value, so that another may take over at the first unread byte.
bool jq_exact_reader_is_idle(const jq_exact_reader* reader);

// Says that another file starts here, which ends a faulty line but not a value.
void jq_exact_reader_enter_file(jq_exact_reader* reader);

jq_position jq_exact_reader_position(const jq_exact_reader* reader);

// Forgets any unfinished value. The next byte is the one after `position`.
void jq_exact_reader_restart(jq_exact_reader* reader, jq_position position);

// Says that the next byte is the one after `position`, for a caller that has dealt with whole elements by itself.
void jq_exact_reader_move_to(jq_exact_reader* reader, jq_position position);

jq_open_containers jq_exact_reader_containers(jq_exact_reader* reader);

// Makes the reader give out the children of the open container at `height`, or of none if that is 0, instead of keeping
// them. Each comes as soon as the comma or bracket after it has been read, a member as `[key, value]`, and after the
// last comes jq_container_closed(). With `signals_opening`, each container that opens gives jq_container_opened().
void jq_exact_reader_tap(jq_exact_reader* reader, size_t height, bool signals_opening);

// Just after jq_container_closed(): consumes `value`, and puts it in place of that container.
void jq_exact_reader_replace(jq_exact_reader* reader, jq_value value);

// With `stream`: whether the reader is `height` deep, in an array, and has given all the events of an element. If so,
// `*follows_comma` says whether it has read the comma after that.
bool jq_exact_reader_follows_element(const jq_exact_reader* reader, size_t height, bool* follows_comma);

// Says there that the caller has dealt with so many more elements.
void jq_exact_reader_count_elements(jq_exact_reader* reader, size_t count);

// Whether the next call will read more input before it gives anything.
bool jq_exact_reader_needs_input(const jq_exact_reader* reader);

// The line of the first string since the last call in which bytes that are not UTF-8 were replaced, or 0.
uint64_t jq_exact_reader_take_repaired_line(jq_exact_reader* reader);

// Restarts the reader and returns the value in `text`, or jq_absent() unless there is exactly one. Makes no message.
jq_value jq_exact_read_sole(jq_exact_reader* reader, jq_text text);

JQ_END_C
