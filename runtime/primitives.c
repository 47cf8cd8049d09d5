#include "runtime/primitives.h"

enum { N = 0 };

const jq_primitive_info jq_primitives[JQ_PRIMITIVE_COUNT] = {
#define JQ_PRIMITIVE(name, arity, operands, result, flags) {#name, operands, arity, flags, result},
#include "runtime/primitives.def"
#undef JQ_PRIMITIVE
};
