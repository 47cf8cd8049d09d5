// Values to JSON text.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/json/style.h"

JQ_BEGIN_C

void jq_write_json(jq_buffer* out, jq_value value, const jq_style* style);
void jq_write_compact(jq_buffer* out, jq_value value);

// Appends what a template's skeleton describes, in a style with no colours, sorting or ASCII escapes. With no `values`,
// each hole is shown as `_`.
void jq_write_skeleton(jq_buffer* out, jq_value skeleton, const jq_value* values, const jq_style* style);

// Appends a child of a container that is nested `depth` deep, with the line break before it and the comma after it. It
// is `value`, or what that skeleton describes if there are `values`. `key` is jq_absent() for an element.
void jq_write_child(jq_buffer* out, jq_value key, jq_value value, const jq_value* values, const jq_style* style,
                    size_t depth);

// Children that jq_write_child has written earlier. A container marked JQ_ARRAY_IS_PRINTED has the address of one of
// these as the bits of its only child, and is written as they are.
typedef struct jq_printed_children jq_printed_children;
struct jq_printed_children {
  void (*write)(const jq_printed_children* self, jq_buffer* out);
};

// Appends strings as they are, and other values as compact JSON. They may be unread.
void jq_write_parts(jq_buffer* out, const jq_value* parts, size_t count);

// Appends the start of the compact text: all of it, or at least `limit` bytes. Takes time in proportion to `limit`.
void jq_write_prefix(jq_buffer* out, jq_value value, size_t limit);

JQ_END_C
