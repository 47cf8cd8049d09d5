#include "runtime/command/output/rows.h"

#include "runtime/command/output/packet.h"
#include "runtime/core/base/bytes.h"
#include "runtime/core/value/object.h"
#include "runtime/core/value/template.h"

jq_row_format jq_row_format_of(const jq_options* options) {
  bool guards = options->output_format != JQ_OUTPUT_TABLE && !options->verbatim_cells;
  return (jq_row_format){{options->output_format, guards, options->style.sort_keys}, options->columns};
}

// `readable` bytes of the key are copied, at least its length. A constant number of them takes no branch.
JQ_ALWAYS_INLINE void write_key(jq_buffer* out, jq_text key, size_t readable) {
  uint32_t length = key.length;
  char* to = jq_buffer_reserve(out, sizeof length + readable);
  out->length += sizeof length + length;
  memcpy(mempcpy(to, &length, sizeof length), key.bytes, readable);
}

static void write_keys(jq_buffer* out, jq_value object) {
  for (size_t i = 0; i < jq_size(object); i++) {
    const jq_value* built = jq_is_view(object) ? NULL : &jq_object_members(object)[i].key;
    jq_text key = built ? jq_string_text(built) : jq_key_text(jq_view_backing(object), jq_view_children(object)[2 * i]);
    built&& jq_is_short_string(*built) ? write_key(out, key, JQ_SHORT_STRING) : write_key(out, key, key.length);
  }
}

// The position of `key`, or -1. It is likely to be `guess`.
static int64_t position_of(jq_value object, jq_value key, uint32_t guess) {
  if (jq_is_view(object)) return jq_view_find(object, key);
  if (jq_size(object) == 0) return -1;
  const jq_member* members = jq_object_members(object);
  if (guess < jq_size(object) && jq_same_bits(members[guess].key, key)) return guess;
  const jq_value* value = jq_object_find(object, key);
  return value ? ((const char*)value - (const char*)members) / (int64_t)sizeof *members : -1;
}

static inline bool write_and_release(jq_buffer* out, jq_value value, jq_cell_style style) {
  bool is_guarded = jq_write_cell(out, value, style);
  jq_release(value);
  return is_guarded;
}

static inline bool write_member(jq_buffer* out, jq_value object, size_t position, const jq_value* holes,
                                jq_cell_style style) {
  if (jq_is_view(object))
    return write_and_release(out, jq_node_value_unread(object.head, jq_view_children(object)[2 * position + 1]), style);
  jq_value value = jq_object_members(object)[position].value;
  if (!holes) return jq_write_cell(out, value, style);
  return jq_is_hole(value) ? jq_write_cell(out, holes[value.body], style)
                           : write_and_release(out, jq_fill_holes(value, holes), style);
}

void jq_write_row(jq_buffer* out, jq_text name, jq_value object, const jq_value* holes, const jq_row_format* format) {
  size_t start = jq_begin_packet(out, name), keys_start = out->length;
  bool has_columns = jq_size(format->columns) > 0;
  if (!has_columns) write_keys(out, object);
  jq_packet_header header = {name.length, out->length - keys_start};
  jq_cell_style style = format->cells;
  for (uint32_t i = 0, count = jq_size(has_columns ? format->columns : object); i < count; i++) {
    if (i > 0) jq_buffer_push(out, jq_cell_separator(style));
    int64_t position = has_columns ? position_of(object, jq_array_items(format->columns)[i], i) : i;
    if (position >= 0) header.guarded_cells += write_member(out, object, position, holes, style);
  }
  jq_buffer_push(out, '\n');
  jq_end_packet(out, start, header);
}
