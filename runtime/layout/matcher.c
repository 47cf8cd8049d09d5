// Choosing among the builds of interpreter.c.
#include "runtime/layout/matcher.h"

#include "runtime/text/simd.h"

extern const jq_match_routines jq_portable_match_routines, jq_avx2_match_routines;

jq_match_routines jq_best_match_routines(void) {
#ifdef __x86_64__
  if (jq_vector_level() >= JQ_AVX2) return jq_avx2_match_routines;
#endif
  return jq_portable_match_routines;
}
