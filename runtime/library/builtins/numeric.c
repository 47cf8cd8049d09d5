// The builtins that come from the C library of mathematics.
#include "runtime/library/builtins/numeric.h"

#include <math.h>

#include "runtime/core/program/error.h"
#include "runtime/core/value/array.h"
#include "runtime/library/builtins/primitives.h"

jq_value jq_number_required(jq_value operand) { return jq_raisef("%V number required", operand); }

jq_value jq_op_nan(jq_value input) {
  (void)input;
  return jq_number(NAN);
}

jq_value jq_op_infinite(jq_value input) {
  (void)input;
  return jq_number(INFINITY);
}

// A builtin of its input, `x`.
#define OF_INPUT(name, result)                                      \
  jq_value jq_op_##name(jq_value input) {                           \
    if (!jq_is(input, JQ_NUMBER)) return jq_number_required(input); \
    double x = jq_number_value(input);                              \
    return result;                                                  \
  }

// A builtin of its two arguments, `x` and `y`.
#define OF_ARGUMENTS(name, result)                                         \
  jq_value jq_op_##name(jq_value input, jq_value first, jq_value second) { \
    (void)input;                                                           \
    if (!jq_is(first, JQ_NUMBER)) return jq_number_required(first);        \
    if (!jq_is(second, JQ_NUMBER)) return jq_number_required(second);      \
    double x = jq_number_value(first);                                     \
    double y = jq_number_value(second);                                    \
    return jq_number(result);                                              \
  }

#define UNARY(name) OF_INPUT(name, jq_number(name(x)))
#define BINARY(name) OF_ARGUMENTS(name, name(x, y))

UNARY(acos)
UNARY(acosh)
UNARY(asin)
UNARY(asinh)
UNARY(atan)
UNARY(atanh)
UNARY(cbrt)
UNARY(cos)
UNARY(cosh)
UNARY(erf)
UNARY(erfc)
UNARY(exp)
UNARY(exp10)
UNARY(exp2)
UNARY(expm1)
UNARY(j0)
UNARY(j1)
UNARY(log)
UNARY(log10)
UNARY(log1p)
UNARY(log2)
UNARY(logb)
UNARY(nearbyint)
UNARY(rint)
UNARY(significand)
UNARY(sin)
UNARY(sinh)
UNARY(tan)
UNARY(tanh)
UNARY(tgamma)
UNARY(y0)
UNARY(y1)

BINARY(atan2)
BINARY(copysign)
BINARY(fdim)
BINARY(fmod)
BINARY(hypot)
BINARY(nextafter)
BINARY(pow)
BINARY(remainder)
BINARY(scalb)

// C leaves open which of two zeros these give. jq gives the first.
OF_ARGUMENTS(fmin, x == y ? x : fmin(x, y))
OF_ARGUMENTS(fmax, x == y ? x : fmax(x, y))

OF_ARGUMENTS(ldexp, ldexp(x, jq_truncate_to_int32(y)))
OF_ARGUMENTS(scalbln, scalbln(x, jq_truncate_to_int64(y)))
OF_ARGUMENTS(jn, jn(jq_truncate_to_int32(x), y))
OF_ARGUMENTS(yn, yn(jq_truncate_to_int32(x), y))

static jq_value pair(double first, double second) {
  return jq_array_of((jq_value[]){jq_number(first), jq_number(second)}, 2);
}

static jq_value with_integer_result(double (*function)(double, int*), double x) {
  int second = 0;
  double first = function(x, &second);
  return pair(first, second);
}

static jq_value fraction_and_whole(double x) {
  double whole;
  double fraction = modf(x, &whole);
  return pair(fraction, whole);
}

OF_INPUT(frexp, with_integer_result(frexp, x))
OF_INPUT(lgamma_r, with_integer_result(lgamma_r, x))
OF_INPUT(modf, fraction_and_whole(x))

// Plain lgamma writes to a global.
OF_INPUT(lgamma, jq_number(lgamma_r(x, &(int){0})))

jq_value jq_op_fma(jq_value input, jq_value factor, jq_value other_factor, jq_value addend) {
  (void)input;
  if (!jq_is(factor, JQ_NUMBER)) return jq_number_required(factor);
  if (!jq_is(other_factor, JQ_NUMBER)) return jq_number_required(other_factor);
  if (!jq_is(addend, JQ_NUMBER)) return jq_number_required(addend);
  return jq_number(fma(jq_number_value(factor), jq_number_value(other_factor), jq_number_value(addend)));
}
