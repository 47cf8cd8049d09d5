// Hash indexes for loops that search a container by equality.
//
// Such a loop computes a key from each child, and compares it with the value that it wants. An index only lets the loop
// skip children whose key is sure to differ: the loop still decides what is equal. The loop also fills the index in, by
// showing it each key that it computes, so a key may be any pure function of the child.
//
//     index = search_index(site, container)
//     for (position = 0; position < size; position = next_candidate(index, position, key, wanted)) ...
//
// A position that no search has passed is always a candidate, so a child that raises an error still does. An index
// holds only hashes, which keeps NaN, `1.0` and integers past 2^53 right.
#pragma once

#include "runtime/core/value/number.h"
#include "runtime/library/reuse/primitives.h"

JQ_BEGIN_C

// The index of `container` for the keys that are computed at `site`, which is a string. While one would not pay it is
// null, or a number under which the steps of the search are counted. `site` is any number that no other loop has, and
// `searches` is how many the caller is about to make. The caller owns the result.
jq_value jq_search_index(uint64_t site, jq_value container, uint32_t searches);

// The site of loops whose keys are the children themselves, as in `index`, `indices` and array subtraction.
enum { JQ_WHOLE_CHILDREN = 0 };

enum { JQ_STEPS_PER_COUNT = 32 };

// The slow paths of jq_next_candidate.
void jq_count_search_steps(jq_value watch);
uint32_t jq_consult_index(jq_value index, uint32_t position, jq_value key, jq_value wanted);

// The first position after `position`, whose key is `key`, where the key may equal `wanted`. It is the size, or more,
// if there is none. A child that the loop has passed over without calling this has no key, and is never a candidate
// again.
JQ_INLINE uint32_t jq_next_candidate(jq_value index, uint32_t position, jq_value key, jq_value wanted) {
  if (JQ_UNLIKELY(jq_is(index, JQ_STRING))) return jq_consult_index(index, position, key, wanted);
  // The positions that count are scattered, since an earlier test may let only every other child get here.
  if (jq_is(index, JQ_NUMBER) && JQ_UNLIKELY((position + 1) * 0x9E3779B1U <= UINT32_MAX / JQ_STEPS_PER_COUNT))
    jq_count_search_steps(index);
  return position + 1;
}

JQ_INLINE jq_value jq_op_next_candidate(jq_value index, jq_value position, jq_value key, jq_value wanted) {
  return jq_number(jq_next_candidate(index, (uint32_t)jq_number_value(position), key, wanted));
}

// For a turn with several tests. `nearest` starts as 0, and is the first position that any test so far may pass at.
// After a test that has passed, the turn may leave out the others, so nothing can be skipped.
JQ_INLINE jq_value jq_op_nearer_candidate(jq_value nearest, jq_value candidate, jq_value has_passed) {
  if (jq_is_truthy(has_passed)) return jq_number(1);
  double known = jq_number_value(nearest), found = jq_number_value(candidate);
  return jq_number(known > 0 && known < found ? known : found);
}

// Where the loop goes after such a turn, given the position that follows it.
JQ_INLINE jq_value jq_op_skip_to_candidate(jq_value following, jq_value nearest) {
  return jq_number(__builtin_fmax(jq_number_value(following), jq_number_value(nearest)));
}

// For tests: indexes every container from its first search. Call it before any thread starts.
void jq_force_search_indexes(void);

// Releases this thread's indexes, and the containers that they keep alive.
void jq_forget_searches(void);

// How many indexes have been made, for --stats.
size_t jq_search_index_count(void);

JQ_END_C
