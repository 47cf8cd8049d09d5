// The kernels for x86-64. Only SSE2 is sure to be there, so AVX2 and AVX-512 are chosen at run time.
#include <immintrin.h>
#include <string.h>

#include "runtime/core/processor/portable.h"
#include "runtime/core/processor/simd.h"

bool jq_has_what_kernel_assumes(const char* name) {
  if (strcmp(name, "fallback") == 0) return true;
  if (!__builtin_cpu_supports("popcnt")) return false;
  if (strcmp(name, "westmere") == 0) return true;
  // simdjson 3.0 does not ask whether the system has enabled the vector registers, as these tests do.
  if (!__builtin_cpu_supports("lzcnt") || !__builtin_cpu_supports("avx2")) return false;
  return strcmp(name, "icelake") != 0 || __builtin_cpu_supports("avx512vbmi");
}

// Its decoder for AVX2 also uses BMI2.
bool jq_has_what_isal_assumes(void) { return !__builtin_cpu_supports("avx2") || __builtin_cpu_supports("bmi2"); }

// Both include BMI2 and POPCNT, and the first VBMI and VBMI2.
static bool has_avx512(void) { return jq_simd_kernel_is("icelake"); }
static bool has_avx2(void) { return has_avx512() || jq_simd_kernel_is("haswell"); }

bool jq_runs_tuned_code(void) { return has_avx2(); }

__attribute__((target("avx2"))) static size_t count_with_avx2(const char* bytes, size_t blocks) {
  return jq_count_portably(bytes, blocks);
}

size_t jq_count_line_feeds_in_blocks(const char* bytes, size_t blocks) {
  return __builtin_cpu_supports("avx2") ? count_with_avx2(bytes, blocks) : jq_count_portably(bytes, blocks);
}

static jq_bit_table bit_table;

static uint32_t* index_with_sse2(const char* text, uint32_t start, uint32_t end, uint32_t* out) {
  return jq_index_portably(&bit_table, text, start, end, out);
}

__attribute__((target("avx2"))) static uint32_t* index_with_avx2(const char* text, uint32_t start, uint32_t end,
                                                                 uint32_t* out) {
  return jq_index_portably(&bit_table, text, start, end, out);
}

// For each ASCII byte, -1 if it is a stop. And the numbers from 0 to 63.
static signed char stop_marks[128], block_positions[JQ_STOP_BLOCK];

// One instruction looks up all the bytes of a block, and one packs the positions of its stops.
__attribute__((target("avx512bw,avx512vbmi,avx512vbmi2,popcnt"))) static uint32_t* index_with_avx512(const char* text,
                                                                                                     uint32_t start,
                                                                                                     uint32_t end,
                                                                                                     uint32_t* out) {
  const __m512i positions = _mm512_loadu_si512(block_positions);
  const __m512i low_marks = _mm512_loadu_si512(stop_marks), high_marks = _mm512_loadu_si512(stop_marks + JQ_STOP_BLOCK);
  __m512i base = _mm512_set1_epi32((int)start);
  for (const char* block = text + start; block < text + end; block += JQ_STOP_BLOCK) {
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
    base = _mm512_add_epi32(base, _mm512_set1_epi32(JQ_STOP_BLOCK));
  }
  return out;
}

jq_stop_indexer jq_prepare_stop_indexer(void) {
  if (has_avx512()) {
    for (int byte = 0; byte < 128; byte++) stop_marks[byte] = JQ_IS_STOP(byte) ? -1 : 0;
    for (int i = 0; i < JQ_STOP_BLOCK; i++) block_positions[i] = (signed char)i;
    return index_with_avx512;
  }
  jq_fill_bit_table(&bit_table);
  return has_avx2() ? index_with_avx2 : index_with_sse2;
}
