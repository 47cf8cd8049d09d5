// getpath, setpath and delpaths.
#include <stdlib.h>

#include "runtime/core/base/stack.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/compare.h"
#include "runtime/library/ops/update.h"

static jq_value not_a_path(void) { return jq_raisef("Path must be specified as an array"); }

// Where a built container holds the child that `key` plainly names, or NULL. It raises nothing and counts nothing.
static inline jq_value* child_slot(jq_value container, jq_value key) {
  if (jq_is_view(container)) return NULL;
  if (jq_is(container, JQ_OBJECT) && jq_is(key, JQ_STRING)) return jq_object_find(container, key);
  return jq_names_element(container, key) ? jq_array_items(container) + jq_to_position(key) : NULL;
}

// A place on a path, and how many keys lead there.
typedef struct place {
  jq_value* slot;
  uint32_t depth;
} place;

// Follows `path` for as long as it names children of built containers. With `to_write`, those must be unique.
static inline place descend(jq_value* root, jq_value path, bool to_write) {
  place at = {root, 0};
  if (jq_is_view(path)) return at;
  for (; at.depth < jq_size(path) && (!to_write || jq_is_unique(*at.slot)); at.depth++) {
    jq_value* child = child_slot(*at.slot, jq_array_items(path)[at.depth]);
    if (!child) break;
    at.slot = child;
  }
  return at;
}

jq_value jq_op_getpath(jq_value root, jq_value path) {
  if (!jq_is(path, JQ_ARRAY)) return not_a_path();
  place at = descend(&root, path, false);
  jq_value value = jq_retain(*at.slot);
  for (uint32_t i = at.depth; i < jq_size(path) && !jq_is_failed(value); i++) {
    jq_value key = jq_array_get(path, i), child = jq_op_index(value, key);
    jq_release(key);
    jq_release(value);
    value = child;
  }
  return value;
}

// As getpath, but moves the value out if every container on the way is unique. See update.h.
jq_value jq_op_take_path(jq_value root, jq_value path) {
  jq_value* slot = jq_size(path) > 0 ? &root : NULL;
  for (uint32_t i = 0; slot && i < jq_size(path); i++) {
    jq_value key = jq_array_get(path, i);
    slot = jq_unique_slot(*slot, key);
    jq_release(key);
  }
  return slot ? jq_move_out(slot) : jq_op_getpath(root, path);
}

// Consumes `container` and `child`, which may be a failure.
static jq_value put_or_fail(jq_value container, jq_value key, jq_value child) {
  if (!jq_is_failed(child)) return jq_op_put(container, key, child);
  jq_release(container);
  return child;
}

// Sets the part of `value` that the keys of `path` from `depth` on lead to. Consumes `value`, which may be a failure,
// and `replacement`.
static jq_value set_below(jq_value value, jq_value path, uint32_t depth, jq_value replacement) {
  if (jq_is_failed(value) || depth == jq_size(path)) {
    jq_release(jq_is_failed(value) ? replacement : value);
    return jq_is_failed(value) ? value : replacement;
  }
  jq_check_stack();
  jq_value key = jq_array_get(path, depth);
  value = put_or_fail(value, key, set_below(jq_op_take(value, key), path, depth + 1, replacement));
  jq_release(key);
  return value;
}

// The same from the root. The containers that can be changed in place are only passed through.
static jq_value set_path(jq_value root, jq_value path, jq_value replacement) {
  place at = descend(&root, path, true);
  jq_value part = set_below(jq_move_out(at.slot), path, at.depth, replacement);
  if (jq_is_failed(part)) {
    jq_release(root);
    return part;
  }
  *at.slot = part;
  return root;
}

jq_value jq_op_setpath(jq_value root, jq_value path, jq_value replacement) {
  if (jq_is(path, JQ_ARRAY)) return set_path(root, path, replacement);
  jq_release(root);
  jq_release(replacement);
  return not_a_path();
}

// One step of `pick`: gives `target` the value that `source` has at `path`.
jq_value jq_op_copy_path(jq_value target, jq_value source, jq_value path) {
  jq_value part = jq_op_getpath(source, path);
  if (!jq_is_failed(part)) return set_path(target, path, part);
  jq_release(target);
  return part;
}

// How many of the sorted `paths` have the first one's key at `depth`.
static size_t count_with_key(const jq_value* paths, size_t count, uint32_t depth, jq_value key) {
  size_t same = 1;
  for (; same < count; same++) {
    jq_value other = jq_array_get(paths[same], depth);
    bool equal = jq_equal(key, other);
    jq_release(other);
    if (!equal) break;
  }
  return same;
}

// Consumes `value`. The `paths` are sorted, agree up to `depth`, and go further. Elements are removed last, so that
// every path means what it did in the original.
static jq_value delete_below(jq_value value, const jq_value* paths, size_t count, uint32_t depth) {
  jq_check_stack();
  jq_value to_delete = jq_empty_array();
  while (count > 0 && !jq_is_failed(value)) {
    jq_value key = jq_array_get(paths[0], depth);
    size_t group = count_with_key(paths, count, depth, key);
    bool is_last = jq_size(paths[0]) == depth + 1;
    if (is_last && jq_is(value, JQ_OBJECT) && jq_is(key, JQ_STRING)) {
      value = jq_object_delete(value, key);
    } else if (is_last) {
      to_delete = jq_array_push(to_delete, jq_retain(key));
    } else {
      jq_value child = jq_op_take(value, key);
      if (!jq_is(child, JQ_NULL)) {
        value = put_or_fail(value, key, jq_is_failed(child) ? child : delete_below(child, paths, group, depth + 1));
      }
    }
    jq_release(key);
    paths += group;
    count -= group;
  }
  if (jq_size(to_delete) > 0 && !jq_is_failed(value)) value = jq_op_remove_all(value, to_delete);
  jq_release(to_delete);
  return value;
}

static int compare_paths(const void* a, const void* b) { return jq_compare(*(const jq_value*)a, *(const jq_value*)b); }

// An equal array that is built and in order. Paths mostly come in order already.
static jq_value sorted(jq_value paths) {
  paths = jq_is_view(paths) ? jq_array_unshare(jq_retain(paths), 0) : jq_retain(paths);
  for (uint32_t i = 1; i < jq_size(paths); i++) {
    if (compare_paths(jq_array_items(paths) + i - 1, jq_array_items(paths) + i) <= 0) continue;
    paths = jq_array_unshare(paths, 0);
    qsort(jq_array_items(paths), jq_size(paths), sizeof(jq_value), compare_paths);
    break;
  }
  return paths;
}

// Consumes `root`. The empty path sorts first, and deletes everything.
static jq_value delete_sorted(jq_value root, const jq_value* paths, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (jq_is(paths[i], JQ_ARRAY)) continue;
    jq_release(root);
    return jq_raisef("Path must be specified as array, not %K", paths[i]);
  }
  if (jq_size(paths[0]) > 0) return delete_below(root, paths, count, 0);
  jq_release(root);
  return jq_null();
}

jq_value jq_op_delpaths(jq_value root, jq_value paths) {
  if (!jq_is(paths, JQ_ARRAY)) {
    jq_release(root);
    return jq_raisef("Paths must be specified as an array");
  }
  if (jq_size(paths) == 0) return root;
  paths = sorted(paths);
  root = delete_sorted(root, jq_array_items(paths), jq_size(paths));
  jq_release(paths);
  return root;
}
