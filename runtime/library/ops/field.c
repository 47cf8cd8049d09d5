#include "runtime/library/ops/field.h"

bool jq_equal_unread(jq_value a, jq_value b) {
  jq_value decoded = jq_decoded(a);
  bool is_equal = jq_equal(decoded, b);
  jq_release(decoded);
  return is_equal;
}
