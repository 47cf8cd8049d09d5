// Numbers: a double, and the literal where it came from text.
//
// A literal of at most JQ_SHORT_LITERAL_DIGITS digits that jq prints without an exponent is held as its scale, the
// count of digits after the point: the double then determines the digits. Any other literal is boxed.
#pragma once

#include <string.h>

#include "runtime/core/value/value.h"

JQ_BEGIN_C

enum { JQ_SHORT_LITERAL_DIGITS = 15 };

typedef struct jq_literal_block {
  uint32_t references;
  uint32_t length;
  char text[];  // jq's canonical spelling.
} jq_literal_block;

// A computed number, which has no literal.
JQ_INLINE jq_value jq_number(double number) {
  uint64_t bits;
  memcpy(&bits, &number, sizeof bits);
  return jq_make(JQ_NUMBER, bits);
}

JQ_INLINE double jq_number_value(jq_value number) {
  double result;
  memcpy(&result, &number.body, sizeof result);
  return result;
}

// Whether `value` is a number that is not boxed. It needs no release, and its double alone decides comparisons.
JQ_INLINE bool jq_is_plain_number(jq_value value) { return (value.head & (JQ_TAG_KIND | JQ_TAG_BOXED)) == JQ_NUMBER; }
JQ_INLINE bool jq_is_literal(jq_value number) { return (number.head & JQ_TAG_LITERAL) != 0; }

// A literal that is printed with `scale` digits after the point.
JQ_INLINE jq_value jq_short_literal(double number, unsigned scale) {
  return jq_make((unsigned)JQ_NUMBER | JQ_TAG_LITERAL | scale << 8, jq_number(number).body);
}

JQ_INLINE unsigned jq_literal_scale(jq_value short_literal) { return (uint8_t)(short_literal.head >> 8); }

// A literal that is printed as `canonical`, which is copied. `number` is its value for arithmetic.
jq_value jq_boxed_literal(double number, jq_text canonical);

// The text is borrowed from `number`.
JQ_INLINE jq_text jq_boxed_literal_text(jq_value number) {
  const jq_literal_block* block = (const jq_literal_block*)jq_block(number);
  jq_text text = {block->text, block->length};
  return text;
}

JQ_END_C
