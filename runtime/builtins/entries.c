// Objects as lists of keys and of entries.
#include <pthread.h>

#include "runtime/builtins/primitives.h"
#include "runtime/builtins/support.h"
#include "runtime/ops/index.h"
#include "runtime/program/error.h"
#include "runtime/value/object.h"

static jq_value has_no_keys(jq_value value) { return jq_raisef("%V has no keys", value); }

static jq_value key_at(jq_value container, uint32_t position) {
  return jq_is(container, JQ_OBJECT) ? jq_object_key_at(container, position) : jq_number(position);
}

jq_value jq_op_keys_unsorted(jq_value container) {
  if (!jq_is_container(container)) return has_no_keys(container);
  jq_value keys = jq_array_with_capacity(jq_size(container));
  for (uint32_t i = 0; i < jq_size(container); i++) keys = jq_array_push(keys, key_at(container, i));
  return keys;
}

jq_value jq_op_keys(jq_value container) {
  jq_value keys = jq_op_keys_unsorted(container);
  return jq_is(container, JQ_OBJECT) ? jq_op_sort(keys) : keys;
}

// A frozen `{key, value}` that all entries copy their keys from.
static jq_value entry_shape;

static void make_entry_shape(void) {
  jq_value entry = jq_object_set(jq_object_with_capacity(2), JQ_WORD("key"), jq_null());
  entry_shape = jq_freeze(jq_object_set(entry, JQ_WORD("value"), jq_null()));
}

jq_value jq_op_to_entries(jq_value container) {
  if (!jq_is_container(container)) return has_no_keys(container);
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, make_entry_shape);
  jq_value entries = jq_array_with_capacity(jq_size(container));
  for (uint32_t i = 0; i < jq_size(container); i++) {
    const jq_value parts[] = {key_at(container, i), jq_value_at(container, i)};
    entries = jq_array_push(entries, jq_object_from_shape(entry_shape, parts));
  }
  return entries;
}

// The key of an entry for `from_entries`, under any of jq's names for it. Raises unless that is a string.
static jq_value entry_key(jq_value entry) {
  jq_value key = jq_op_index(entry, JQ_WORD("key"));
  if (jq_is_failed(key)) return key;
  if (!jq_is_truthy(key)) key = jq_op_index(entry, JQ_WORD("Key"));
  if (!jq_is_truthy(key)) key = jq_op_index(entry, JQ_WORD("name"));
  if (!jq_is_truthy(key)) key = jq_op_index(entry, JQ_WORD("Name"));
  if (jq_is(key, JQ_STRING)) return key;
  jq_raisef("Cannot use %V as object key", key);
  jq_release(key);
  return jq_failed();
}

static jq_value entry_value(jq_value entry) {
  jq_value value = jq_object_get_or(entry, JQ_WORD("value"), jq_absent());
  return jq_is_absent(value) ? jq_object_get(entry, JQ_WORD("Value")) : value;
}

jq_value jq_op_from_entries(jq_value entries) {
  if (!jq_is_container(entries)) return jq_op_child_count(entries);
  jq_value object = jq_object_with_capacity(jq_size(entries));
  for (uint32_t i = 0; i < jq_size(entries); i++) {
    jq_value entry = jq_value_at(entries, i);
    jq_value key = entry_key(entry);
    if (jq_is_failed(key)) {
      jq_release(entry);
      jq_release(object);
      return key;
    }
    object = jq_object_set(object, key, entry_value(entry));
    jq_release(key);
    jq_release(entry);
  }
  return object;
}
