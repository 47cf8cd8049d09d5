// Rows: values as plain bytes, to be passed to another thread or written to a temporary file.
//
// A value itself must stay on its thread, because its counts are not atomic. A row keeps all that a program could tell
// apart, such as which numbers are literals, but only of the parts that a projection needs. Its only addresses are
// those of constants.
//
// A few values cannot be copied: a container that holds a NaN equals itself and no copy, and one that shares its parts
// may be huge once they are apart. The thread that merges *pins* such a value, and the row only has its number. Any
// other thread gives the work up.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/program/projection.h"
#include "runtime/core/value/template.h"

JQ_BEGIN_C

typedef struct jq_packer {
  jq_value* pins;     // An array, or NULL on a thread that cannot pin.
  bool copies_views;  // As in jq_result_format.
  bool has_failed;    // Set when a value needed a pin, and could not have one.
} jq_packer;

void jq_pack_counted(jq_packer* packer, jq_buffer* out, jq_value value, jq_projection projection);

// Appends a multiple of eight bytes.
static inline void jq_pack(jq_packer* packer, jq_buffer* out, jq_value value, jq_projection projection) {
  if (jq_is_counted(value)) return jq_pack_counted(packer, out, value, projection);
  uint64_t* words = (uint64_t*)jq_buffer_reserve(out, sizeof value);
  words[0] = value.head;
  words[1] = value.body;
  out->length += sizeof value;
}

// The same for the value that a template describes.
void jq_pack_template(jq_packer* packer, jq_buffer* out, const jq_template* row, jq_projection projection);

static inline void jq_pack_word(jq_buffer* out, uint64_t word) {
  memcpy(jq_buffer_reserve(out, sizeof word), &word, sizeof word);
  out->length += sizeof word;
}

// Each of these moves `*row` past what it reads.

static inline uint64_t jq_unpack_word(const char** row) {
  *row += sizeof(uint64_t);
  return ((const uint64_t*)*row)[-1];
}

jq_value jq_unpack_counted(const char** row, jq_value header, const jq_value* pins);

static inline jq_value jq_unpack(const char** row, const jq_value* pins) {
  jq_value header = *(const jq_value*)*row;
  *row += sizeof header;
  return jq_is_counted(header) ? jq_unpack_counted(row, header, pins) : header;
}

// Whether `value` is a NaN or holds one.
bool jq_has_nan(jq_value value);

static inline size_t jq_aligned(size_t length) { return (length + 7) & ~(size_t)7; }

JQ_END_C
