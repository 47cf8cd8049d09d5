#include "runtime/core/value/value.h"

const char* jq_kind_name(jq_kind kind) {
  static const char* const names[] = {"null", "boolean", "boolean", "number", "string", "array", "object", "internal"};
  return names[kind];
}
