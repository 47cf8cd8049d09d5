// Printing values in every style.
#include "runtime/core/json/writer.h"

#include "runtime/core/json/printer.h"
#include "runtime/core/json/view_writer.h"
#include "runtime/core/text/escapes.h"
#include "runtime/core/text/utf8.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"
#include "runtime/core/value/unread.h"

// A constant argument, so that each spacing has code of its own.
typedef enum spacing { COMPACT, PRETTY, COLOURED } spacing;

static char* put_bytes(jq_printer* printer, char* cursor, jq_text text) {
  return mempcpy(jq_make_room(printer, cursor, text.length), text.bytes, text.length);
}

__attribute__((noinline)) static char* put_any_string(jq_printer* printer, char* cursor, jq_value string) {
  jq_write_quoted(jq_printer_suspend(printer, cursor), jq_string_text(&string), printer->style.ascii);
  return jq_printer_resume(printer, 0);
}

// Copies first, and then asks whether any byte needed an escape.
JQ_ALWAYS_INLINE char* put_long_string(jq_printer* printer, char* cursor, jq_value string) {
  enum { LONGEST_COPIED_FIRST = 128 };
  jq_text text = jq_string_text(&string);
  if (JQ_UNLIKELY(text.length < JQ_LANES || text.length > LONGEST_COPIED_FIRST || printer->style.ascii))
    return put_any_string(printer, cursor, string);
  cursor = jq_make_room(printer, cursor, text.length + 2);
  size_t last = text.length - JQ_LANES, done = 0;
  jq_lanes tail = jq_load_lanes(text.bytes + last), unusual = jq_escapable_lanes(tail, false);
#pragma nounroll
  do {
    jq_lanes lanes = jq_load_lanes(text.bytes + done);
    jq_store_lanes(cursor + 1 + done, lanes);
    unusual |= jq_escapable_lanes(lanes, false);
    done += JQ_LANES;
  } while (done < last);
  if (JQ_UNLIKELY(jq_lane_bits(unusual))) return put_any_string(printer, cursor, string);
  jq_store_lanes(cursor + 1 + last, tail);
  cursor[0] = cursor[text.length + 1] = '"';
  return cursor + text.length + 2;
}

// The functions from here to put_plain need the printer's slack.
JQ_ALWAYS_INLINE char* put_string(jq_printer* printer, char* cursor, const jq_value* string) {
  if (!jq_is_short_string(*string)) return put_long_string(printer, cursor, *string);
  size_t length = jq_string_length(*string);
  jq_lanes lanes = __builtin_shufflevector(jq_load_lanes(string), (jq_lanes){0}, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13,
                                           14, 15, 16, 16);
  // The first byte that needs an escape should be the padding.
  if (JQ_UNLIKELY((size_t)__builtin_ctz(jq_escapable_bits(lanes, true)) != length))
    return put_any_string(printer, cursor, *string);
  jq_store_lanes(cursor + 1, lanes);
  cursor[0] = cursor[length + 1] = '"';
  return cursor + length + 2;
}

JQ_ALWAYS_INLINE char* put_keyword(char* cursor, jq_kind kind) {
  static const char keywords[JQ_INTERNAL + 1][8] = {[JQ_NULL] = "null", [JQ_FALSE] = "false", [JQ_TRUE] = "true"};
  memcpy(cursor, keywords[kind], sizeof *keywords);
  return cursor + (kind == JQ_FALSE ? strlen("false") : strlen("true"));
}

static char* put_uncoloured(jq_printer* printer, char* cursor, jq_value container, size_t depth);
static char* put_coloured(jq_printer* printer, char* cursor, jq_value value, size_t depth);

