#include "runtime/core/value/compare.h"

#include "runtime/core/base/stack.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/number_text.h"
#include "runtime/core/value/object.h"

static int compare_numbers(jq_value a, jq_value b) {
  int order = jq_compare_doubles(jq_number_value(a), jq_number_value(b));
  bool digits_decide = order == 0 && ((a.head | b.head) & JQ_TAG_BOXED) && jq_is_literal(a) && jq_is_literal(b);
  return digits_decide ? jq_compare_literals(a, b) : order;
}

static bool equal_consuming(jq_value a, jq_value b) {
  bool equal = jq_equal(a, b);
  jq_release(a);
  jq_release(b);
  return equal;
}

static bool containers_equal(jq_value a, jq_value b) {
  if (jq_size(a) != jq_size(b)) return false;
  // As in jq, a container equals itself even if it holds a NaN.
  if (jq_same_bits(a, b)) return true;
  jq_check_stack();
  for (uint32_t i = 0; i < jq_size(a); i++) {
    if (jq_is(a, JQ_ARRAY)) {
      if (!equal_consuming(jq_array_get(a, i), jq_array_get(b, i))) return false;
      continue;
    }
    jq_value key = jq_object_key_at(a, i);
    bool equal = equal_consuming(jq_object_value_at(a, i), jq_object_get_or(b, key, jq_absent()));
    jq_release(key);
    if (!equal) return false;
  }
  return true;
}

bool jq_equal(jq_value a, jq_value b) {
  if (jq_kind_of(a) != jq_kind_of(b)) return false;
  switch (jq_kind_of(a)) {
    case JQ_NUMBER: return compare_numbers(a, b) == 0;
    case JQ_STRING: return jq_string_equals(a, b);
    case JQ_ARRAY:
    case JQ_OBJECT: return containers_equal(a, b);
    default: return true;
  }
}

static int compare_sizes(jq_value a, jq_value b) { return (jq_size(a) > jq_size(b)) - (jq_size(a) < jq_size(b)); }
static uint32_t smaller_size(jq_value a, jq_value b) { return jq_size(a) < jq_size(b) ? jq_size(a) : jq_size(b); }

static int compare_children(jq_value a, jq_value b) {
  jq_check_stack();
  for (uint32_t i = 0; i < smaller_size(a, b); i++) {
    jq_value left = jq_value_at(a, i), right = jq_value_at(b, i);
    int order = jq_compare(left, right);
    jq_release(left);
    jq_release(right);
    if (order) return order;
  }
  return compare_sizes(a, b);
}

// By their sorted keys, and then by the values in that order.
static int compare_objects(jq_value a, jq_value b) {
  jq_value left = jq_object_sorted(a), right = jq_object_sorted(b);
  int order = 0;
  for (uint32_t i = 0; order == 0 && i < smaller_size(a, b); i++) {
    order = jq_string_compare(jq_object_members(left)[i].key, jq_object_members(right)[i].key);
  }
  if (order == 0) order = compare_sizes(a, b);
  if (order == 0) order = compare_children(left, right);
  jq_release(left);
  jq_release(right);
  return order;
}

int jq_compare(jq_value a, jq_value b) {
  if (jq_kind_of(a) != jq_kind_of(b)) return (int)jq_kind_of(a) - (int)jq_kind_of(b);
  switch (jq_kind_of(a)) {
    case JQ_NUMBER: return compare_numbers(a, b);
    case JQ_STRING: return jq_string_compare(a, b);
    case JQ_ARRAY: return compare_children(a, b);
    case JQ_OBJECT: return compare_objects(a, b);
    default: return 0;
  }
}
