// What native code can inline or call: the inline functions, and a declaration of every primitive.
#include "runtime/inline.c"  // NOLINT(bugprone-suspicious-include)
#include "runtime/primitives.h"

const void* const jq_declarations[] = {
#define JQ_PRIMITIVE(name, arity, operands, result, flags) jq_op_##name,
#include "runtime/primitives.def"
    jq_recursion_too_deep};
