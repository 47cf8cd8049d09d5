// Unread scalars: strings and numbers of the input that have been found, but not decoded.
//
// Printing such a value copies its text, and comparing it compares bytes. It counts as a reference to its backing, as
// a view does. Programs never see one: the compiler asks for it only where every use is by a primitive that says it
// takes unread values. One that has escapes, or that jq would spell otherwise, takes a slower way there.
#pragma once

#include "runtime/core/value/view.h"

JQ_BEGIN_C

JQ_INLINE bool jq_is_unread(jq_value value) {
  return (uint8_t)value.head == ((unsigned)JQ_INTERNAL | JQ_TAG_VIEW | JQ_TAG_COUNTED);
}

JQ_INLINE jq_node jq_unread_node(jq_value unread) {
  jq_node node = {(uint32_t)unread.body, (uint32_t)(unread.body >> 32)};
  return node;
}

// Its spelling. That of a string has no quotes.
JQ_INLINE jq_text jq_unread_text(jq_value unread) {
  jq_text text = {jq_view_backing(unread)->text + jq_unread_node(unread).offset,
                  jq_node_length(jq_unread_node(unread))};
  return text;
}

// Whether `value` is unread, of this kind, and spelt exactly as `jq -r` would print it.
JQ_INLINE bool jq_is_plain_unread(jq_value value, jq_kind kind) {
  return jq_is_unread(value) && (jq_unread_node(value).info & ((1U << JQ_NODE_LENGTH_SHIFT) - 1)) == (unsigned)kind;
}

// As jq_node_value, but leaves a string or number unread.
JQ_INLINE jq_value jq_node_value_unread(uint64_t head, jq_node node) {
  if (jq_node_kind(node) < JQ_NUMBER) return jq_make(jq_node_kind(node), 0);
  jq_backing* backing = (jq_backing*)jq_block(jq_make(head, 0));
  backing->references++;
  if (jq_node_kind(node) >= JQ_ARRAY) return jq_view_of(backing, node);
  return jq_make(jq_head(backing, (unsigned)JQ_INTERNAL | JQ_TAG_VIEW | JQ_TAG_COUNTED),
                 jq_extent(node.offset, node.info));
}

// An ordinary value that is equal to `value`, which may be unread.
JQ_INLINE jq_value jq_decoded(jq_value value) {
  return jq_is_unread(value) ? jq_node_value(value.head, jq_unread_node(value)) : jq_retain(value);
}

JQ_END_C
