#include "runtime/value/view.h"

#include "runtime/json/escapes.h"
#include "runtime/json/number_text.h"
#include "runtime/value/memory.h"

jq_document* jq_document_new(jq_text text, const jq_node* tape, size_t tape_length) {
  jq_document* document = jq_allocate(sizeof *document);
  *document = (jq_document){1, text.length, tape_length, false, text.bytes, tape};
  return document;
}

static size_t detached_size(const jq_document* document) {
  return document->tape_length * sizeof(jq_node) + document->text_length + JQ_TEXT_PADDING;
}

void jq_document_detach(jq_document* document) {
  if (document->detached) return;
  jq_node* tape = jq_allocate(detached_size(document));
  document->text = memcpy(tape + document->tape_length, document->text, document->text_length);
  document->tape = memcpy(tape, document->tape, document->tape_length * sizeof *tape);
  document->detached = true;
}

void jq_document_free(jq_document* document) {
  if (document->detached) jq_free((void*)document->tape, detached_size(document));
  jq_free(document, sizeof *document);
}

void jq_document_finish(jq_document* document) {
  if (--document->references == 0) {
    jq_document_free(document);
  } else {
    jq_document_detach(document);
  }
}

static jq_value padded_string(jq_text text) {
  return text.length <= JQ_SHORT_STRING ? jq_short_string_padded(text.bytes, text.length)
                                        : jq_string(text.bytes, text.length);
}

jq_value jq_node_value(uint64_t head, jq_node node) {
  const jq_document* document = jq_view_document(jq_make(head, 0));
  jq_kind kind = node.info & JQ_TAG_KIND;
  uint32_t length = node.info >> JQ_NODE_LENGTH_SHIFT;
  if (kind >= JQ_ARRAY) {
    return jq_retain(jq_make(jq_head(document, kind | JQ_TAG_VIEW | JQ_TAG_COUNTED), jq_extent(node.offset, length)));
  }
  jq_text text = {document->text + node.offset, length};
  if (kind == JQ_STRING) return node.info & JQ_NODE_ESCAPED ? jq_string_unescaped(text) : padded_string(text);
  if (kind != JQ_NUMBER) return jq_make(kind, 0);
  return node.info & JQ_NODE_RESPELT ? jq_number_parse(text) : jq_number_from_canonical(text);
}

jq_value jq_view_key(jq_value view, uint32_t position) {
  return padded_string(jq_key_text(jq_view_document(view), jq_view_children(view)[2 * (size_t)position]));
}

static bool key_is(jq_value view, uint32_t position, jq_text wanted) {
  jq_text key = jq_key_text(jq_view_document(view), jq_view_children(view)[2 * (size_t)position]);
  return key.length == wanted.length && memcmp(key.bytes, wanted.bytes, key.length) == 0;
}

int64_t jq_view_find(jq_value view, jq_value key) {
  const jq_node* members = jq_view_children(view);
  uint32_t size = jq_size(view);
  jq_text text = jq_string_text(&key);
  if (size > JQ_VIEW_SCAN_LIMIT) {
    const uint32_t* index = (const uint32_t*)(members + 2 * (size_t)size);
    size_t mask = jq_view_index_slots(size) - 1;
    for (size_t slot = jq_string_hash(key) & mask; index[slot]; slot = (slot + 1) & mask) {
      if (key_is(view, index[slot] - 1, text)) return index[slot] - 1;
    }
    return -1;
  }
  uint64_t prefix;
  memcpy(&prefix, text.bytes, sizeof prefix);
  uint32_t fingerprint = jq_key_fingerprint(prefix, text.length);
  for (uint32_t i = 0; i < size; i++) {
    if ((members[2 * (size_t)i].info & ~JQ_KEY_DECODED) == fingerprint && key_is(view, i, text)) return i;
  }
  return -1;
}

jq_value jq_view_get(jq_value view, jq_value key, jq_value missing) {
  int64_t position = jq_view_find(view, key);
  return position < 0 ? missing : jq_node_value(view.head, jq_view_children(view)[2 * position + 1]);
}
