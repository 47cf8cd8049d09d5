// Making values immortal.
#include "runtime/core/base/memory.h"
#include "runtime/core/base/stack.h"
#include "runtime/core/text/utf8.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

// `value`, pointing to `block` and no longer counted.
static jq_value with_frozen_block(jq_value value, const void* block) {
  return jq_make(jq_head(block, (uint16_t)value.head & ~JQ_TAG_COUNTED), value.body);
}

static void* copy_forever(const void* block, size_t size) { return memcpy(jq_allocate_forever(size), block, size); }

static jq_value frozen_string(jq_value string) {
  jq_text text = jq_string_text(&string);
  jq_string_block* block = jq_allocate_forever(sizeof *block + text.length);
  *block = (jq_string_block){1, text.length, text.length, jq_text_is_ascii(text) ? JQ_ASCII : JQ_NOT_ASCII};
  memcpy(block->bytes, text.bytes, text.length);
  return with_frozen_block(jq_make(string.head, jq_extent(0, text.length)), block);
}

static jq_value frozen_array(jq_value array) {
  uint32_t size = jq_size(array);
  jq_array_block* block = jq_allocate_forever(jq_array_block_size(size));
  *block = (jq_array_block){1, size, size};
  for (uint32_t i = 0; i < size; i++) block->items[i] = jq_freeze(jq_array_get(array, i));
  return jq_make(jq_head(block, JQ_ARRAY), jq_extent(0, size));
}

static jq_value frozen_object(jq_value object) {
  jq_value copy = jq_object_unshare(jq_retain(object), 0);
  jq_object_block* block =
      copy_forever(jq_block(copy), jq_object_block_size(((jq_object_block*)jq_block(copy))->capacity));
  for (jq_member* member = block->members; member < block->members + block->length; member++) {
    *member = (jq_member){jq_freeze(jq_retain(member->key)), jq_freeze(jq_retain(member->value))};
  }
  jq_value frozen = with_frozen_block(copy, block);
  jq_release(copy);
  return frozen;
}

static jq_value frozen_copy(jq_value value) {
  switch (jq_kind_of(value)) {
    case JQ_STRING: return frozen_string(value);
    case JQ_ARRAY: return jq_size(value) ? frozen_array(value) : jq_empty_array();
    case JQ_OBJECT: return jq_size(value) ? frozen_object(value) : jq_empty_object();
    default:
      return with_frozen_block(
          value, copy_forever(jq_block(value), sizeof(jq_literal_block) + jq_boxed_literal_text(value).length));
  }
}

jq_value jq_freeze(jq_value value) {
  if (!jq_is_counted(value)) return value;
  jq_check_stack();
  jq_value frozen = frozen_copy(value);
  jq_release(value);
  return frozen;
}
