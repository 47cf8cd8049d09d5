// The sixteen-byte value, its kinds and its reference count.
//
// One ownership rule holds across the runtime: a function borrows its arguments and returns a value that the caller
// owns, unless its comment, or its row in the table of primitives, says that it consumes one.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

// The low byte of `head` is the tag. The rest depends on it:
//
//                    head: byte 1    bytes 2-7           body
//   number           literal's scale literal's block     the double
//   short string     length          bytes 0-5           bytes 6-13
//   long string      -               block               offset | length << 32
//   array, object    flags           block, or 0         offset | size << 32
//   view             flags           backing            first node | size << 32
typedef struct jq_value {
  uint64_t head;
  uint64_t body;
} jq_value;

// In jq's sort order.
typedef enum jq_kind {
  JQ_NULL,
  JQ_FALSE,
  JQ_TRUE,
  JQ_NUMBER,
  JQ_STRING,
  JQ_ARRAY,
  JQ_OBJECT,
  JQ_INTERNAL,  // Signals and closures. Programs never see one.
} jq_kind;

enum {
  JQ_TAG_KIND = 0x07,
  JQ_TAG_COUNTED = 0x08,  // The block's count includes this value. Frozen values have a block, but lack this bit.
  JQ_TAG_BOXED = 0x10,    // A string or a number literal that is too long to be held inline.
  JQ_TAG_VIEW = 0x20,     // An array or object that is still input text.
  JQ_TAG_LITERAL = 0x40,  // A number that remembers how it was written.
  JQ_TAG_FAILED = 0x80,   // The signal jq_failed().
  JQ_BLOCK_SHIFT = 16,
};

// The flags of an array, in byte 1 of its head. 0x100 is JQ_VIEW_SLICED, of view.h.
enum {
  // Each marks an array that stands for something else. Only code that the compiler has put in ever looks at one.
  JQ_ARRAY_HOLDS_ERROR = 0x8000,  // An error that is to be raised later: see jq_hold_error.
  JQ_ARRAY_IS_HANDLE = 0x4000,    // The results of sinks: see program/plan.h.
  JQ_ARRAY_IS_PRINTED = 0x2000,   // Children that are text already, also of an object: see json/writer.h.
};

// A value from its two words. It takes no reference.
JQ_INLINE jq_value jq_make(uint64_t head, uint64_t body) {
  jq_value value = {head, body};
  return value;
}

JQ_INLINE jq_kind jq_kind_of(jq_value value) { return (jq_kind)(value.head & JQ_TAG_KIND); }
JQ_INLINE bool jq_is(jq_value value, jq_kind kind) { return jq_kind_of(value) == kind; }
JQ_INLINE bool jq_is_truthy(jq_value value) { return (value.head & JQ_TAG_KIND & ~(uint64_t)JQ_FALSE) != 0; }
JQ_INLINE bool jq_is_boolean(jq_value value) { return jq_is(value, JQ_FALSE) || jq_is(value, JQ_TRUE); }
JQ_INLINE bool jq_is_container(jq_value value) { return jq_is(value, JQ_ARRAY) || jq_is(value, JQ_OBJECT); }
JQ_INLINE bool jq_is_marked(jq_value value, unsigned flag) {
  return (value.head & (JQ_TAG_KIND | flag)) == (JQ_ARRAY | flag);
}
JQ_INLINE bool jq_is_view(jq_value value) { return (value.head & JQ_TAG_VIEW) != 0; }
// Identity: the same scalar, or the same slice of one block. Equal values need not have the same bits.
JQ_INLINE bool jq_same_bits(jq_value a, jq_value b) { return ((a.head ^ b.head) | (a.body ^ b.body)) == 0; }

JQ_INLINE jq_value jq_null(void) { return jq_make(JQ_NULL, 0); }
JQ_INLINE jq_value jq_bool(bool truth) { return jq_make(truth ? JQ_TRUE : JQ_FALSE, 0); }

// Signals "no value": a missing key, the end of the input, a filter without an output.
JQ_INLINE jq_value jq_absent(void) { return jq_make(JQ_INTERNAL, 0); }
JQ_INLINE bool jq_is_absent(jq_value value) { return (uint8_t)value.head == JQ_INTERNAL; }

// Signals that the callee failed. The thread's context says why.
JQ_INLINE jq_value jq_failed(void) { return jq_make((unsigned)JQ_INTERNAL | JQ_TAG_FAILED, 0); }
JQ_INLINE bool jq_is_failed(jq_value value) { return (value.head & JQ_TAG_FAILED) != 0; }

// The number of elements or members of a container.
JQ_INLINE uint32_t jq_size(jq_value container) { return (uint32_t)(container.body >> 32); }
// Where a slice starts in its block.
JQ_INLINE uint32_t jq_offset(jq_value value) { return (uint32_t)value.body; }
// The body of a slice.
JQ_INLINE uint64_t jq_extent(uint32_t offset, uint32_t size) { return offset | (uint64_t)size << 32; }

// Every block starts with its count, a uint32_t. Counts are not atomic: a value belongs to one thread at a time.
JQ_INLINE void* jq_block(jq_value value) { return (void*)(uintptr_t)(value.head >> JQ_BLOCK_SHIFT); }
JQ_INLINE uint64_t jq_head(const void* block, unsigned tag) {
  return (uint64_t)(uintptr_t)block << JQ_BLOCK_SHIFT | tag;
}
JQ_INLINE bool jq_is_counted(jq_value value) { return (value.head & JQ_TAG_COUNTED) != 0; }

// Whether `value` holds the only reference to a built block, so that its owner may change it in place.
JQ_INLINE bool jq_is_unique(jq_value value) {
  return (value.head & (JQ_TAG_COUNTED | JQ_TAG_VIEW)) == JQ_TAG_COUNTED && *(uint32_t*)jq_block(value) == 1;
}

// Frees the block of a value whose count has reached zero. Takes constant stack, however deep the value is.
void jq_destroy(uint64_t head);

// Takes another reference, which the caller owns, and returns `value`.
JQ_INLINE jq_value jq_retain(jq_value value) {
  if (jq_is_counted(value)) ++*(uint32_t*)jq_block(value);
  return value;
}

// Consumes `value`. Any value may be given, signals included.
JQ_INLINE void jq_release(jq_value value) {
  if (jq_is_counted(value) && --*(uint32_t*)jq_block(value) == 0) jq_destroy(value.head);
}

// Consumes `value` and returns an equal one that is never counted or freed, so that threads can share it.
jq_value jq_freeze(jq_value value);

// "null", "boolean", "number", "string", "array" or "object".
static inline const char* jq_kind_name(jq_kind kind) {
  static const char* const names[] = {"null", "boolean", "boolean", "number", "string", "array", "object", "internal"};
  return names[kind];
}

JQ_END_C
