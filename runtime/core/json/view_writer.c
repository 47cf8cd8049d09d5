// Printing views straight from their text and tape, without making values.
#include "runtime/core/json/view_writer.h"

#include "runtime/core/text/escapes.h"
#include "runtime/core/value/decode.h"
#include "runtime/core/value/number_text.h"
#include "runtime/core/value/unread.h"

JQ_ALWAYS_INLINE char* put_text(jq_printer* printer, char* cursor, const char* text, size_t length) {
  return jq_copy_padded(jq_make_room(printer, cursor, length), text, length);
}

__attribute__((noinline)) static char* put_respelt(jq_printer* printer, char* cursor, const char* text, jq_node node) {
  jq_text spelling = {text + node.offset, jq_node_length(node)};
  // Only NaN ends in that letter.
  if (jq_node_kind(node) == JQ_NUMBER && (spelling.bytes[spelling.length - 1] | ('a' - 'A')) == 'n')
    return mempcpy(jq_make_room(printer, cursor, strlen("null")), "null", strlen("null"));
  jq_buffer* out = jq_printer_suspend(printer, cursor);
  if (jq_node_kind(node) == JQ_STRING) {
    jq_write_respelt(out, spelling);
  } else {
    jq_value number = jq_number_parse(spelling);
    jq_write_number(out, number);
    jq_release(number);
  }
  return jq_printer_resume(printer, 0);
}

JQ_ALWAYS_INLINE char* put_scalar(jq_printer* printer, char* cursor, const char* text, jq_node node) {
  if (JQ_UNLIKELY(node.info & JQ_NODE_RESPELT)) return put_respelt(printer, cursor, text, node);
  size_t quotes = jq_node_kind(node) == JQ_STRING;
  return put_text(printer, cursor, text + node.offset - quotes, jq_node_length(node) + 2 * quotes);
}

__attribute__((noinline)) static char* put_unusual_key(jq_printer* printer, char* cursor, const jq_backing* backing,
                                                       jq_node key) {
  if (!(key.info & JQ_KEY_DECODED))
    return put_text(printer, cursor, backing->text + key.offset - 1, jq_key_length(key) + 2);
  jq_write_quoted(jq_printer_suspend(printer, cursor), jq_key_text(backing, key), false);
  return jq_printer_resume(printer, 0);
}

static char* put_compact(jq_printer* printer, char* cursor, const jq_backing* backing, jq_node container, size_t depth);
static char* put_pretty(jq_printer* printer, char* cursor, const jq_backing* backing, jq_node container, size_t depth);

// For a text of at most JQ_COPY_OVERRUN bytes. The printer's slack holds a key and a value of that size.
JQ_ALWAYS_INLINE char* put_block(char* cursor, const char* text, size_t length) {
  memcpy(cursor, text, JQ_COPY_OVERRUN);
  return cursor + length;
}

JQ_ALWAYS_INLINE char* put_key(jq_printer* printer, char* cursor, const jq_backing* backing, const char* text,
                               jq_node key) {
  size_t length = jq_plain_key_length(key);
  if (JQ_LIKELY(length + 2 <= JQ_COPY_OVERRUN)) return put_block(cursor, text + key.offset - 1, length + 2);
  return put_unusual_key(printer, cursor, backing, key);
}

JQ_ALWAYS_INLINE char* put_child(jq_printer* printer, char* cursor, const jq_backing* backing, const char* text,
                                 jq_node child, size_t depth, bool pretty) {
  if (JQ_UNLIKELY(jq_node_kind(child) >= JQ_ARRAY))
    return (pretty ? put_pretty : put_compact)(printer, cursor, backing, child, depth);
  if (JQ_UNLIKELY(child.info & JQ_NODE_RESPELT)) return put_respelt(printer, cursor, text, child);
  size_t quotes = jq_node_kind(child) == JQ_STRING, length = jq_node_length(child) + 2 * quotes;
  const char* spelling = text + child.offset - quotes;
  return JQ_LIKELY(length <= JQ_COPY_OVERRUN) ? put_block(cursor, spelling, length)
                                              : put_text(printer, cursor, spelling, length);
}

JQ_ALWAYS_INLINE char* put_container(jq_printer* printer, char* cursor, const jq_backing* backing, jq_node container,
                                     size_t depth, bool is_object, bool pretty) {
  cursor = jq_make_room(printer, cursor, 0);
  *cursor++ = is_object ? '{' : '[';
  if (jq_node_length(container) > 0) {
    jq_check_depth(depth);
    const char* text = backing->text;
    const jq_node *node = backing->tape + container.offset,
                  *end = node + ((size_t)jq_node_length(container) << is_object);
    jq_indentation indentation = jq_indentation_at(printer, depth + 1);
    do {
      cursor = pretty ? jq_put_line_break(printer, cursor, indentation) : jq_make_room(printer, cursor, 0);
      if (is_object) cursor = mempcpy(put_key(printer, cursor, backing, text, *node++), ": ", pretty ? 2 : 1);
      cursor = put_child(printer, cursor, backing, text, *node++, depth + 1, pretty);
      *cursor++ = ',';
    } while (node < end);
    cursor = pretty ? jq_put_line_break(printer, cursor - 1, jq_indentation_at(printer, depth))
                    : jq_make_room(printer, cursor - 1, 0);
  }
  *cursor++ = is_object ? '}' : ']';
  return cursor;
}

static char* put_pretty(jq_printer* printer, char* cursor, const jq_backing* backing, jq_node container, size_t depth) {
  return jq_node_kind(container) == JQ_OBJECT ? put_container(printer, cursor, backing, container, depth, true, true)
                                              : put_container(printer, cursor, backing, container, depth, false, true);
}

static char* put_compacted(jq_printer* printer, char* cursor, const jq_backing* backing, jq_node container,
                           size_t depth) {
  return jq_node_kind(container) == JQ_OBJECT ? put_container(printer, cursor, backing, container, depth, true, false)
                                              : put_container(printer, cursor, backing, container, depth, false, false);
}

static char* put_compact(jq_printer* printer, char* cursor, const jq_backing* backing, jq_node container,
                         size_t depth) {
  jq_node span = backing->tape[container.offset - 1];
  if (span.info == 0) return put_compacted(printer, cursor, backing, container, depth);
  return mempcpy(jq_make_room(printer, cursor, span.info), backing->text + span.offset, span.info);
}

char* jq_put_view(jq_printer* printer, char* cursor, jq_value view, size_t depth) {
  const jq_backing* backing = jq_view_backing(view);
  jq_node container = jq_node_new(jq_kind_of(view), jq_offset(view), jq_size(view));
  if (printer->style.pretty) return put_pretty(printer, cursor, backing, container, depth);
  if (view.head & JQ_VIEW_SLICED) return put_compacted(printer, cursor, backing, container, depth);
  return put_compact(printer, cursor, backing, container, depth);
}

char* jq_put_unread(jq_printer* printer, char* cursor, jq_value unread) {
  return put_scalar(printer, cursor, jq_view_backing(unread)->text, jq_unread_node(unread));
}
