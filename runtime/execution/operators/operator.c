#include "runtime/execution/operators/operator.h"

// In the partial of a scope, this comes before that of each sink whose state is not empty.
typedef struct section {
  uint64_t slot : 16;
  uint64_t size : 48;
} section;

const jq_operator_class jq_no_class = {0};

void jq_init_states(const jq_physical* scope, jq_value* states) {
  for (uint32_t i = 0; i < scope->slots; i++) states[i] = jq_absent();
}

void jq_save_states(const jq_physical* scope, jq_value* states, jq_buffer* out, jq_packer* packer) {
  for (const jq_physical* sink = scope->first; sink; sink = sink->next) {
    if (jq_is_absent(states[sink->slot])) continue;
    size_t start = out->length;
    jq_pack_word(out, 0);
    sink->methods->save(sink, states + sink->slot, out, packer);
    *(section*)(out->bytes + start) = (section){sink->slot, out->length - start - sizeof(section)};
  }
}

void jq_merge_states(const jq_physical* scope, jq_value* states, jq_text partial) {
  jq_physical* sink = scope->first;
  for (size_t offset = 0; offset < partial.length;) {
    section header = *(const section*)(partial.bytes + offset);
    while (sink->slot != header.slot) sink = sink->next;
    sink->methods->merge(sink, states + sink->slot, (jq_text){partial.bytes + offset + sizeof header, header.size});
    offset += sizeof header + header.size;
  }
}

jq_value jq_finish_states(const jq_physical* scope, jq_value* states) {
  jq_array_block* block = jq_block(jq_array_with_capacity(scope->sinks));
  for (jq_physical* sink = scope->first; sink; sink = sink->next)
    block->items[block->length++] = sink->methods->finish(sink, states + sink->slot);
  return jq_make(jq_head(block, JQ_ARRAY | JQ_TAG_COUNTED | JQ_ARRAY_IS_HANDLE), jq_extent(0, scope->sinks));
}

void jq_clear_states(const jq_physical* scope, jq_value* states) {
  for (const jq_physical* sink = scope->first; sink; sink = sink->next) {
    if (sink->methods->discard && !jq_is_absent(states[sink->slot])) sink->methods->discard(sink, states + sink->slot);
  }
  for (uint32_t i = 0; i < scope->slots; i++) jq_set_slot(&states[i], jq_absent());
}
