// Where --on-invalid salvage finds records in a line. The matcher, the reader and the hints all go by these rules.
//
// A *part* is the text between two line feeds, NULs or RS bytes. If it is not one value, its records are a chain of
// objects that starts at the first brace with a key. Commas may stand among them only if the part is a *list*, which
// holds nothing else. An *indented record* is the one kind that spans parts. None of these functions reads at or past
// `end`.
//
// The input is never rewritten, so positions stay right. The matcher steps over a prefix between two records, outside
// its usual way, so clean lines pay nothing. reader/salvager.h takes what it and the fast reader refuse. The hints try
// the rules on a bad line, so that they name salvage only where it would find something.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/json/exact_reader.h"

JQ_BEGIN_C

enum { JQ_RECORD_SEPARATOR = 0x1E, JQ_ESCAPE = 0x1B };

static inline bool jq_ends_part(char byte) { return byte == '\n' || byte == '\0' || byte == JQ_RECORD_SEPARATOR; }
static inline bool jq_is_blank(char byte) { return byte == ' ' || byte == '\t' || byte == '\r'; }

// The first byte that ends a part, or `end`.
const char* jq_end_of_part(const char* text, const char* end);

// The start of the part that reaches up to `text`, or `start` if that is later.
const char* jq_start_of_part(const char* start, const char* text);

// Steps over blanks, a terminal's colour codes and byte-order marks.
const char* jq_skip_filler(const char* text, const char* end);

// Steps over those and commas.
const char* jq_skip_separators(const char* text, const char* end);

jq_text jq_without_outer_blanks(jq_text text);

// Whether `text` starts with a brace, a string and a colon.
bool jq_starts_with_key(const char* text, const char* end);

// Where the chain of `part` starts, or NULL. That is at the first such brace, or at the empty object that opens a list.
// A part that starts with a key has none: its objects belong to a larger one.
const char* jq_first_object(const char* part, const char* end);

// The text in front of `object`, which is the first of `part`. It is empty if that only parts it from an earlier
// record.
jq_text jq_prefix_of_chain(const char* part, const char* object);

// False only if the part cannot be one value that holds `object`, which is its first.
bool jq_may_be_inside_value(const char* part, const char* object, const char* end);

// Whether an object that ends at `text` counts, outside a list: only the end of the part may follow, or the start of
// another object. Anything else shows that it is a piece of a record whose start is missing.
bool jq_may_follow_object(const char* text, const char* end);

// Whether `part` is a list, given that its chain is valid up to `object_end`. Its last object may be cut short.
bool jq_is_list(const char* part, const char* object_end, const char* end);

// Whether `object` is the only one of a list. Unlike jq_is_list, it takes no time in a long one. It may miss a list
// with colour codes. `start` is where reading began.
bool jq_is_alone_in_list(const char* start, jq_text object, const char* end);

// Whether a reader that has got to `text` is inside a chain, just after one of its objects.
bool jq_follows_object(const char* start, const char* text);

// Where the next record after `text` starts if it is an array or object, or NULL if the next part that is not blank has
// none. Only a record that is then found to be valid is certain. `start` is where reading began.
const char* jq_likely_record(const char* start, const char* text, const char* end);

// An indented record of more bytes is not valid. Until its end is found, all of it is held in memory.
enum { JQ_LONGEST_INDENTED_RECORD = 16 << 20 };

// The brace of `part` that would open an indented record, or NULL. It is alone, or follows the one that closes another.
const char* jq_opening_brace(jq_text part);

// Steps over whole lines that are indented or empty, from the start of one.
const char* jq_skip_indented_lines(const char* line, const char* end);

// Whether an indented record that opens in `lines` may go on after them. They end with a line feed.
bool jq_leaves_indented_record_open(jq_text lines);

// Reads the object at `start`, and sets `*object_end`. Returns jq_absent() if it is not whole.
jq_value jq_read_object_exactly(jq_exact_reader* reader, const char* start, const char* end, const char** object_end);

// Whether salvage would find a record in `line`.
bool jq_can_salvage(jq_text line);

// Whether `line` looks like one of the lines of a value that is spread over several.
bool jq_is_line_of_larger_value(jq_text line);

// Appends `text` without its colour codes and byte-order marks.
void jq_append_visible(jq_buffer* out, jq_text text);

JQ_END_C
