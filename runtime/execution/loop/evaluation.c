#include "runtime/execution/loop/evaluation.h"

// The first results are written soon, for `| head`, and later ones in large blocks.
enum { LARGEST_FLUSH = 256 << 10 };

void jq_flush_results(jq_evaluator* self) {
  if (!self->flush(self)) self->is_unwanted = true;
  if (self->flush_step < LARGEST_FLUSH) self->flush_step *= 2;
  self->flush_at = self->is_unwanted ? 0 : self->results->length + self->flush_step;
}
