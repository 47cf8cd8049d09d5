// A stable sort of positions by their keys, in jq's order.
//
// A run of keys that are not yet told apart is given 64-bit ranks which agree with their order, and is sorted on
// those by radix: first on the kind, then on a number's bits or on a string's next bytes. Arrays are sorted on one
// column after another, and objects as arrays. Whatever ranks cannot tell apart is merged with jq_compare.
#include "runtime/library/builtins/order.h"

#include "runtime/core/base/memory.h"
#include "runtime/core/value/compare.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

enum {
  INSERTION_LIMIT = 24,  // Fewer ranks than this are not worth counting.
  RADIX_BITS = 11,
  NAN_RANK = 0,
  RANKED_BYTES = 7,   // Of a string. The rank's last byte says how many there were, or that more follow.
  MAX_COLUMNS = 100,  // Bounds the recursion.
};

// Adjacent entries that are sorted together.
typedef struct run {
  jq_ranked* entries;
  size_t count;
} run;

// The keys that the positions of entries refer to.
typedef struct sorter {
  const jq_value* keys;
  uint32_t count;
  jq_ranked* spare;  // Room for as many entries as there are keys.
} sorter;

static run subrun(run whole, size_t start, size_t end) { return (run){whole.entries + start, end - start}; }
static const jq_value* key_of(const sorter* sorter, jq_ranked entry) { return &sorter->keys[entry.position]; }

// The entries from `start` that share its rank.
static run ties_at(run whole, size_t start) {
  size_t end = start + 1;
  while (end < whole.count && whole.entries[end].rank == whole.entries[start].rank) end++;
  return subrun(whole, start, end);
}

static void mark_repeats(run equal_keys, bool repeats) {
  for (size_t i = 1; i < equal_keys.count; i++) equal_keys.entries[i].repeats = repeats;
}

static void insert_by_rank(run all) {
  for (size_t i = 1; i < all.count; i++) {
    jq_ranked entry = all.entries[i];
    size_t place = i;
    for (; place > 0 && all.entries[place - 1].rank > entry.rank; place--) all.entries[place] = all.entries[place - 1];
    all.entries[place] = entry;
  }
}

// Returns whether the ranks are in order already.
static bool find_range(run all, uint64_t* least, uint64_t* greatest) {
  bool sorted = true;
  *least = *greatest = all.entries[0].rank;
  for (size_t i = 1; i < all.count; i++) {
    uint64_t rank = all.entries[i].rank;
    sorted &= rank >= *greatest;
    *least = rank < *least ? rank : *least;
    *greatest = rank > *greatest ? rank : *greatest;
  }
  return sorted;
}

static int bit_width(uint64_t number) { return 64 - __builtin_clzll(number); }

// Each pass spreads the range that the ranks really span over the buckets, so bits they share cost nothing.
static void sort_by_rank(run all, jq_ranked* spare) {
  if (all.count < INSERTION_LIMIT) {
    insert_by_rank(all);
    return;
  }
  uint64_t least, greatest;
  if (find_range(all, &least, &greatest)) return;
  int bits = bit_width(all.count) < RADIX_BITS ? bit_width(all.count) : RADIX_BITS;
  int shift = bit_width(greatest - least) > bits ? bit_width(greatest - least) - bits : 0;
  size_t buckets = ((greatest - least) >> shift) + 1;

  uint32_t edges[(1 << RADIX_BITS) + 1];
  memset(edges, 0, (buckets + 1) * sizeof *edges);
  for (size_t i = 0; i < all.count; i++) edges[((all.entries[i].rank - least) >> shift) + 1]++;
  for (size_t i = 1; i < buckets; i++) edges[i] += edges[i - 1];
  for (size_t i = 0; i < all.count; i++) spare[edges[(all.entries[i].rank - least) >> shift]++] = all.entries[i];
  memcpy(all.entries, spare, all.count * sizeof *spare);

  for (size_t i = 0, start = 0; shift > 0 && i < buckets; start = edges[i++]) {
    if (edges[i] - start > 1) sort_by_rank(subrun(all, start, edges[i]), spare);
  }
}

void jq_sort_by_rank(jq_ranked* entries, size_t count, jq_ranked* spare) { sort_by_rank((run){entries, count}, spare); }

