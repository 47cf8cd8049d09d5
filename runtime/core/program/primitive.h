// What a row of the table of primitives can say. runtime/primitives.def describes the columns.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

// A set of the forms that a value can take.
typedef enum jq_type {
  JQ_T_NONE = 0,
  JQ_T_NULL = 1 << 0,
  JQ_T_FALSE = 1 << 1,
  JQ_T_TRUE = 1 << 2,
  JQ_T_DOUBLE = 1 << 3,  // A number made by jq_number: it has no literal.
  JQ_T_SHORT_LITERAL = 1 << 4,
  JQ_T_BOXED_LITERAL = 1 << 5,
  JQ_T_STRING = 1 << 6,
  JQ_T_ARRAY = 1 << 7,
  JQ_T_OBJECT = 1 << 8,
  JQ_T_INTERNAL = 1 << 9,

  JQ_T_BOOLEAN = JQ_T_FALSE | JQ_T_TRUE,
  JQ_T_PLAIN_NUMBER = JQ_T_DOUBLE | JQ_T_SHORT_LITERAL,
  JQ_T_NUMBER = JQ_T_PLAIN_NUMBER | JQ_T_BOXED_LITERAL,
  JQ_T_CONTAINER = JQ_T_ARRAY | JQ_T_OBJECT,
  JQ_T_COUNTED = JQ_T_BOXED_LITERAL | JQ_T_STRING | JQ_T_CONTAINER,
  JQ_T_ANY = JQ_T_INTERNAL - 1,
} jq_type;

// What the passes may assume of a primitive, and who may call it.
typedef enum jq_primitive_flag {
  JQ_PURE = 0,
  JQ_PUBLIC = 1 << 0,        // Programs can call it by name.
  JQ_RAISES = 1 << 1,        // May return jq_failed().
  JQ_MAY_BE_EMPTY = 1 << 2,  // May return jq_absent(), which jq code sees as no output.
  JQ_EFFECT = 1 << 3,        // Reads or changes the world, so it is never folded, moved or dropped.
  JQ_UNBOUNDED = 1 << 4,     // Small operands can cost much time or memory, so it is not folded.
  JQ_GUARDED = 1 << 5,       // Safe only after a check of its operands, so it is not folded: dead code may have any.
  JQ_PINNED = 1 << 6,  // Never folded, moved or dropped either, but nothing outside the term can tell that it ran.
} jq_primitive_flag;

// Turns a row into the prototype of its function. Each folder's primitives.h applies it to that folder's rows.
#define JQ_DECLARE_PRIMITIVE(name, arity, operands, result, flags) jq_value jq_op_##name(JQ_PARAMETERS_##arity);
#define JQ_PARAMETERS_1 jq_value
#define JQ_PARAMETERS_2 jq_value, jq_value
#define JQ_PARAMETERS_3 jq_value, jq_value, jq_value
#define JQ_PARAMETERS_4 jq_value, jq_value, jq_value, jq_value
#define JQ_PARAMETERS_N const jq_value*, size_t

JQ_END_C
