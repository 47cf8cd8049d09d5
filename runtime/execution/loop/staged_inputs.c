#include "runtime/execution/loop/staged_inputs.h"

#include "runtime/execution/loop/inputs.h"
#include "runtime/execution/loop/shortcuts.h"
#include "runtime/execution/loop/streaming.h"

static inline jq_value unpack_results(jq_evaluator* self, const jq_entry* entry) {
  const char* parcel = jq_entry_contents(entry);
  jq_parcel_context context = {0};
  jq_value result = jq_unpack(&parcel, &context);
  if (JQ_UNLIKELY(entry->results > 1)) {
    jq_value results = jq_array_push(jq_array_with_capacity(entry->results), result);
    while (jq_size(results) < entry->results) results = jq_array_push(results, jq_unpack(&parcel, &context));
    self->host.deferred_results = results;
    result = jq_deferred();
  }
  if (context.document) jq_parcel_context_clear(&context);
  return result;
}

// One step of reading, where there is no shortcut. Returns false if it has found nothing for the program.
__attribute__((noinline)) static bool read_record(jq_evaluator* self, jq_value* result) {
  jq_value value = jq_null();
  jq_input input = self->stream ? jq_step_stream(self, &value) : jq_step_input(self, &value);
  if (input == JQ_INPUT_RECORD) {
    self->host.deferred_record = value;
    *result = jq_deferred();
  } else if (input != JQ_INPUT_NOTHING_YET) {
    *result = self->stream > JQ_STREAM_COMPLETE ? jq_halt(0) : jq_input_for_program(self, input, value);
  }
  return input != JQ_INPUT_NOTHING_YET;
}

jq_value jq_host_next_staged(jq_host* host) {
  jq_evaluator* self = (jq_evaluator*)host;
  for (;;) {
    const jq_entry* entry = jq_take_shortcut(self);
    jq_value result;
    if (JQ_UNLIKELY(!entry)) {
      if (read_record(self, &result)) return result;
    } else if (entry->results == 0) {
      continue;
    } else if (!self->staging->program->plan.prints_staged_results) {
      return unpack_results(self, entry);
    } else {
      jq_buffer_append(self->results, jq_entry_contents(entry), entry->size);
      if (jq_is_failed(jq_count_result(self, entry->ends_truthy))) return jq_failed();
    }
  }
}
