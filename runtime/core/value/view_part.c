// Copying a part out of a record.

#include "runtime/core/base/memory.h"
#include "runtime/core/base/stack.h"
#include "runtime/core/value/view.h"

enum {
  OVERHEAD = 64,    // Of a copy, in bytes.
  SMALL_SHARE = 4,  // A part is small if its record is so many times as large.
  DEEPEST = 256,
};

bool jq_copies_parts;

typedef struct extraction {
  const jq_backing* from;
  jq_buffer* text;
  jq_tape* tape;
  int64_t bytes_left;
} extraction;

// Copies some text with `quotes` bytes on either side. Returns where it starts now.
static uint32_t copy_text(extraction* self, uint32_t offset, size_t length, size_t quotes) {
  self->bytes_left -= (int64_t)(length + 2 * quotes);
  if (self->bytes_left < 0) return 0;
  jq_buffer_append(self->text, self->from->text + offset - quotes, length + 2 * quotes);
  return self->text->length - length - quotes;
}

static uint32_t copy_nodes(extraction* self, const jq_node* nodes, size_t count) {
  self->bytes_left -= (int64_t)(count * sizeof *nodes);
  if (self->bytes_left < 0) return 0;
  memcpy(jq_tape_reserve(self->tape, count), nodes, count * sizeof *nodes);
  return (self->tape->length += count) - count;
}

// How far the text of a container has moved, if it was copied in one piece.
typedef struct shift {
  bool is_known;
  uint32_t distance;
} shift;

static jq_node copy_container(extraction* self, jq_node container, bool has_span, shift moved, unsigned depth);

static jq_node copy_child(extraction* self, jq_node node, bool is_key, shift moved, unsigned depth) {
  if (is_key && node.info & JQ_KEY_DECODED) {
    node.offset =
        copy_nodes(self, self->from->tape + node.offset, (jq_key_length(node) + sizeof node - 1) / sizeof node);
    // Sixteen bytes of any key must be readable, and nothing else may follow this one.
    copy_nodes(self, (jq_node[2]){0}, 2);
  } else if (!is_key && jq_node_kind(node) >= JQ_ARRAY) {
    return copy_container(self, node, true, moved, depth + 1);
  } else if (moved.is_known) {
    node.offset += moved.distance;
  } else {
    bool is_quoted = is_key || jq_node_kind(node) == JQ_STRING;
    node.offset = copy_text(self, node.offset, is_key ? jq_key_length(node) : jq_node_length(node), is_quoted);
    // A number is read up to the first byte that cannot be part of it.
    jq_buffer_push(self->text, ',');
  }
  return node;
}

static jq_node copy_container(extraction* self, jq_node container, bool has_span, shift moved, unsigned depth) {
  const jq_node* children = self->from->tape + container.offset;
  bool is_object = jq_node_kind(container) == JQ_OBJECT;
  uint32_t size = jq_node_length(container), count = size << is_object;
  size_t index_nodes = is_object && size > JQ_VIEW_SCAN_LIMIT ? jq_view_index_slots(size) / 2 : 0;
  jq_node span = has_span ? children[-1] : (jq_node){0};
  if (depth == DEEPEST) self->bytes_left = -1;
  if (span.info > 0 && !moved.is_known) moved = (shift){true, copy_text(self, span.offset, span.info, 0) - span.offset};
  span.offset += moved.distance;
  copy_nodes(self, &span, 1);
  container.offset = copy_nodes(self, children, count + index_nodes);
  for (uint32_t i = 0; i < count && self->bytes_left >= 0; i++) {
    jq_node child = copy_child(self, children[i], is_object && i % 2 == 0, moved, depth);
    self->tape->nodes[container.offset + i] = child;
  }
  return container;
}

jq_node jq_extract_view(jq_value view, jq_buffer* text, jq_tape* tape, size_t most_bytes) {
  extraction self = {jq_view_backing(view), text, tape, (int64_t)most_bytes};
  // See jq_store_short_string.
  if (text->length < 2) jq_buffer_print(text, "  ");
  jq_node root = jq_node_new(jq_kind_of(view), jq_offset(view), jq_size(view));
  root = copy_container(&self, root, !(view.head & JQ_VIEW_SLICED), (shift){0}, 0);
  return self.bytes_left < 0 ? jq_node_new(JQ_NULL, 0, 0) : root;
}

static bool has_nan(const jq_backing* backing, jq_node container) {
  jq_check_stack();
  bool is_object = jq_node_kind(container) == JQ_OBJECT;
  for (uint32_t i = is_object; i < jq_node_length(container) << is_object; i += 1 + is_object) {
    jq_node child = backing->tape[container.offset + i];
    jq_text text = {backing->text + child.offset, jq_node_length(child)};
    if (jq_node_kind(child) >= JQ_ARRAY && has_nan(backing, child)) return true;
    // Only NaN ends in that letter.
    if (jq_node_kind(child) == JQ_NUMBER && (text.bytes[text.length - 1] | ('a' - 'A')) == 'n') return true;
  }
  return false;
}

bool jq_view_has_nan(jq_value view) {
  return jq_verbatim_text(view).length == 0 &&
         has_nan(jq_view_backing(view), jq_node_new(jq_kind_of(view), jq_offset(view), jq_size(view)));
}

// Copying stops once it adds up to half of the record: a part that is kept many times must not cost its size each time.
jq_value jq_copy_if_small_part(jq_value view) {
  if (!jq_copies_parts) return view;
  jq_backing* backing = jq_block(view);
  size_t size = backing->text_length + backing->tape_length * sizeof(jq_node), small = size / SMALL_SHARE;
  if (small <= OVERHEAD + jq_verbatim_text(view).length || backing->copied > size / 2) return view;

  jq_buffer text = jq_scratch();
  jq_tape tape = {0};
  jq_node root = jq_extract_view(view, &text, &tape, small - OVERHEAD);
  backing->copied += OVERHEAD + text.length + tape.length * sizeof(jq_node);
  jq_backing part = {.text = text.bytes, .tape = tape.nodes};
  if (jq_node_kind(root) != JQ_NULL && !has_nan(&part, root)) {
    jq_backing* copy = jq_backing_new((jq_text){text.bytes, text.length}, tape.nodes, tape.length);
    jq_backing_detach(copy);
    jq_release(view);
    view = jq_view_of(copy, root);
  }
  jq_tape_free(&tape);
  jq_scratch_discard(&text);
  return view;
}