JQ_ALWAYS_INLINE char* put_plain(jq_printer* printer, char* cursor, const jq_value* value, size_t depth) {
  if (jq_is_short_string(*value)) return put_string(printer, cursor, value);
  if (jq_is(*value, JQ_INTERNAL)) {
    if (JQ_UNLIKELY(!printer->holes)) return mempcpy(cursor, "_", 1);
    value = &printer->holes[value->body];
    if (jq_is_unread(*value)) return jq_put_unread(printer, cursor, *value);
  }
  if (jq_is(*value, JQ_STRING)) return put_string(printer, cursor, value);
  if (jq_is_plain_number(*value)) return jq_put_number(cursor, *value);
  if (jq_is_container(*value)) return put_uncoloured(printer, cursor, *value, depth);
  if (jq_is(*value, JQ_NUMBER)) return put_bytes(printer, cursor, jq_boxed_literal_text(*value));
  return put_keyword(cursor, jq_kind_of(*value));
}

static char* put_colour(jq_printer* printer, char* cursor, const char* colour) {
  cursor = put_bytes(printer, mempcpy(cursor, "\033[", 2), (jq_text){colour, strlen(colour)});
  *cursor++ = 'm';
  return cursor;
}

JQ_ALWAYS_INLINE char* start_colour(jq_printer* printer, char* cursor, jq_kind kind, spacing how) {
  return how == COLOURED ? put_colour(printer, cursor, printer->style.palette->kinds[kind]) : cursor;
}

JQ_ALWAYS_INLINE char* end_colour(jq_printer* printer, char* cursor, spacing how) {
  return how == COLOURED ? put_colour(printer, cursor, "0") : cursor;
}

JQ_ALWAYS_INLINE bool is_pretty(const jq_printer* printer, spacing how) {
  return how == COLOURED ? printer->style.pretty : how == PRETTY;
}

// Either way, it makes room.
JQ_ALWAYS_INLINE char* put_any_break(jq_printer* printer, char* cursor, jq_indentation indentation, spacing how) {
  return is_pretty(printer, how) ? jq_put_line_break(printer, cursor, indentation) : jq_make_room(printer, cursor, 0);
}

JQ_ALWAYS_INLINE char* put_key(jq_printer* printer, char* cursor, const jq_value* key, spacing how) {
  if (how == COLOURED) cursor = put_colour(printer, end_colour(printer, cursor, how), printer->style.palette->key);
  cursor = end_colour(printer, put_string(printer, cursor, key), how);
  cursor = start_colour(printer, cursor, JQ_OBJECT, how);
  return end_colour(printer, mempcpy(cursor, ": ", is_pretty(printer, how) ? 2 : 1), how);
}

JQ_ALWAYS_INLINE char* put_child(jq_printer* printer, char* cursor, const jq_value* child, jq_kind parent, size_t depth,
                                 spacing how) {
  cursor = how == COLOURED ? put_coloured(printer, cursor, *child, depth) : put_plain(printer, cursor, child, depth);
  cursor = start_colour(printer, cursor, parent, how);
  *cursor++ = ',';
  return cursor;
}

JQ_COLD static char* put_printed_children(jq_printer* printer, const char* cursor, jq_value child) {
  const jq_printed_children* elements = (const jq_printed_children*)(uintptr_t)child.body;
  elements->write(elements, jq_printer_suspend(printer, cursor));
  // Making room may drain the buffer, so the last comma is put back afterwards.
  printer->out->length--;
  return mempcpy(jq_printer_resume(printer, 1), ",", 1);
}

// `built` is neither empty nor a view.
JQ_ALWAYS_INLINE char* put_children(jq_printer* printer, char* cursor, jq_value built, size_t depth, bool is_object,
                                    spacing how) {
  const jq_value* next = is_object ? &jq_object_members(built)->key : jq_array_items(built);
  const jq_value* end = next + ((size_t)jq_size(built) << is_object);
  jq_indentation indentation = jq_indentation_at(printer, depth + 1);
  if (JQ_UNLIKELY(built.head & JQ_ARRAY_IS_PRINTED)) {
    cursor = put_printed_children(printer, cursor, end[-1]);
    next = end;
  }
  for (; next < end; next++) {
    cursor = put_any_break(printer, cursor, indentation, how);
    if (is_object) cursor = put_key(printer, cursor, next++, how);
    cursor = put_child(printer, cursor, next, jq_kind_of(built), depth + 1, how);
  }
  cursor = put_any_break(printer, cursor - 1, jq_indentation_at(printer, depth), how);
  return start_colour(printer, cursor, jq_kind_of(built), how);
}

