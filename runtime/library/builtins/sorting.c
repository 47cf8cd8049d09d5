// Sorting, grouping, and least and greatest elements.
//
// `sort_by(f)` and its kin order elements by the array `[f]`. That nearly always has one element, so jq_op_sort_key
// keeps just the element, which spares an array for each key. A key that is still an array is called bracketed.
#include "runtime/core/base/memory.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/array.h"
#include "runtime/core/value/compare.h"
#include "runtime/core/value/number.h"
#include "runtime/library/builtins/order.h"
#include "runtime/library/builtins/primitives.h"

// Consumes `outputs`. A result that is not an array stands for the array of just that value.
jq_value jq_op_sort_key(jq_value outputs) {
  if (jq_size(outputs) != 1) return outputs;
  jq_value only = jq_array_get(outputs, 0);
  bool ambiguous = jq_is(only, JQ_ARRAY);
  jq_release(ambiguous ? only : outputs);
  return ambiguous ? outputs : only;
}

// The same for a filter whose one output is `only`.
jq_value jq_op_sort_key_of(jq_value only) { return jq_is(only, JQ_ARRAY) ? jq_array_of(&only, 1) : only; }

int jq_compare_sort_keys(jq_value a, jq_value b) {
  if (jq_is(a, JQ_ARRAY) == jq_is(b, JQ_ARRAY)) return jq_compare(a, b);
  jq_value* bare = jq_is(a, JQ_ARRAY) ? &b : &a;
  *bare = jq_array_push(jq_empty_array(), jq_retain(*bare));
  int order = jq_compare(a, b);
  jq_release(*bare);
  return order;
}

// Consumes an array of results of jq_op_sort_key, and gives them all the same form: with brackets or without.
static jq_value bracket_keys(jq_value keys, bool bracketed) {
  if (jq_size(keys) == 0) return keys;
  keys = jq_array_unshare(keys, 0);
  jq_value* items = jq_array_items(keys);
  for (uint32_t i = 0; i < jq_size(keys); i++) {
    jq_value key = items[i];
    if (bracketed && !jq_is(key, JQ_ARRAY)) items[i] = jq_array_of(&key, 1);
    if (!bracketed && jq_is(key, JQ_ARRAY)) {
      items[i] = jq_array_get(key, 0);
      jq_release(key);
    }
  }
  return keys;
}

jq_value jq_comparable_keys(jq_value keys) {
  if (jq_size(keys) == 0) return keys;
  keys = jq_array_unshare(keys, 0);
  const jq_value* items = jq_array_items(keys);
  bool any_bracketed = false;
  for (uint32_t i = 0; i < jq_size(keys); i++) {
    if (!jq_is(items[i], JQ_ARRAY)) continue;
    if (jq_size(items[i]) != 1) return bracket_keys(keys, true);
    any_bracketed = true;
  }
  return any_bracketed ? bracket_keys(keys, false) : keys;
}

// Raises `message`, showing the keys in brackets as jq has them. Consumes `keys`.
static jq_value reject_keyed(const char* message, jq_value input, jq_value keys) {
  keys = bracket_keys(keys, true);
  jq_raisef(message, input, keys);
  jq_release(keys);
  return jq_failed();
}

// The elements of an array in the order of their keys, on their way into a result.
typedef struct arrangement {
  jq_value* elements;  // Each is moved out or released.
  const jq_value* keys;
  const jq_ranked* order;
  uint32_t count;
} arrangement;

// Where the elements end whose key equals that of the one at `start`.
static uint32_t end_of_group(const arrangement* sorted, uint32_t start) {
  jq_value key = sorted->keys[sorted->order[start].position];
  uint32_t end = start + 1;
  for (; end < sorted->count; end++) {
    jq_ranked next = sorted->order[end];
    // A container that holds a NaN does not compare equal to itself, and yet equals itself.
    if (!next.repeats && !(jq_is_container(key) && jq_equal(key, sorted->keys[next.position]))) break;
  }
  return end;
}

// Moves out the element that sorts at `place`. These reads are scattered, so each prefetches for a later one.
static inline jq_value take(const arrangement* sorted, uint32_t place) {
  enum { LOOKAHEAD = 32 };
  if (place + LOOKAHEAD < sorted->count)
    __builtin_prefetch(&sorted->elements[sorted->order[place + LOOKAHEAD].position]);
  return sorted->elements[sorted->order[place].position];
}

static jq_value take_range(const arrangement* sorted, uint32_t start, uint32_t end) {
  jq_value range = jq_array_with_capacity(end - start);
  for (uint32_t i = start; i < end; i++) range = jq_array_push(range, take(sorted, i));
  return range;
}

static jq_value take_all(const arrangement* sorted) { return take_range(sorted, 0, sorted->count); }

