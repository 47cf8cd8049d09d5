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

JQ_ALWAYS_INLINE uint16_t* write_stops_by_table(const char* block, uint16_t offset, uint16_t* out) {
  return jq_write_stops(&bit_table, jq_stops_in_block(block), offset, out);
}

static bool index_with_sse2(jq_index_pass* pass, const char* blocks, size_t count, uint32_t offset) {
  return jq_index_blocks(pass, blocks, count, offset, write_stops_by_table);
}

__attribute__((target("avx2"))) static bool index_with_avx2(jq_index_pass* pass, const char* blocks, size_t count,
                                                            uint32_t offset) {
  return jq_index_blocks(pass, blocks, count, offset, write_stops_by_table);
}

#define WITH_AVX512 __attribute__((target("avx512bw,avx512vbmi,avx512vbmi2,popcnt")))
#define EIGHT_FROM(n) (n), (n) + 1, (n) + 2, (n) + 3, (n) + 4, (n) + 5, (n) + 6, (n) + 7

// One instruction packs the positions of all the stops of a block.
WITH_AVX512 JQ_ALWAYS_INLINE uint16_t* write_stops_by_packing(const char* block, uint16_t offset, uint16_t* out) {
  const jq_text_block positions = {EIGHT_FROM(0),  EIGHT_FROM(8),  EIGHT_FROM(16), EIGHT_FROM(24),
                                   EIGHT_FROM(32), EIGHT_FROM(40), EIGHT_FROM(48), EIGHT_FROM(56)};
  // For each ASCII byte, whether it is a stop. The compiler works these out.
  const __m512i low_marks = (__m512i)JQ_IS_STOP(positions), high_marks = (__m512i)JQ_IS_STOP(positions + 64);
  __m512i bytes = _mm512_loadu_si512(block), base = _mm512_set1_epi16((short)offset);
  uint64_t stops =
      _mm512_movepi8_mask(_mm512_andnot_si512(bytes, _mm512_permutex2var_epi8(low_marks, bytes, high_marks)));
  __m512i packed = _mm512_mask_compress_epi8((__m512i)positions, stops, (__m512i)positions);
  size_t count = __builtin_popcountll(stops);

  _mm512_storeu_si512(out, _mm512_add_epi16(base, _mm512_cvtepu8_epi16(_mm512_castsi512_si256(packed))));
  if (JQ_UNLIKELY(count > 32))
    _mm512_storeu_si512(out + 32, _mm512_add_epi16(base, _mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(packed, 1))));
  return out + count;
}

WITH_AVX512 static bool index_with_avx512(jq_index_pass* pass, const char* blocks, size_t count, uint32_t offset) {
  return jq_index_blocks(pass, blocks, count, offset, write_stops_by_packing);
}

jq_indexer jq_prepare_indexer(void) {
  if (has_avx512()) return index_with_avx512;
  jq_fill_bit_table(&bit_table);
  return has_avx2() ? index_with_avx2 : index_with_sse2;
}