// An equal container that is not a view, with its members in the order of printing.
static jq_value built_in_order(jq_value container, const jq_style* style) {
  bool is_object = jq_is(container, JQ_OBJECT);
  if (is_object && style->sort_keys) return jq_object_sorted(container);
  jq_retain(container);
  if (!jq_is_view(container)) return container;
  return is_object ? jq_object_unshare(container, 0) : jq_array_unshare(container, 0);
}

// `built` is not a view.
JQ_ALWAYS_INLINE char* put_built(jq_printer* printer, char* cursor, jq_value built, size_t depth, bool is_object,
                                 spacing how) {
  *cursor++ = is_object ? '{' : '[';
  if (jq_size(built) > 0) {
    jq_check_depth(depth);
    cursor = put_children(printer, cursor, built, depth, is_object, how);
  }
  *cursor++ = is_object ? '}' : ']';
  return cursor;
}

#define DEFINE_PUT(name, is_object, how)                                                                         \
  __attribute__((noinline)) static char* name(jq_printer* printer, char* cursor, jq_value built, size_t depth) { \
    return put_built(printer, cursor, built, depth, is_object, how);                                             \
  }

DEFINE_PUT(put_compact_array, false, COMPACT)
DEFINE_PUT(put_compact_object, true, COMPACT)
DEFINE_PUT(put_pretty_array, false, PRETTY)
DEFINE_PUT(put_pretty_object, true, PRETTY)

JQ_ALWAYS_INLINE char* put_uncoloured_built(jq_printer* printer, char* cursor, jq_value built, size_t depth) {
  bool is_object = jq_is(built, JQ_OBJECT);
  if (printer->style.pretty) return (is_object ? put_pretty_object : put_pretty_array)(printer, cursor, built, depth);
  return is_object ? put_compact_object(printer, cursor, built, depth)
                   : put_compact_array(printer, cursor, built, depth);
}

__attribute__((noinline)) static char* put_rebuilt(jq_printer* printer, char* cursor, jq_value container,
                                                   size_t depth) {
  jq_value built = built_in_order(container, &printer->style);
  cursor = put_uncoloured_built(printer, cursor, built, depth);
  jq_release(built);
  return cursor;
}

static char* put_uncoloured(jq_printer* printer, char* cursor, jq_value container, size_t depth) {
  if (JQ_UNLIKELY(printer->style.sort_keys || printer->style.ascii))
    return put_rebuilt(printer, cursor, container, depth);
  return jq_is_view(container) ? jq_put_view(printer, cursor, container, depth)
                               : put_uncoloured_built(printer, cursor, container, depth);
}

static char* put_coloured(jq_printer* printer, char* cursor, jq_value value, size_t depth) {
  cursor = start_colour(printer, cursor, jq_kind_of(value), COLOURED);
  if (jq_is_container(value)) {
    jq_value built = built_in_order(value, &printer->style);
    cursor = put_built(printer, cursor, built, depth, jq_is(built, JQ_OBJECT), COLOURED);
    jq_release(built);
  } else if (jq_is(value, JQ_NUMBER) && __builtin_isnan(jq_number_value(value))) {
    cursor = put_coloured(printer, cursor, jq_null(), depth);
  } else {
    cursor = put_plain(printer, cursor, &value, depth);
  }
  return end_colour(printer, cursor, COLOURED);
}

void jq_write_json(jq_buffer* out, jq_value value, const jq_style* style) {
  jq_printer printer = {out, NULL, *style};
  char* cursor = jq_printer_resume(&printer, 0);
  cursor = style->palette ? put_coloured(&printer, cursor, value, 0) : put_plain(&printer, cursor, &value, 0);
  jq_printer_suspend(&printer, cursor);
}

