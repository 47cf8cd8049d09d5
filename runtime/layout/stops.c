#include "runtime/layout/stops.h"

#include <pthread.h>

#include "runtime/base/memory.h"
#include "runtime/base/wide.h"
#include "runtime/text/simd.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

enum { BLOCK = 64, SLICE = 16 << 10 };

// For one byte, or for a vector of them.
#define IS_STOP(byte) (((byte) == '"') | ((byte) == '\\') | ((byte) < ' ') | ((byte) == 0x7F))

// Indexes the blocks from `start` up to `end`, and returns the end of what it has written. It may write BLOCK more.
typedef uint32_t* (*indexer)(const char* text, uint32_t start, uint32_t end, uint32_t* out);

typedef uint8_t eight_bytes __attribute__((vector_size(8)));
typedef uint32_t eight_offsets __attribute__((vector_size(32), aligned(4), may_alias));

// For each byte, the positions of its set bits, and how many there are.
static eight_bytes bit_positions[256];
static uint8_t bit_counts[256];

static inline __attribute__((always_inline)) uint32_t* index_by_table(const char* text, uint32_t start, uint32_t end,
                                                                      uint32_t* out) {
  for (uint32_t block = start; block < end; block += BLOCK) {
    jq_wide low = JQ_WIDE_AT(text + block), high = JQ_WIDE_AT(text + block + JQ_WIDE);
    uint64_t stops = JQ_WIDE_BITS(IS_STOP(low)) | (uint64_t)JQ_WIDE_BITS(IS_STOP(high)) << JQ_WIDE;
    if (stops == 0) continue;  // Inside a long string.
    eight_offsets base = (eight_offsets){0} + block;
#pragma unroll
    for (int shift = 0; shift < BLOCK; shift += 8, base += 8) {
      uint8_t bits = stops >> shift;
      *(eight_offsets*)out = base + __builtin_convertvector(bit_positions[bits], eight_offsets);
      out += bit_counts[bits];
    }
  }
  return out;
}

static uint32_t* index_portably(const char* text, uint32_t start, uint32_t end, uint32_t* out) {
  return index_by_table(text, start, end, out);
}

#ifdef __x86_64__
__attribute__((target("avx2"))) static uint32_t* index_with_avx2(const char* text, uint32_t start, uint32_t end,
                                                                 uint32_t* out) {
  return index_by_table(text, start, end, out);
}

// For each ASCII byte, -1 if it is a stop. And the numbers from 0 to 63.
static signed char stop_marks[128], block_positions[BLOCK];

// One instruction looks up all the bytes of a block, and one packs the positions of its stops.
__attribute__((target("avx512bw,avx512vbmi,avx512vbmi2,popcnt"))) static uint32_t* index_with_avx512(const char* text,
                                                                                                     uint32_t start,
                                                                                                     uint32_t end,
                                                                                                     uint32_t* out) {
  const __m512i positions = _mm512_loadu_si512(block_positions);
  const __m512i low_marks = _mm512_loadu_si512(stop_marks), high_marks = _mm512_loadu_si512(stop_marks + BLOCK);
  __m512i base = _mm512_set1_epi32((int)start);
  for (const char* block = text + start; block < text + end; block += BLOCK) {
    __m512i bytes = _mm512_loadu_si512(block);
    uint64_t stops =
        _mm512_movepi8_mask(_mm512_andnot_si512(bytes, _mm512_permutex2var_epi8(low_marks, bytes, high_marks)));
    __m512i packed = _mm512_mask_compress_epi8(positions, stops, positions);
    size_t count = __builtin_popcountll(stops);

#define SIXTEEN_OFFSETS(n) _mm512_add_epi32(base, _mm512_cvtepu8_epi32(_mm512_extracti32x4_epi32(packed, n)))
    _mm512_storeu_si512(out, SIXTEEN_OFFSETS(0));
    _mm256_storeu_si256((__m256i*)(out + 16), _mm512_castsi512_si256(SIXTEEN_OFFSETS(1)));
    if (JQ_UNLIKELY(count > 24)) {
      _mm512_storeu_si512(out + 16, SIXTEEN_OFFSETS(1));
      _mm512_storeu_si512(out + 32, SIXTEEN_OFFSETS(2));
      _mm512_storeu_si512(out + 48, SIXTEEN_OFFSETS(3));
    }
    out += count;
    base = _mm512_add_epi32(base, _mm512_set1_epi32(BLOCK));
  }
  return out;
}
#endif

static indexer best_indexer = index_portably;

static void prepare(void) {
  for (unsigned bits = 0; bits < 256; bits++) {
    for (unsigned left = bits; left; left &= left - 1) bit_positions[bits][bit_counts[bits]++] = __builtin_ctz(left);
  }
#ifdef __x86_64__
  for (int byte = 0; byte < 128; byte++) stop_marks[byte] = IS_STOP(byte) ? -1 : 0;
  for (int i = 0; i < BLOCK; i++) block_positions[i] = (signed char)i;
  if (jq_vector_level() >= JQ_AVX2) best_indexer = jq_vector_level() == JQ_AVX512 ? index_with_avx512 : index_with_avx2;
#endif
}

void jq_find_stops(jq_stops* stops, jq_text text) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, prepare);
  // Going by slices, the index needs room only for the stops that there are.
  size_t count = 0, start = 0;
  do {
    size_t needed = count + SLICE + BLOCK + JQ_SPARE_STOPS,
           end = start + SLICE < text.length ? start + SLICE : text.length;
    if (stops->capacity < needed) {
      stops->offsets = jq_reallocate(stops->offsets, stops->capacity * sizeof(uint32_t), 2 * needed * sizeof(uint32_t));
      stops->capacity = 2 * needed;
    }
    count = best_indexer(text.bytes, start, end, stops->offsets + count) - stops->offsets;
    start = end;
  } while (start < text.length);
  for (size_t i = 0; i < JQ_SPARE_STOPS; i++) stops->offsets[count + i] = text.length;
}

void jq_stops_free(jq_stops* stops) { jq_free(stops->offsets, stops->capacity * sizeof(uint32_t)); }
