// The kernels for AArch64. NEON is always there, so all other vector code uses it too, and nothing is tuned.
#include <arm_neon.h>

#include "runtime/core/processor/portable.h"

size_t jq_count_line_feeds_in_blocks(const char* bytes, size_t blocks) { return jq_count_portably(bytes, blocks); }

bool jq_has_what_kernel_assumes(__attribute__((unused)) const char* name) { return true; }

static jq_bit_table bit_table;

// Each lane that is a stop holds the bit that it will have in its byte of the mask.
static uint8x16_t weigh_stops(const char* text) {
  const uint8x16_t weights = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
  uint8x16_t bytes = vld1q_u8((const uint8_t*)text);
  return (uint8x16_t)JQ_IS_STOP(bytes) & weights;
}

// NEON cannot take a bit from each lane. Three rounds of adding neighbours do it for a whole block at once.
static uint64_t stops_in_block(const char* text) {
  uint8x16_t low = vpaddq_u8(weigh_stops(text), weigh_stops(text + 16));
  uint8x16_t high = vpaddq_u8(weigh_stops(text + 32), weigh_stops(text + 48));
  uint8x16_t fours = vpaddq_u8(low, high);
  return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0);
}

JQ_ALWAYS_INLINE uint16_t* write_stops(const char* block, uint16_t offset, uint16_t* out) {
  return jq_write_stops(&bit_table, stops_in_block(block), offset, out);
}

static bool index_with_neon(jq_index_pass* pass, const char* blocks, size_t count, uint32_t offset) {
  return jq_index_blocks(pass, blocks, count, offset, write_stops);
}

jq_indexer jq_prepare_indexer(void) {
  jq_fill_bit_table(&bit_table);
  return index_with_neon;
}
