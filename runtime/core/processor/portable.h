// The kernels in plain vector code, which takes on the instructions of the function that it is inlined into.
#pragma once

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/wide.h"
#include "runtime/core/processor/kernels.h"

// One counter for each byte of a block makes a loop that vectorises well.
JQ_ALWAYS_INLINE size_t jq_count_portably(const char* bytes, size_t blocks) {
  enum { BLOCKS_PER_SUM = 255 };
  size_t count = 0;
  while (blocks > 0) {
    uint8_t counters[JQ_LINE_BLOCK] = {0};
    size_t run = blocks < BLOCKS_PER_SUM ? blocks : BLOCKS_PER_SUM;
    for (blocks -= run; run > 0; run--, bytes += JQ_LINE_BLOCK) {
#pragma clang loop unroll(full)
      for (size_t i = 0; i < JQ_LINE_BLOCK; i++) counters[i] += bytes[i] == '\n';
    }
    for (size_t i = 0; i < JQ_LINE_BLOCK; i++) count += counters[i];
  }
  return count;
}

// For one byte, or for a vector of them.
#define JQ_IS_STOP(byte) (((byte) == '"') | ((byte) == '\\') | ((byte) < ' ') | ((byte) == JQ_DELETE))

typedef uint8_t jq_eight_bytes __attribute__((vector_size(8)));
typedef uint32_t jq_eight_offsets __attribute__((vector_size(32), aligned(4), may_alias));

// For each byte, the positions of its set bits, and how many there are.
typedef struct jq_bit_table {
  jq_eight_bytes positions[256];
  uint8_t counts[256];
} jq_bit_table;

static inline void jq_fill_bit_table(jq_bit_table* table) {
  for (unsigned bits = 0; bits < 256; bits++) {
    for (unsigned left = bits; left; left &= left - 1) {
      table->positions[bits][table->counts[bits]++] = __builtin_ctz(left);
    }
  }
}

// `stops` has a bit for each byte of the block at the offset `block`.
JQ_ALWAYS_INLINE uint32_t* jq_write_stops(const jq_bit_table* table, uint64_t stops, uint32_t block, uint32_t* out) {
  if (stops == 0) return out;  // Inside a long string.
  jq_eight_offsets base = (jq_eight_offsets){0} + block;
#pragma unroll
  for (int shift = 0; shift < JQ_STOP_BLOCK; shift += 8, base += 8) {
    uint8_t bits = stops >> shift;
    *(jq_eight_offsets*)out = base + __builtin_convertvector(table->positions[bits], jq_eight_offsets);
    out += table->counts[bits];
  }
  return out;
}

JQ_ALWAYS_INLINE uint32_t* jq_index_portably(const jq_bit_table* table, const char* text, uint32_t start, uint32_t end,
                                             uint32_t* out) {
  for (uint32_t block = start; block < end; block += JQ_STOP_BLOCK) {
    jq_wide low = JQ_WIDE_AT(text + block), high = JQ_WIDE_AT(text + block + JQ_WIDE);
    uint64_t stops = JQ_WIDE_BITS(JQ_IS_STOP(low)) | (uint64_t)JQ_WIDE_BITS(JQ_IS_STOP(high)) << JQ_WIDE;
    out = jq_write_stops(table, stops, block, out);
  }
  return out;
}
