#include "runtime/execution/loop/evaluation.h"

// The first results are written soon, for `| head`, and later ones in large blocks.
enum { LARGEST_SPILL = 256 << 10 };

void jq_spill(jq_evaluator* self) {
  if (self->results == &self->hold.latest) jq_hold_spill(&self->hold, self->session->options->held_in_memory);
  if (!self->spill(self)) self->is_unwanted = true;
  if (self->spill_step < LARGEST_SPILL) self->spill_step *= 2;
  jq_direct_results(self, self->results);
}

void jq_direct_results(jq_evaluator* self, jq_buffer* results) {
  self->results = results;
  self->spill_at = self->is_unwanted ? 0 : results->length + self->spill_step;
}
