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

JQ_ALWAYS_INLINE uint64_t jq_stops_in_block(const char* text) {
  jq_wide low = JQ_WIDE_AT(text), high = JQ_WIDE_AT(text + JQ_WIDE);
  return JQ_WIDE_BITS(JQ_IS_STOP(low)) | (uint64_t)JQ_WIDE_BITS(JQ_IS_STOP(high)) << JQ_WIDE;
}

typedef unsigned char jq_text_block __attribute__((vector_size(JQ_STOP_BLOCK), aligned(1), may_alias));
typedef bool jq_block_truths __attribute__((ext_vector_type(JQ_STOP_BLOCK)));
typedef uint16_t jq_block_sums __attribute__((vector_size(2 * JQ_STOP_BLOCK)));

// A jq_indexer, but for the writing of one block's stops. No branch depends on where text is not ASCII.
JQ_ALWAYS_INLINE void jq_index_blocks(jq_index_pass* pass, const char* blocks, size_t count, uint32_t offset,
                                      uint32_t* (*write_stops)(const char* block, uint32_t offset, uint32_t* out)) {
  jq_index_pass now = *pass;
  jq_text_block line_feeds = {0};
  for (const char* block = blocks; count > 0; count--, block += JQ_STOP_BLOCK, offset += JQ_STOP_BLOCK) {
    jq_text_block bytes = *(const jq_text_block*)block;
    uint64_t non_ascii = __builtin_bit_cast(uint64_t, __builtin_convertvector(bytes > 127, jq_block_truths));
    now.stops_end = write_stops(block, offset, now.stops_end);
    line_feeds -= (jq_text_block)(bytes == '\n');
    *(jq_text_block*)now.copy_end = bytes;
    now.copy_end += (size_t)((non_ascii | now.follows_non_ascii) != 0) * JQ_STOP_BLOCK;
    now.follows_non_ascii = non_ascii >> (JQ_STOP_BLOCK - 1);
  }
  now.line_feeds += __builtin_reduce_add(__builtin_convertvector(line_feeds, jq_block_sums));
  *pass = now;
}
