// Calls simdjson through an internal interface of the pinned version.
#include "runtime/core/json/tokenizer.h"

#include <simdjson.h>

#include "runtime/core/base/memory.h"
#include "runtime/core/processor/simd.h"

namespace {

using Kernel = simdjson::internal::dom_parser_implementation;

Kernel* kernel_of(jq_tokenizer* tokenizer) { return reinterpret_cast<Kernel*>(tokenizer); }

void require(simdjson::error_code allocation) {
  if (allocation != simdjson::SUCCESS) jq_require_memory(nullptr);
}

}  // namespace

jq_tokenizer* jq_tokenizer_new() {
  jq_require_simd_kernel();
  std::unique_ptr<Kernel> kernel;
  require(simdjson::get_active_implementation()->create_dom_parser_implementation(0, 1, kernel));
  return reinterpret_cast<jq_tokenizer*>(kernel.release());
}

void jq_tokenizer_free(jq_tokenizer* tokenizer) { delete kernel_of(tokenizer); }

jq_tokenizer_status jq_tokenize(jq_tokenizer* tokenizer, jq_text text, jq_tokens* tokens) {
  Kernel* kernel = kernel_of(tokenizer);
  if (kernel->capacity() < text.length) require(kernel->set_capacity(2 * text.length));
  switch (kernel->stage1(reinterpret_cast<const uint8_t*>(text.bytes), text.length, simdjson::stage1_mode::regular)) {
    case simdjson::SUCCESS:
    case simdjson::EMPTY:
      *tokens = {kernel->structural_indexes.get(), kernel->n_structural_indexes};
      return JQ_TOKENIZED;
    case simdjson::UNCLOSED_STRING: return JQ_ENDS_IN_STRING;
    default: return JQ_NOT_TOKENIZED;
  }
}
