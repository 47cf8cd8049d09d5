// Objects as lists of keys and of entries.
#include <pthread.h>

#include "runtime/core/program/error.h"
#include "runtime/core/value/object.h"
#include "runtime/library/builtins/primitives.h"
#include "runtime/library/builtins/support.h"
#include "runtime/library/ops/index.h"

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

// The key of an object that is an entry, under any of jq's names for it. It need not be a string.
static jq_value entry_key(jq_value entry) {
  jq_value key = jq_object_get(entry, JQ_WORD("key"));
  if (!jq_is_truthy(key)) key = jq_object_get(entry, JQ_WORD("Key"));
  if (!jq_is_truthy(key)) key = jq_object_get(entry, JQ_WORD("name"));
  if (!jq_is_truthy(key)) key = jq_object_get(entry, JQ_WORD("Name"));
  return key;
}

static jq_value entry_value(jq_value entry) {
  jq_value value = jq_object_get_or(entry, JQ_WORD("value"), jq_absent());
  return jq_is_absent(value) ? jq_object_get(entry, JQ_WORD("Value")) : value;
}

// The members of an entry that is `{key, value}` with a string for its key, or NULL.
static inline const jq_member* usual_members(jq_value entry) {
  if (!jq_is(entry, JQ_OBJECT) || jq_is_view(entry) || jq_size(entry) != 2) return NULL;
  const jq_member* members = jq_object_members(entry);
  bool is_usual = jq_same_bits(members[0].key, JQ_WORD("key")) && jq_same_bits(members[1].key, JQ_WORD("value"));
  return is_usual && jq_is(members[0].value, JQ_STRING) ? members : NULL;
}

// Returns false, and changes nothing, if `entry` has no string for a key.
static inline bool set_entry(jq_value* object, jq_value entry) {
  const jq_member* members = usual_members(entry);
  if (JQ_LIKELY(members)) {
    *object = jq_object_set(*object, members[0].value, jq_retain(members[1].value));
    return true;
  }
  jq_value key = jq_is(entry, JQ_OBJECT) ? entry_key(entry) : jq_null();
  if (jq_is(key, JQ_STRING)) *object = jq_object_set(*object, key, entry_value(entry));
  jq_release(key);
  return jq_is(key, JQ_STRING);
}

// For an entry that set_entry has refused.
JQ_COLD static jq_value raise_bad_entry(jq_value entry) {
  jq_value key = jq_is(entry, JQ_OBJECT) ? entry_key(entry) : jq_op_index(entry, JQ_WORD("key"));
  if (!jq_is_failed(key)) jq_raisef("Cannot use %V as object key", key);
  jq_release(key);
  return jq_failed();
}

jq_value jq_op_from_entries(jq_value entries) {
  if (!jq_is_container(entries)) return jq_op_child_count(entries);
  jq_value object = jq_object_with_capacity(jq_size(entries));
  for (uint32_t i = 0; i < jq_size(entries) && !jq_is_failed(object); i++) {
    jq_value entry = jq_value_at(entries, i);
    if (!set_entry(&object, entry)) {
      jq_release(object);
      object = raise_bad_entry(entry);
    }
    jq_release(entry);
  }
  return object;
}

// The steps of `with_entries`, whose `sum` is the object so far. They never raise, because jq would first compute the
// later entries, and raise their errors. The sum becomes an array of the first bad entry, for `from_entries` to refuse.

jq_value jq_op_add_member(jq_value sum, jq_value key, jq_value value) {
  enum { USUAL_SIZE = 8 };
  if (JQ_UNLIKELY(jq_size(sum) == 0)) sum = jq_object_unshare(sum, USUAL_SIZE);
  if (JQ_LIKELY(jq_is(sum, JQ_OBJECT))) return jq_object_set(sum, key, value);
  jq_release(value);
  return sum;
}

jq_value jq_op_add_entry(jq_value sum, jq_value entry) {
  if (jq_is(sum, JQ_ARRAY) || set_entry(&sum, entry)) return sum;
  jq_release(sum);
  return jq_array_push(jq_empty_array(), jq_retain(entry));
}
