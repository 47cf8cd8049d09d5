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

typedef uint16_t jq_eight_offsets __attribute__((vector_size(16), aligned(2), may_alias));

// For each byte, the positions of its set bits, and how many there are.
typedef struct jq_bit_table {
  jq_eight_offsets positions[256];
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
JQ_ALWAYS_INLINE uint16_t* jq_write_stops(const jq_bit_table* table, uint64_t stops, uint16_t block, uint16_t* out) {
  if (stops == 0) return out;  // Inside a long string.
  jq_eight_offsets base = (jq_eight_offsets){0} + block;
#pragma unroll
  for (int shift = 0; shift < JQ_STOP_BLOCK; shift += 8, base += 8) {
    uint8_t bits = stops >> shift;
    *(jq_eight_offsets*)out = base + table->positions[bits];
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

typedef uint16_t jq_narrow_stops __attribute__((vector_size(32), may_alias));
typedef uint32_t jq_wide_stops __attribute__((vector_size(64), aligned(4), may_alias));

// A jq_indexer, but for the writing of one block's stops.
//
// A block's stops are written with stores that overlap the next block's, which are dear if they are wide. So they go to
// a buffer in 16 bits, and are widened from there.
JQ_ALWAYS_INLINE bool jq_index_blocks(jq_index_pass* pass, const char* blocks, size_t count, uint32_t offset,
                                      uint16_t* (*write_stops)(const char* block, uint16_t offset, uint16_t* out)) {
  enum { LANES = sizeof(jq_narrow_stops) / sizeof(uint16_t) };
  _Alignas(JQ_STOP_BLOCK) uint16_t stops[(JQ_MOST_INDEXED_BLOCKS + 1) * JQ_STOP_BLOCK];
  uint16_t* stops_end = stops;
  jq_text_block line_feeds = {0}, all_bits = {0};
  for (size_t start = 0; start < count * JQ_STOP_BLOCK; start += JQ_STOP_BLOCK) {
    jq_text_block bytes = *(const jq_text_block*)(blocks + start);

    stops_end = write_stops(blocks + start, start, stops_end);
    line_feeds -= (jq_text_block)(bytes == '\n');
    all_bits |= bytes;
  }
  uint32_t* out = pass->stops_end;
  size_t found = stops_end - stops;
  for (size_t i = 0; i < found; i += LANES)
    *(jq_wide_stops*)(out + i) = offset + __builtin_convertvector(*(jq_narrow_stops*)(stops + i), jq_wide_stops);
  pass->stops_end += found;
  pass->line_feeds += __builtin_reduce_add(__builtin_convertvector(line_feeds, jq_block_sums));
  return !__builtin_bit_cast(uint64_t, __builtin_convertvector(all_bits > 127, jq_block_truths));
}
