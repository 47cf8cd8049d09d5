#include "runtime/layout/stops.h"

#include <pthread.h>

#include "runtime/base/memory.h"
#include "runtime/base/wide.h"
#include "runtime/text/simd.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

enum { BLOCK = 64, SLICE = 16 << 10 };

// Indexes the blocks from `start` up to `end`, and returns the end of what it has written. It may write BLOCK more.
typedef uint32_t* (*indexer)(const char* text, uint32_t start, uint32_t end, uint32_t* out);

typedef uint8_t eight_bytes __attribute__((vector_size(8)));
typedef uint32_t eight_offsets __attribute__((vector_size(32), aligned(4), may_alias));

// For each byte, the positions of its set bits, and how many there are.
static eight_bytes bit_positions[256];
static uint8_t bit_counts[256];

static inline __attribute__((always_inline)) uint32_t* index_by_table(const char* text, uint32_t start, uint32_t end,
                                                                      uint32_t* out) {
  eight_offsets base = (eight_offsets){0} + start;
  for (const char* block = text + start; block < text + end; block += JQ_WIDE) {
    jq_wide bytes = JQ_WIDE_AT(block);
    uint32_t stops = JQ_WIDE_BITS((bytes == '"') | (bytes == '\\') | (bytes < ' ') | (bytes == 0x7F));
#pragma unroll
    for (int shift = 0; shift < JQ_WIDE; shift += 8, base += 8) {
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

// One instruction packs the positions of all the stops in a block.
__attribute__((target("avx512bw,avx512vbmi2,popcnt"))) static uint32_t* index_with_avx512(const char* text,
                                                                                          uint32_t start, uint32_t end,
                                                                                          uint32_t* out) {
  const __m512i positions =
      _mm512_set_epi64(0x3F3E3D3C3B3A3938, 0x3736353433323130, 0x2F2E2D2C2B2A2928, 0x2726252423222120,
                       0x1F1E1D1C1B1A1918, 0x1716151413121110, 0x0F0E0D0C0B0A0908, 0x0706050403020100);
  __m512i base = _mm512_set1_epi32((int)start);
  for (const char* block = text + start; block < text + end; block += BLOCK) {
    __m512i bytes = _mm512_loadu_si512(block);
    uint64_t stops =
        _mm512_cmpeq_epi8_mask(bytes, _mm512_set1_epi8('"')) | _mm512_cmpeq_epi8_mask(bytes, _mm512_set1_epi8('\\')) |
        _mm512_cmplt_epu8_mask(bytes, _mm512_set1_epi8(' ')) | _mm512_cmpeq_epi8_mask(bytes, _mm512_set1_epi8(0x7F));
    __m512i packed = _mm512_maskz_compress_epi8(stops, positions);
    size_t count = __builtin_popcountll(stops);
#define STORE_QUARTER(n)              \
  _mm512_storeu_si512(out + 16 * (n), \
                      _mm512_add_epi32(base, _mm512_cvtepu8_epi32(_mm512_extracti32x4_epi32(packed, n))))
    STORE_QUARTER(0);
    STORE_QUARTER(1);
    if (JQ_UNLIKELY(count > BLOCK / 2)) {
      STORE_QUARTER(2);
      STORE_QUARTER(3);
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
  if (jq_vector_level() >= JQ_AVX2) best_indexer = jq_vector_level() == JQ_AVX512 ? index_with_avx512 : index_with_avx2;
#endif
}

void jq_find_stops(jq_stops* stops, jq_text text) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, prepare);
  // Going by slices, the index needs room only for the stops that there are.
  size_t count = 0, start = 0;
  do {
    size_t needed = count + SLICE + 2 * BLOCK, end = start + SLICE < text.length ? start + SLICE : text.length;
    if (stops->capacity < needed) {
      stops->offsets = jq_reallocate(stops->offsets, stops->capacity * sizeof(uint32_t), 2 * needed * sizeof(uint32_t));
      stops->capacity = 2 * needed;
    }
    count = best_indexer(text.bytes, start, end, stops->offsets + count) - stops->offsets;
    start = end;
  } while (start < text.length);
  stops->offsets[count] = stops->offsets[count + 1] = text.length;
}

void jq_stops_free(jq_stops* stops) { jq_free(stops->offsets, stops->capacity * sizeof(uint32_t)); }
