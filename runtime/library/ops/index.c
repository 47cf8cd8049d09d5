#include "runtime/library/ops/index.h"

#include <math.h>

#include "runtime/core/program/error.h"
#include "runtime/core/value/compare.h"
#include "runtime/library/reuse/characters.h"
#include "runtime/library/reuse/searches.h"

// jq's message leaves out a key of this many bytes or more.
enum { LONG_KEY = 30 };

static jq_value start_key(void) { return jq_string("start", strlen("start")); }
static jq_value end_key(void) { return jq_string("end", strlen("end")); }

void jq_raise_not_iterable(jq_value value) { jq_raisef("Cannot iterate over %V", value); }

static jq_value cannot_index(jq_value container, jq_value key) {
  if (!jq_is(key, JQ_STRING) || jq_string_length(key) >= LONG_KEY) {
    return jq_raisef("Cannot index %K with %K", container, key);
  }
  // As in jq, a NUL ends the key.
  char shown[LONG_KEY] = {0};
  memcpy(shown, jq_string_text(&key).bytes, jq_string_length(key));
  return jq_raisef("Cannot index %K with string \"%s\"", container, shown);
}

int64_t jq_array_position(jq_value number, uint32_t size) {
  double wanted = jq_number_value(number);
  if (!(wanted > INT32_MIN)) return INT32_MIN;
  int64_t position = wanted < INT32_MAX ? (int64_t)wanted : INT32_MAX;
  return position < 0 ? position + size : position;
}

static double clamped_bound(jq_value bound, uint32_t size, uint32_t omitted) {
  double position = jq_number_value(bound);
  if (jq_is(bound, JQ_NULL) || isnan(position)) return omitted;
  if (position < 0) position += size;
  if (position < 0) return 0;
  return position < size ? position : size;
}

static bool is_bound(jq_value bound) { return jq_is(bound, JQ_NULL) || jq_is(bound, JQ_NUMBER); }

static bool find_bounds(jq_value from, jq_value to, uint32_t size, jq_bounds* bounds) {
  if (!is_bound(from) || !is_bound(to)) {
    jq_raisef("Array/string slice indices must be integers");
    return false;
  }
  bounds->start = (uint32_t)clamped_bound(from, size, 0);
  bounds->end = (uint32_t)ceil(clamped_bound(to, size, size));
  if (bounds->end < bounds->start) bounds->end = bounds->start;
  return true;
}

bool jq_slice_bounds(jq_value key, uint32_t size, jq_bounds* bounds) {
  jq_value from = jq_object_get_or(key, start_key(), jq_absent()), to = jq_object_get_or(key, end_key(), jq_absent());
  bool valid = find_bounds(from, to, size, bounds);
  jq_release(from);
  jq_release(to);
  return valid;
}

static bool counts_from_end(jq_value bound) { return jq_is(bound, JQ_NUMBER) && jq_number_value(bound) < 0; }

static jq_value substring(jq_value string, jq_value from, jq_value to) {
  // Other bounds only need clamping, for which the length in bytes will do.
  size_t size = counts_from_end(from) || counts_from_end(to) ? jq_character_count(string) : jq_string_length(string);
  jq_bounds bounds;
  return find_bounds(from, to, size, &bounds) ? jq_character_slice(string, bounds.start, bounds.end) : jq_failed();
}

jq_value jq_op_slice(jq_value value, jq_value from, jq_value to) {
  jq_bounds bounds;
  switch (jq_kind_of(value)) {
    case JQ_NULL: return value;
    case JQ_ARRAY:
      return find_bounds(from, to, jq_size(value), &bounds) ? jq_array_slice(value, bounds.start, bounds.end)
                                                            : jq_failed();
    case JQ_STRING: return substring(value, from, to);
    default: return cannot_index(value, jq_empty_object());
  }
}

// The `{start, end}` object that stands for a slice in a path.
jq_value jq_op_slice_key(jq_value from, jq_value to) {
  return jq_object_set(jq_object_set(jq_object_with_capacity(2), start_key(), from), end_key(), to);
}

static jq_value slice_by_key(jq_value value, jq_value key) {
  jq_value from = jq_object_get_or(key, start_key(), jq_absent()), to = jq_object_get_or(key, end_key(), jq_absent());
  jq_value slice = jq_op_slice(value, from, to);
  jq_release(from);
  jq_release(to);
  return slice;
}

static bool can_index(jq_value container, jq_value key) {
  static const uint8_t keys_by_container[JQ_INTERNAL + 1] = {
      [JQ_NULL] = 1 << JQ_NUMBER | 1 << JQ_STRING | 1 << JQ_OBJECT,
      [JQ_STRING] = 1 << JQ_OBJECT,
      [JQ_ARRAY] = 1 << JQ_NUMBER | 1 << JQ_ARRAY | 1 << JQ_OBJECT,
      [JQ_OBJECT] = 1 << JQ_STRING,
  };
  return keys_by_container[jq_kind_of(container)] >> jq_kind_of(key) & 1;
}

// Whether the elements of `needle` after its first follow the one at `start`.
static bool rest_occurs_at(jq_value array, uint32_t start, jq_value needle) {
  bool equal = true;
  for (uint32_t i = 1; equal && i < jq_size(needle); i++) {
    jq_value element = jq_array_get(array, start + i);
    jq_value wanted = jq_array_get(needle, i);
    equal = jq_equal(element, wanted);
    jq_release(element);
    jq_release(wanted);
  }
  return equal;
}

// Every position at which the elements of `needle` occur in a row in `array`.
static jq_value array_indices(jq_value array, jq_value needle) {
  jq_value positions = jq_empty_array();
  if (jq_size(needle) == 0) return positions;
  jq_value index = jq_search_index(JQ_WHOLE_CHILDREN, array, 1), first = jq_array_get(needle, 0);
  for (uint32_t start = 0; start + jq_size(needle) <= jq_size(array);) {
    jq_value element = jq_array_get(array, start);
    if (jq_equal(element, first) && rest_occurs_at(array, start, needle))
      positions = jq_array_push(positions, jq_number(start));
    start = jq_next_candidate(index, start, element, first);
    jq_release(element);
  }
  jq_release(first);
  jq_release(index);
  return positions;
}

jq_value jq_index(jq_value container, jq_value key) {
  if (jq_is(container, JQ_OBJECT) && jq_is(key, JQ_STRING)) return jq_object_get(container, key);
  if (!can_index(container, key)) return cannot_index(container, key);
  if (jq_is(container, JQ_NULL)) return container;
  if (jq_is(key, JQ_OBJECT)) return slice_by_key(container, key);
  if (jq_is(key, JQ_ARRAY)) return array_indices(container, key);
  int64_t position = jq_array_position(key, jq_size(container));
  return position >= 0 && position < jq_size(container) ? jq_array_get(container, position) : jq_null();
}

// `.[key]?`: absent where `.[key]` would raise.
jq_value jq_op_try_index(jq_value container, jq_value key) {
  if (!can_index(container, key)) return jq_absent();
  jq_value part = jq_op_index(container, key);
  if (!jq_is_failed(part)) return part;
  jq_release(jq_take_error());
  return jq_absent();
}
