#include "runtime/core/value/number.h"

#include "runtime/core/base/memory.h"

jq_value jq_boxed_literal(double number, jq_text canonical) {
  jq_literal_block* block = jq_allocate(sizeof *block + canonical.length);
  *block = (jq_literal_block){1, canonical.length};
  memcpy(block->text, canonical.bytes, canonical.length);
  return jq_make(jq_head(block, JQ_NUMBER | JQ_TAG_LITERAL | JQ_TAG_BOXED | JQ_TAG_COUNTED), jq_number(number).body);
}
