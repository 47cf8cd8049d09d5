// Printing views straight from their text and tape, without making values.
#include "runtime/json/escapes.h"
#include "runtime/json/layout.h"
#include "runtime/json/number_text.h"
#include "runtime/value/view.h"

// Room for the punctuation around a key and a value, and for copies that overrun.
enum { SLACK = 2 * JQ_COPY_OVERRUN };

// The end of the output is passed around as a cursor, and is stored in `out` only for others to see.
typedef struct view_writer {
  jq_buffer* out;
  const char* limit;  // SLACK before the end of the buffer.
  const jq_document* document;
  jq_style style;
} view_writer;

static jq_buffer* suspend(view_writer* writer, const char* cursor) {
  writer->out->length = cursor - writer->out->bytes;
  return writer->out;
}

static char* resume(view_writer* writer, size_t room) {
  char* cursor = jq_buffer_reserve(writer->out, room + SLACK);
  writer->limit = writer->out->bytes + writer->out->capacity - SLACK;
  return cursor;
}

static inline char* make_room(view_writer* writer, char* cursor, size_t room) {
  if (JQ_LIKELY(writer->limit - cursor >= (ptrdiff_t)room)) return cursor;
  suspend(writer, cursor);
  return resume(writer, room);
}

static inline char* put_text(view_writer* writer, char* cursor, const char* text, size_t length) {
  return jq_copy_padded(make_room(writer, cursor, length), text, length);
}

__attribute__((noinline)) static char* put_respelt(view_writer* writer, char* cursor, jq_node node) {
  jq_text text = {writer->document->text + node.offset, jq_node_length(node)};
  jq_buffer* out = suspend(writer, cursor);
  if (jq_node_kind(node) == JQ_STRING) {
    jq_write_respelt(out, text);
  } else {
    jq_value number = jq_number_parse(text);
    jq_write_number(out, number);
    jq_release(number);
  }
  return resume(writer, 0);
}

__attribute__((noinline)) static char* put_decoded_key(view_writer* writer, char* cursor, jq_node key) {
  jq_write_quoted(suspend(writer, cursor), jq_key_text(writer->document, key), false);
  return resume(writer, 0);
}

static inline char* put_line_break(view_writer* writer, char* cursor, size_t depth) {
  return jq_put_line_break(make_room(writer, cursor, jq_line_break_room(&writer->style, depth)), &writer->style, depth);
}

static char* put_compact(view_writer* writer, char* cursor, jq_node container, size_t depth);
static char* put_pretty(view_writer* writer, char* cursor, jq_node container, size_t depth);

JQ_ALWAYS_INLINE char* put_children(view_writer* writer, char* cursor, jq_node container, size_t depth, bool pretty) {
  jq_check_depth(depth);
  const char* text = writer->document->text;
  const jq_node* node = writer->document->tape + container.offset;
  bool is_object = jq_node_kind(container) == JQ_OBJECT;
  cursor = make_room(writer, cursor, 0);
  *cursor++ = is_object ? '{' : '[';
  for (uint32_t remaining = jq_node_length(container); remaining > 0; remaining--, node++) {
    if (pretty) cursor = put_line_break(writer, cursor, depth + 1);
    if (is_object) {
      cursor = node->info & JQ_KEY_DECODED
                   ? put_decoded_key(writer, cursor, *node)
                   : put_text(writer, cursor, text + node->offset - 1, jq_key_length(*node) + 2);
      *cursor++ = ':';
      if (pretty) *cursor++ = ' ';
      node++;
    }
    if (jq_node_kind(*node) >= JQ_ARRAY) {
      cursor = pretty ? put_pretty(writer, cursor, *node, depth + 1) : put_compact(writer, cursor, *node, depth + 1);
    } else if (JQ_UNLIKELY(node->info & JQ_NODE_RESPELT)) {
      cursor = put_respelt(writer, cursor, *node);
    } else {
      size_t quotes = jq_node_kind(*node) == JQ_STRING;
      cursor = put_text(writer, cursor, text + node->offset - quotes, jq_node_length(*node) + 2 * quotes);
    }
    *cursor++ = ',';
  }
  if (jq_node_length(container) > 0) cursor = pretty ? put_line_break(writer, cursor - 1, depth) : cursor - 1;
  cursor = make_room(writer, cursor, 0);
  *cursor++ = is_object ? '}' : ']';
  return cursor;
}

static char* put_pretty(view_writer* writer, char* cursor, jq_node container, size_t depth) {
  return put_children(writer, cursor, container, depth, true);
}

static char* put_compact_children(view_writer* writer, char* cursor, jq_node container, size_t depth) {
  return put_children(writer, cursor, container, depth, false);
}

static char* put_compact(view_writer* writer, char* cursor, jq_node container, size_t depth) {
  jq_node span = writer->document->tape[container.offset - 1];
  return span.info ? put_text(writer, cursor, writer->document->text + span.offset, span.info)
                   : put_compact_children(writer, cursor, container, depth);
}

void jq_write_view(jq_buffer* out, jq_value view, const jq_style* style, size_t depth) {
  const jq_document* document = jq_view_document(view);
  if (!style->pretty && !(view.head & JQ_VIEW_SLICED)) {
    jq_node span = jq_view_children(view)[-1];
    if (span.info) {
      jq_buffer_append(out, document->text + span.offset, span.info);
      return;
    }
  }
  view_writer writer = {out, NULL, document, *style};
  jq_node container = jq_node_new(jq_kind_of(view), jq_offset(view), jq_size(view));
  char* cursor = resume(&writer, 0);
  suspend(&writer, (style->pretty ? put_pretty : put_compact_children)(&writer, cursor, container, depth));
}
