// `.key` with a constant key, for a value that is likely to be a view of the input.
//
// The third operand is the key's fingerprint, as a number, so that native code compares nodes with a constant.
#pragma once

#include "runtime/core/value/unread.h"
#include "runtime/library/ops/comparison.h"
#include "runtime/library/ops/index.h"

JQ_BEGIN_C

// Whether the padded `bytes`, which are as many as those of `string`, are the same.
JQ_INLINE bool jq_spells_string(const char* bytes, jq_value string) {
  if (jq_is_short_string(string)) return jq_same_bits(jq_short_string_padded(bytes, jq_string_length(string)), string);
  return memcmp(bytes, ((const jq_string_block*)jq_block(string))->bytes + jq_offset(string), jq_size(string)) == 0;
}

// Sets `*node` to the value at `key`, or to a null. Returns false if that takes more than a scan of a small view.
JQ_INLINE bool jq_find_field(jq_value object, jq_value key, jq_value fingerprint, jq_node* node) {
  if (JQ_UNLIKELY((uint8_t)object.head != ((unsigned)JQ_OBJECT | JQ_TAG_VIEW | JQ_TAG_COUNTED))) return false;
  if (JQ_UNLIKELY(jq_size(object) > JQ_VIEW_SCAN_LIMIT)) return false;
  uint32_t wanted = jq_to_position(fingerprint);
#pragma nounroll
  for (const jq_node *member = jq_view_children(object), *end = member + 2 * (size_t)jq_size(object); member != end;
       member += 2) {
    if ((member->info & ~JQ_KEY_DECODED) != wanted) continue;
    *node = member[1];
    return JQ_LIKELY(member->info == wanted) &&
           JQ_LIKELY(jq_spells_string(jq_view_backing(object)->text + member->offset, key));
  }
  *node = jq_node_new(JQ_NULL, 0, 0);
  return true;
}

JQ_INLINE jq_value jq_op_field(jq_value container, jq_value key, jq_value fingerprint) {
  jq_node node;
  if (!jq_find_field(container, key, fingerprint, &node)) return jq_index(container, key);
  if (jq_node_kind(node) < JQ_ARRAY) return jq_node_value(container.head, node);
  return jq_retain(jq_view_of(jq_view_backing(container), node));
}

// The same, but the result may be unread.
JQ_INLINE jq_value jq_op_unread_field(jq_value container, jq_value key, jq_value fingerprint) {
  jq_node node;
  return jq_find_field(container, key, fingerprint, &node) ? jq_node_value_unread(container.head, node)
                                                           : jq_index(container, key);
}

// The whole of the operator below.
bool jq_equal_unread(jq_value a, jq_value b);

// `a == b`, where `a` may be unread.
JQ_INLINE jq_value jq_op_equal_unread(jq_value a, jq_value b) {
  if (JQ_UNLIKELY(!jq_is_plain_unread(a, JQ_STRING) || !jq_is(b, JQ_STRING))) return jq_bool(jq_equal_unread(a, b));
  jq_text text = jq_unread_text(a);
  bool has_length = text.length == jq_string_length(b);
  // With no branch on the length, a short string that differs costs no misprediction.
  if (jq_is_short_string(b)) return jq_bool(has_length & jq_spells_string(text.bytes, b));
  return jq_bool(has_length && jq_spells_string(text.bytes, b));
}

JQ_END_C
