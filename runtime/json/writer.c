// Printing values in every style.
#include "runtime/json/writer.h"

#include "runtime/json/escapes.h"
#include "runtime/json/layout.h"
#include "runtime/json/number_text.h"
#include "runtime/value/number.h"
#include "runtime/value/object.h"
#include "runtime/value/utf8.h"

static const jq_style compact = {0};

static inline void write_string(jq_buffer* out, jq_value string, bool ascii) {
  if (jq_is_short_string(string)) {
    typedef uint64_t two_words __attribute__((vector_size(JQ_LANES)));
    jq_lanes lanes = (jq_lanes)(two_words){string.head >> 16 | string.body << 48, string.body >> 16};
    size_t length = jq_string_length(string);
    // The padding counts as control characters.
    if (JQ_LIKELY((size_t)__builtin_ctz(jq_escapable_bits(lanes, ascii)) == length)) {
      char* cursor = jq_buffer_reserve(out, 1 + JQ_LANES);
      out->length += length + 2;
      jq_store_lanes(cursor + 1, lanes);
      cursor[0] = cursor[length + 1] = '"';
      return;
    }
  }
  jq_write_quoted(out, jq_string_text(&string), ascii);
}

static void write_colour(jq_buffer* out, const char* colour) {
  jq_buffer_print(out, "\033[");
  jq_buffer_print(out, colour);
  jq_buffer_push(out, 'm');
}

// `palette` is the style's, passed apart so that the code for no colour has no tests of it.
JQ_ALWAYS_INLINE void start_colour(jq_buffer* out, const jq_palette* palette, jq_value value) {
  if (palette) write_colour(out, palette->kinds[jq_kind_of(value)]);
}

JQ_ALWAYS_INLINE void end_colour(jq_buffer* out, const jq_palette* palette) {
  if (palette) write_colour(out, "0");
}

static inline void write_line_break(jq_buffer* out, const jq_style* style, size_t depth) {
  if (!style->pretty) return;
  char* end = jq_put_line_break(jq_buffer_reserve(out, jq_line_break_room(style, depth)), style, depth);
  out->length = end - out->bytes;
}

JQ_ALWAYS_INLINE void write_key(jq_buffer* out, jq_value key, const jq_style* style, const jq_palette* palette) {
  end_colour(out, palette);
  if (palette) write_colour(out, palette->key);
  write_string(out, key, style->ascii);
  end_colour(out, palette);
  start_colour(out, palette, jq_empty_object());
  jq_buffer_push(out, ':');
  if (style->pretty) jq_buffer_push(out, ' ');
  end_colour(out, palette);
}

static void write_plain_container(jq_buffer* out, jq_value container, const jq_style* style, size_t depth);
static void write_coloured(jq_buffer* out, jq_value value, const jq_style* style, size_t depth);

JQ_ALWAYS_INLINE void write_plain(jq_buffer* out, jq_value value, const jq_style* style, size_t depth) {
  if (jq_is(value, JQ_STRING)) {
    write_string(out, value, style->ascii);
  } else if (jq_is(value, JQ_NUMBER)) {
    jq_write_number(out, value);
  } else if (jq_is_view(value) && !style->sort_keys && !style->ascii) {
    jq_write_view(out, value, style, depth);
  } else if (jq_is_container(value)) {
    write_plain_container(out, value, style, depth);
  } else {
    static const char keywords[JQ_INTERNAL + 1][8] = {[JQ_NULL] = "null", [JQ_FALSE] = "false", [JQ_TRUE] = "true"};
    memcpy(jq_buffer_reserve(out, sizeof *keywords), keywords[jq_kind_of(value)], sizeof *keywords);
    out->length += jq_is(value, JQ_FALSE) ? strlen("false") : strlen("true");
  }
}

// `built` is not a view.
JQ_ALWAYS_INLINE void write_children(jq_buffer* out, jq_value built, const jq_style* style, const jq_palette* palette,
                                     size_t depth) {
  bool is_object = jq_is(built, JQ_OBJECT);
  for (uint32_t i = 0; i < jq_size(built); i++) {
    if (i > 0) jq_buffer_push(out, ',');
    write_line_break(out, style, depth + 1);
    if (is_object) write_key(out, jq_object_members(built)[i].key, style, palette);
    jq_value child = is_object ? jq_object_members(built)[i].value : jq_array_items(built)[i];
    if (palette) {
      write_coloured(out, child, style, depth + 1);
    } else {
      write_plain(out, child, style, depth + 1);
    }
    start_colour(out, palette, built);
  }
  write_line_break(out, style, depth);
  start_colour(out, palette, built);
}

// An equal container that is not a view, with its members in the order of printing.
static inline jq_value built_in_order(jq_value container, const jq_style* style) {
  bool is_object = jq_is(container, JQ_OBJECT);
  if (is_object && style->sort_keys) return jq_object_sorted(container);
  jq_retain(container);
  if (!jq_is_view(container)) return container;
  return is_object ? jq_object_unshare(container, 0) : jq_array_unshare(container, 0);
}

JQ_ALWAYS_INLINE void write_container(jq_buffer* out, jq_value container, const jq_style* style,
                                      const jq_palette* palette, size_t depth) {
  jq_buffer_push(out, jq_is(container, JQ_OBJECT) ? '{' : '[');
  if (jq_size(container) > 0) {
    jq_check_depth(depth);
    jq_value built = built_in_order(container, style);
    write_children(out, built, style, palette, depth);
    jq_release(built);
  }
  jq_buffer_push(out, jq_is(container, JQ_OBJECT) ? '}' : ']');
}

static void write_plain_container(jq_buffer* out, jq_value container, const jq_style* style, size_t depth) {
  write_container(out, container, style, NULL, depth);
}

static void write_coloured(jq_buffer* out, jq_value value, const jq_style* style, size_t depth) {
  start_colour(out, style->palette, value);
  if (jq_is_container(value)) {
    write_container(out, value, style, style->palette, depth);
  } else if (jq_is(value, JQ_NUMBER) && __builtin_isnan(jq_number_value(value))) {
    write_coloured(out, jq_null(), style, depth);
  } else {
    write_plain(out, value, style, depth);
  }
  end_colour(out, style->palette);
}

void jq_write_json(jq_buffer* out, jq_value value, const jq_style* style) {
  if (style->palette) {
    write_coloured(out, value, style, 0);
  } else {
    write_plain(out, value, style, 0);
  }
}

void jq_write_compact(jq_buffer* out, jq_value value) { jq_write_json(out, value, &compact); }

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