// With the earlier key as the first operand, NaNs, each below the other, keep their order as they do in jq.
static bool in_order(const sorter* sorter, jq_ranked earlier, jq_ranked later) {
  return jq_compare(*key_of(sorter, earlier), *key_of(sorter, later)) <= 0;
}

static void merge_sort(const sorter* sorter, run all) {
  if (all.count < 2) return;
  size_t half = all.count / 2;
  merge_sort(sorter, subrun(all, 0, half));
  merge_sort(sorter, subrun(all, half, all.count));
  if (in_order(sorter, all.entries[half - 1], all.entries[half])) return;
  const jq_ranked* earlier = memcpy(sorter->spare, all.entries, half * sizeof *all.entries);
  const jq_ranked* later = all.entries + half;
  for (jq_ranked* out = all.entries; out < later; out++) {
    bool earlier_first = later == all.entries + all.count || in_order(sorter, *earlier, *later);
    *out = earlier_first ? *earlier++ : *later++;
  }
}

static void sort_by_comparing(const sorter* sorter, run all) {
  merge_sort(sorter, all);
  for (size_t i = 1; i < all.count; i++) {
    all.entries[i].repeats = jq_compare(*key_of(sorter, all.entries[i - 1]), *key_of(sorter, all.entries[i])) == 0;
  }
}

uint64_t jq_number_rank(double number) {
  if (__builtin_isnan(number)) return NAN_RANK;
  uint64_t bits = jq_number(number + 0.0).body;  // The sum makes the two zeros one.
  return bits >> 63 ? ~bits : bits | 1ULL << 63;
}

static void sort_numbers(const sorter* sorter, run all) {
  bool exact = true;
  for (size_t i = 0; i < all.count; i++) {
    jq_value key = *key_of(sorter, all.entries[i]);
    exact &= jq_is_plain_number(key);
    all.entries[i].rank = jq_number_rank(jq_number_value(key));
  }
  sort_by_rank(all, sorter->spare);
  for (size_t start = 0; start < all.count;) {
    run ties = ties_at(all, start);
    if (exact) {
      mark_repeats(ties, ties.entries->rank != NAN_RANK);
    } else {
      sort_by_comparing(sorter, ties);
    }
    start += ties.count;
  }
}

// The next RANKED_BYTES bytes from `offset`, first byte highest, and then how many there were.
static uint64_t string_rank(const jq_value* string, size_t offset) {
  jq_text text = jq_string_text(string);
  size_t remaining = text.length - offset;
  uint64_t bytes = 0;
  if (jq_is_short_string(*string)) {
    bytes = offset == 0 ? string->head >> 16 | string->body << 48 : string->body >> 8;
  } else if (remaining >= sizeof bytes) {
    memcpy(&bytes, text.bytes + offset, sizeof bytes);
  } else {
    memcpy(&bytes, text.bytes + text.length - sizeof bytes, sizeof bytes);
    bytes >>= 8 * (sizeof bytes - remaining);
  }
  return (__builtin_bswap64(bytes) & ~0xFFULL) | (remaining > RANKED_BYTES ? RANKED_BYTES + 1 : remaining);
}

// The strings agree on their first `offset` bytes.
static void sort_strings(const sorter* sorter, run all, size_t offset) {
  for (; all.count > 1; offset += RANKED_BYTES) {
    for (size_t i = 0; i < all.count; i++) all.entries[i].rank = string_rank(key_of(sorter, all.entries[i]), offset);
    sort_by_rank(all, sorter->spare);
    // Looping on a run that holds most of the strings keeps the recursion shallow.
    run majority = {NULL, 0};
    for (size_t start = 0; start < all.count;) {
      run ties = ties_at(all, start);
      start += ties.count;
      if ((uint8_t)ties.entries->rank <= RANKED_BYTES) {
        mark_repeats(ties, true);
      } else if (ties.count > all.count / 2) {
        majority = ties;
      } else {
        sort_strings(sorter, ties, offset + RANKED_BYTES);
      }
    }
    all = majority;
  }
}

// Room for a value at the position of each key. They start as nulls, and are released with it.
static jq_value* new_column(const sorter* sorter) {
  size_t size = sorter->count * sizeof(jq_value);
  return memset(jq_allocate(size), 0, size);
}