static jq_value take_groups(const arrangement* sorted) {
  jq_value groups = jq_empty_array();
  for (uint32_t start = 0, end; start < sorted->count; start = end) {
    end = end_of_group(sorted, start);
    groups = jq_array_push(groups, take_range(sorted, start, end));
  }
  return groups;
}

static jq_value take_first_of_groups(const arrangement* sorted) {
  jq_value firsts = jq_empty_array();
  for (uint32_t start = 0, end; start < sorted->count; start = end) {
    end = end_of_group(sorted, start);
    firsts = jq_array_push(firsts, take(sorted, start));
    for (uint32_t i = start + 1; i < end; i++) jq_release(take(sorted, i));
  }
  return firsts;
}

// Builds a result, and must move out or release every element.
typedef jq_value (*collector)(const arrangement* sorted);

// Sorts `array` by `keys`, or by its own elements if that is NULL, and returns what `collect` makes of it. Consumes
// `array`.
static jq_value arrange(jq_value array, const jq_value* keys, collector collect) {
  uint32_t count = jq_size(array);
  if (count == 0) return array;
  array = jq_array_unshare(array, 0);
  jq_value* elements = jq_array_items(array);

  size_t order_size = 2 * sizeof(jq_ranked) * count;
  jq_ranked* order = jq_allocate(order_size);
  arrangement sorted = {elements, keys ? keys : elements, order, count};
  jq_order_keys(sorted.keys, count, order);
  jq_value result = collect(&sorted);

  jq_free(order, order_size);
  memset(elements, 0, count * sizeof *elements);  // Nulls, in place of what has moved.
  jq_release(array);
  return result;
}

// Consumes `array` and `keys`.
static jq_value arrange_by(jq_value array, jq_value keys, collector collect) {
  if (!jq_is(array, JQ_ARRAY)) {
    reject_keyed("%V and %V cannot be sorted, as they are not both arrays", array, keys);
    jq_release(array);
    return jq_failed();
  }
  keys = jq_comparable_keys(keys);
  jq_value result = arrange(array, jq_size(keys) ? jq_array_items(keys) : NULL, collect);
  jq_release(keys);
  return result;
}

jq_value jq_op_sort_by_keys(jq_value array, jq_value keys) { return arrange_by(array, keys, take_all); }
jq_value jq_op_group_by_keys(jq_value array, jq_value keys) { return arrange_by(array, keys, take_groups); }
jq_value jq_op_unique_by_keys(jq_value array, jq_value keys) { return arrange_by(array, keys, take_first_of_groups); }

jq_value jq_op_sort(jq_value array) {
  if (jq_is(array, JQ_ARRAY)) return arrange(array, NULL, take_all);
  jq_raisef("%V cannot be sorted, as it is not an array", array);
  jq_release(array);
  return jq_failed();
}

// `unique`, for an array. The prelude sends other inputs to `unique_by(.)`, for its errors.
jq_value jq_op_unique_elements(jq_value array) { return arrange(array, NULL, take_first_of_groups); }

static inline bool is_less(jq_value a, jq_value b) {
  if (jq_is_plain_number(a) && jq_is_plain_number(b))
    return jq_compare_doubles(jq_number_value(a), jq_number_value(b)) < 0;
  return jq_compare(a, b) < 0;
}

// The element with the first of the least keys, or with the last of the greatest. Null if there is none.
static inline jq_value extreme(jq_value array, jq_value keys, bool least) {
  if (jq_size(keys) == 0) return jq_null();
  uint32_t best = 0;
  jq_value best_key = jq_array_get(keys, 0);
  for (uint32_t i = 1; i < jq_size(keys); i++) {
    jq_value key = jq_array_get(keys, i);
    bool better = is_less(key, best_key) == least;
    jq_release(better ? best_key : key);
    best_key = better ? key : best_key;
    best = better ? i : best;
  }
  jq_release(best_key);
  return jq_array_get(array, best);
}

static const char not_iterable[] = "%V and %V cannot be iterated over";

jq_value jq_op_min(jq_value array) {
  return jq_is(array, JQ_ARRAY) ? extreme(array, array, true) : jq_raisef(not_iterable, array, array);
}

jq_value jq_op_max(jq_value array) {
  return jq_is(array, JQ_ARRAY) ? extreme(array, array, false) : jq_raisef(not_iterable, array, array);
}

// Consumes `keys`.
static jq_value extreme_by(jq_value array, jq_value keys, bool least) {
  if (!jq_is(array, JQ_ARRAY)) return reject_keyed(not_iterable, array, keys);
  keys = jq_comparable_keys(keys);
  jq_value result = extreme(array, keys, least);
  jq_release(keys);
  return result;
}

jq_value jq_op_min_by_keys(jq_value array, jq_value keys) { return extreme_by(array, keys, true); }
jq_value jq_op_max_by_keys(jq_value array, jq_value keys) { return extreme_by(array, keys, false); }