void jq_write_skeleton(jq_buffer* out, jq_value skeleton, const jq_value* values, const jq_style* style) {
  jq_printer printer = {out, NULL, *style, values};
  jq_printer_suspend(&printer, put_plain(&printer, jq_printer_resume(&printer, 0), &skeleton, 0));
}

void jq_write_child(jq_buffer* out, jq_value key, jq_value value, const jq_value* values, const jq_style* style,
                    size_t depth) {
  jq_printer printer = {out, NULL, *style, values};
  spacing how = style->palette ? COLOURED : style->pretty ? PRETTY : COMPACT;
  char* cursor = put_any_break(&printer, jq_printer_resume(&printer, 0), jq_indentation_at(&printer, depth + 1), how);
  if (!jq_is_absent(key)) cursor = put_key(&printer, cursor, &key, how);
  jq_printer_suspend(&printer,
                     put_child(&printer, cursor, &value, jq_is_absent(key) ? JQ_ARRAY : JQ_OBJECT, depth + 1, how));
}

void jq_write_parts(jq_buffer* out, const jq_value* parts, size_t count) {
  for (const jq_value* part = parts; part < parts + count; part++) {
    if (jq_is_short_string(*part)) {
      memcpy(jq_buffer_reserve(out, JQ_SHORT_STRING), jq_string_text(part).bytes, JQ_SHORT_STRING);
      out->length += jq_string_length(*part);
    } else if (jq_is_plain_unread(*part, JQ_STRING) || jq_is_plain_unread(*part, JQ_NUMBER)) {
      jq_text text = jq_unread_text(*part);
      jq_copy_padded(jq_buffer_reserve(out, text.length + JQ_COPY_OVERRUN), text.bytes, text.length);
      out->length += text.length;
    } else if (jq_is(*part, JQ_STRING)) {
      jq_buffer_append(out, jq_string_text(part).bytes, jq_string_length(*part));
    } else if (jq_is(*part, JQ_NUMBER)) {
      jq_write_number(out, *part);
    } else if (jq_is_unread(*part)) {
      jq_value decoded = jq_decoded(*part);
      jq_write_parts(out, &decoded, 1);
      jq_release(decoded);
    } else {
      jq_write_compact(out, *part);
    }
  }
}

void jq_write_compact(jq_buffer* out, jq_value value) { jq_write_json(out, value, &(jq_style){0}); }

// Consumes `value`. Writes nothing more once the output has reached the length `enough`.
static void write_until(jq_buffer* out, jq_value value, size_t enough) {
  if (out->length >= enough) {
    // Nothing is wanted.
  } else if (jq_is_container(value)) {
    bool is_object = jq_is(value, JQ_OBJECT);
    jq_buffer_push(out, is_object ? '{' : '[');
    for (uint32_t i = 0; i < jq_size(value) && out->length < enough; i++) {
      if (i > 0) jq_buffer_push(out, ',');
      if (is_object) write_until(out, jq_object_key_at(value, i), enough);
      if (is_object && out->length < enough) jq_buffer_push(out, ':');
      write_until(out, jq_value_at(value, i), enough);
    }
    if (out->length < enough) jq_buffer_push(out, is_object ? '}' : ']');
  } else if (jq_is(value, JQ_STRING) && jq_string_length(value) > enough - out->length) {
    jq_text text = jq_string_text(&value);
    text.length = jq_utf8_skip(text, enough - out->length);
    jq_write_quoted(out, text, false);
    out->length--;  // The string does not end here.
  } else {
    jq_write_compact(out, value);
  }
  jq_release(value);
}

void jq_write_prefix(jq_buffer* out, jq_value value, size_t limit) {
  write_until(out, jq_retain(value), out->length + limit);
}

char* jq_printer_grow(jq_printer* printer, const char* cursor, size_t room) {
  jq_printer_suspend(printer, cursor);
  return jq_printer_resume(printer, room);
}