static void free_column(const sorter* sorter, jq_value* column) {
  for (uint32_t i = 0; i < sorter->count; i++) jq_release(column[i]);
  jq_free(column, sorter->count * sizeof(jq_value));
}

// Sorts by kind, and then each kind in its own way. Only with `by_columns` are containers taken apart, which bounds the
// memory to one level.
static void sort_values(const sorter* sorter, run all, bool by_columns);

// The arrays agree on their first `index` elements.
static void sort_columns(const sorter* arrays, run all, uint32_t index, jq_value* column) {
  if (index == MAX_COLUMNS) {
    sort_by_comparing(arrays, all);
    return;
  }
  for (size_t i = 0; i < all.count; i++) {
    jq_value array = *key_of(arrays, all.entries[i]);
    jq_value* cell = &column[all.entries[i].position];
    jq_release(*cell);
    *cell = index < jq_size(array) ? jq_array_get(array, index) : jq_absent();
  }

  const sorter cells = {column, arrays->count, arrays->spare};
  sort_values(&cells, all, false);
  for (size_t start = 0, end = 1; start < all.count; start = end++) {
    jq_value cell = *key_of(&cells, all.entries[start]);
    while (end < all.count && all.entries[end].repeats) end++;
    // Equal cells make equal arrays only where the arrays have ended.
    mark_repeats(subrun(all, start, end), jq_is_absent(cell));
    if (end - start > 1 && !jq_is_absent(cell)) sort_columns(arrays, subrun(all, start, end), index + 1, column);
  }
}

static void sort_arrays(const sorter* arrays, run all) {
  jq_value* column = new_column(arrays);
  sort_columns(arrays, all, 0, column);
  free_column(arrays, column);
}

// An array that sorts as `object` does: its keys in order, a null to end them, then their values.
static jq_value object_as_row(jq_value object) {
  jq_value sorted = jq_object_sorted(object);
  jq_value row = jq_array_with_capacity(2 * (size_t)jq_size(sorted) + 1);
  for (uint32_t i = 0; i < jq_size(sorted); i++) row = jq_array_push(row, jq_object_key_at(sorted, i));
  row = jq_array_push(row, jq_null());
  for (uint32_t i = 0; i < jq_size(sorted); i++) row = jq_array_push(row, jq_object_value_at(sorted, i));
  jq_release(sorted);
  return row;
}

// jq_compare would sort the keys of both objects at every comparison.
static void sort_objects(const sorter* objects, run all) {
  jq_value* rows = new_column(objects);
  for (size_t i = 0; i < all.count; i++)
    rows[all.entries[i].position] = object_as_row(*key_of(objects, all.entries[i]));
  sort_arrays(&(sorter){rows, objects->count, objects->spare}, all);
  free_column(objects, rows);
}

// The order of jq_kind, rotated so that jq_absent(), which marks the end of an array, comes before any element.
static uint64_t kind_rank(jq_value key) { return (key.head + 1) & JQ_TAG_KIND; }

static void sort_values(const sorter* sorter, run all, bool by_columns) {
  for (size_t i = 0; i < all.count; i++) all.entries[i].rank = kind_rank(*key_of(sorter, all.entries[i]));
  sort_by_rank(all, sorter->spare);
  for (size_t start = 0; start < all.count;) {
    run ties = ties_at(all, start);
    start += ties.count;
    if (ties.count == 1) continue;
    switch (jq_kind_of(*key_of(sorter, *ties.entries))) {
      case JQ_NUMBER: sort_numbers(sorter, ties); break;
      case JQ_STRING: sort_strings(sorter, ties, 0); break;
      case JQ_ARRAY: (by_columns ? sort_arrays : sort_by_comparing)(sorter, ties); break;
      case JQ_OBJECT: (by_columns ? sort_objects : sort_by_comparing)(sorter, ties); break;
      default: mark_repeats(ties, true);
    }
  }
}

void jq_order_keys(const jq_value* keys, uint32_t count, jq_ranked* order) {
  if (count == 0) return;
  for (uint32_t i = 0; i < count; i++) order[i] = (jq_ranked){.position = i};
  sort_values(&(sorter){keys, count, order + count}, (run){order, count}, true);
}
