// Every primitive of every layer: its name, properties and prototype, which all follow from primitives.def.
#pragma once

#include "runtime/input/reader/parse_site.h"
#include "runtime/library/regex/primitives.h"
#include "runtime/library/reuse/primitives.h"

JQ_BEGIN_C

typedef enum jq_primitive {
#define JQ_PRIMITIVE(name, arity, operands, result, flags) JQ_OP_##name,
#include "runtime/primitives.def"
#undef JQ_PRIMITIVE
  JQ_PRIMITIVE_COUNT
} jq_primitive;

typedef struct jq_primitive_info {
  const char* name;
  const char* operands;
  uint8_t arity;  // 0 for N.
  uint8_t flags;
  uint16_t result;
} jq_primitive_info;

extern const jq_primitive_info jq_primitives[JQ_PRIMITIVE_COUNT];

JQ_END_C
