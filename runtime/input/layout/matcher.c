// Choosing among the builds of interpreter.c.
#include "runtime/input/layout/matcher.h"

#include "runtime/core/processor/kernels.h"

extern const jq_match_routines jq_portable_match_routines, jq_tuned_match_routines;

jq_match_routines jq_best_match_routines(void) {
#ifdef JQ_HAS_TUNED_BUILD
  if (jq_runs_tuned_code()) return jq_tuned_match_routines;
#endif
  return jq_portable_match_routines;
}
