// Group and Distinct: a hash table with the states of the sinks for each key. The result is their handles in the order
// of the keys: a relation, or below another Group an array.
//
// Past the memory limit, the outermost table is saved into a sorter, which from then on takes each key's partials as
// they come. The sort is stable, so they are still merged in the order of the input, on the thread that reads them.
#include "runtime/core/base/memory.h"
#include "runtime/core/value/compare.h"
#include "runtime/core/value/number.h"
#include "runtime/execution/operators/sorter.h"
#include "runtime/library/builtins/order.h"

// Below a Group most tables are tiny, so up to so many keys are simply compared.
enum { MOST_WITHOUT_INDEX = 4, SMALLEST_INDEX = 32, LOOKAHEAD = 8 };

typedef struct entry {
  jq_value key;
  jq_value states[];
} entry;

// In a partial it is followed by the key, and then by the partial of the sinks.
typedef struct saved_entry {
  uint64_t hash : 32;
  uint64_t words : 32;  // Of it all.
} saved_entry;

typedef struct table {
  jq_relation relation;
  jq_physical* sink;
  size_t entry_size;
  jq_buffer entries;
  uint32_t count;
  uint32_t mask;
  uint64_t* index;  // A hash above a position plus one, or 0.
  entry* current;
  uint32_t latest_with_nan;  // Its position plus one.

  // For a total.
  int64_t taken;
  size_t held;
  jq_sorter* sorter;
  jq_ranked* order;
  size_t morsel_size;
} table;

static entry* entry_at(const table* self, size_t position) {
  return (entry*)(self->entries.bytes + position * self->entry_size);
}

static size_t index_size(const table* self) { return (self->mask + (size_t)1) * sizeof *self->index; }

static void add_to_index(table* self, uint64_t item) {
  uint32_t slot = item >> 32 & self->mask;
  while (self->index[slot]) slot = (slot + 1) & self->mask;
  self->index[slot] = item;
}

static void resize_index(table* self, size_t slots) {
  table old = *self;
  self->mask = slots - 1;
  self->index = memset(jq_allocate(index_size(self)), 0, index_size(self));
  if (!old.index) return;
  for (size_t i = 0; i <= old.mask; i++) {
    if (old.index[i]) add_to_index(self, old.index[i]);
  }
  jq_free(old.index, index_size(&old));
}

static table* table_of(const jq_physical* self, jq_value* state) {
  if (JQ_UNLIKELY(jq_is_absent(*state))) {
    table* made = jq_allocate(sizeof *made);
    *made = (table){.sink = (jq_physical*)self, .entry_size = sizeof(entry) + self->slots * sizeof(jq_value)};

    *state = jq_address_value(made);
  }
  return jq_address_in(*state);
}

static entry* add_entry(table* self, jq_value key) {
  jq_buffer* entries = &self->entries;
  if (entries->length == entries->capacity) {
    size_t capacity = entries->capacity ? 2 * entries->capacity : self->entry_size;
    entries->bytes = jq_reallocate(entries->bytes, entries->capacity, capacity);
    entries->capacity = capacity;
  }
  entry* added = entry_at(self, self->count);
  self->entries.length += self->entry_size;
  self->count++;
  added->key = jq_retain(key);
  jq_init_states(self->sink, added->states);
  return added;
}

// Such a key equals only itself, as a container. All would have one hash, so they stay out of the index.
static entry* entry_with_nan(table* self, jq_value key) {
  entry* latest = self->latest_with_nan ? entry_at(self, self->latest_with_nan - 1) : NULL;
  if (latest && jq_equal(latest->key, key)) return latest;
  self->latest_with_nan = self->count + 1;
  return add_entry(self, key);
}

// Returns NULL once the table has been given an index instead.
static entry* find_or_add_unindexed(table* self, jq_value key) {
  if (jq_has_nan(key)) return entry_with_nan(self, key);
  for (uint32_t i = 0; i < self->count; i++) {
    if (jq_equal(entry_at(self, i)->key, key)) return entry_at(self, i);
  }
  if (self->count < MOST_WITHOUT_INDEX) return add_entry(self, key);
  size_t slots = SMALLEST_INDEX;
  while (slots < 4 * (size_t)self->count) slots *= 2;
  resize_index(self, slots);
  for (uint32_t i = 0; i < self->count; i++) {
    if (!jq_has_nan(entry_at(self, i)->key))
      add_to_index(self, (uint64_t)(uint32_t)jq_whole_hash(entry_at(self, i)->key) << 32 | (i + 1));
  }
  return NULL;
}

static inline entry* find_or_add(table* self, jq_value key, uint32_t hash) {
  entry* unindexed = JQ_UNLIKELY(!self->index) ? find_or_add_unindexed(self, key) : NULL;
  if (unindexed) return unindexed;
  uint32_t slot = hash & self->mask;
  for (; self->index[slot]; slot = (slot + 1) & self->mask) {
    if (self->index[slot] >> 32 != hash) continue;
    entry* found = entry_at(self, (uint32_t)self->index[slot] - 1);
    if (jq_is_short_string(key) ? jq_same_bits(found->key, key) : jq_equal(found->key, key)) return found;
  }
  if (JQ_UNLIKELY(!jq_is(key, JQ_STRING) && jq_has_nan(key))) return entry_with_nan(self, key);
  self->index[slot] = (uint64_t)hash << 32 | (self->count + 1);
  if (self->count > self->mask / 2) resize_index(self, (self->mask + (size_t)1) * (self->mask < 1 << 10 ? 4 : 2));
  return add_entry(self, key);
}

static bool take(const jq_physical* self, jq_value* state, jq_value key, jq_value, jq_packer*) {
  table* local = table_of(self, state);
  local->current = find_or_add(local, key, jq_whole_hash(key));
  return false;
}

jq_value* jq_current_group(const jq_value* state) { return ((const table*)jq_address_in(*state))->current->states; }

static void save(const jq_physical* self, jq_value* state, jq_buffer* out, jq_packer* packer) {
  const table* local = jq_address_in(*state);
  for (uint32_t i = 0; i < local->count; i++) {
    entry* saved = entry_at(local, i);
    size_t start = out->length;
    jq_pack_word(out, 0);
    jq_pack(packer, out, saved->key, jq_whole_projection());
    jq_save_states(self, saved->states, out, packer);
    *(saved_entry*)(out->bytes + start) =
        (saved_entry){jq_whole_hash(saved->key), (out->length - start) / sizeof(uint64_t)};
  }
}

static void empty_table(table* self) {
  for (uint32_t i = 0; i < self->count; i++) {
    jq_clear_states(self->sink, entry_at(self, i)->states);
    jq_release(entry_at(self, i)->key);
  }
  jq_free(self->order, self->order ? 2 * (size_t)self->count * sizeof *self->order : 0);
  jq_free(self->index, self->index ? index_size(self) : 0);
  jq_buffer_free(&self->entries);
  self->index = NULL;
  self->count = 0;
  if (!self->sink->is_nested && self->held) self->sink->query->account.held -= self->held;
  self->held = 0;
}

static void move_to_sorter(table* self) {
  jq_query* query = self->sink->query;
  jq_packer packer = {&query->pins, query->format->copies_views};
  self->sorter = jq_sorter_new(query, true);
  jq_buffer row = jq_scratch();
  for (uint32_t i = 0; i < self->count; i++, row.length = 0) {
    jq_begin_keyed_row(&row, entry_at(self, i)->key, &packer);
    jq_save_states(self->sink, entry_at(self, i)->states, &row, &packer);
    jq_end_keyed_row(&row, 0);
    jq_sorter_add(self->sorter, (jq_text){row.bytes, row.length}, 1);
  }
  jq_scratch_discard(&row);
  // The small blocks that the states free stay with the allocator, so they still count.
  int64_t before = jq_own_heap.taken;
  empty_table(self);
  int64_t given_back = before - jq_own_heap.taken;
  query->charged -= given_back;
  query->account.held += self->held = self->taken > given_back ? self->taken - given_back : 0;
}

static const char* after(const char* saved) { return saved + ((const saved_entry*)saved)->words * sizeof(uint64_t); }

static void merge_into_sorter(table* self, jq_text partial) {
  jq_buffer rows = jq_scratch();
  size_t count = 0;
  for (const char* next = partial.bytes; next < partial.bytes + partial.length; next = after(next), count++) {
    const char* sinks = next + sizeof(saved_entry);
    jq_value key = jq_unpack(&sinks, &self->sink->query->pins);
    size_t start = jq_begin_keyed_row(&rows, key, &(jq_packer){&self->sink->query->pins});
    jq_buffer_append(&rows, sinks, after(next) - sinks);
    jq_end_keyed_row(&rows, start);
    jq_release(key);
  }
  jq_sorter_add(self->sorter, (jq_text){rows.bytes, rows.length}, count);
  jq_scratch_discard(&rows);
}

// Runs ahead of the merge, and fetches the slot of one key and the entry of an earlier one. Returns the next.
static const char* prefetch(const table* self, const char* next, const char* end, bool wants_entry) {
  if (next >= end || !self->index) return end;
  const uint64_t* slot = &self->index[((const saved_entry*)next)->hash & self->mask];
  if (!wants_entry) __builtin_prefetch(slot);
  for (size_t offset = 0; wants_entry && *slot && offset < self->entry_size + 63; offset += 64)
    __builtin_prefetch((const char*)entry_at(self, (uint32_t)*slot - 1) + offset);
  return after(next);
}

static void merge_into_table(table* self, jq_text partial) {
  const char *end = partial.bytes + partial.length, *for_slot = partial.bytes, *for_entry = partial.bytes;
  for (int i = 0; i < 2 * LOOKAHEAD; i++) for_slot = prefetch(self, for_slot, end, false);
  for (int i = 0; i < LOOKAHEAD; i++) for_entry = prefetch(self, for_entry, end, true);
  for (const char* next = partial.bytes; next < end; next = after(next)) {
    for_slot = prefetch(self, for_slot, end, false);
    for_entry = prefetch(self, for_entry, end, true);
    const char* sinks = next + sizeof(saved_entry);
    jq_value key = jq_unpack(&sinks, &self->sink->query->pins);

    entry* found = find_or_add(self, key, ((const saved_entry*)next)->hash);

    jq_merge_states(self->sink, found->states, (jq_text){sinks, after(next) - sinks});
    jq_release(key);
  }
}

// What the states hold is known only to the allocator, which counts small blocks by the slab. They may reuse blocks
// that a local state has freed, so all that this thread has taken lately counts. Each key will take more to sort.
static void merge_and_charge(table* self, jq_text partial) {
  merge_into_table(self, partial);
  self->taken += jq_own_heap.taken - self->sink->query->charged;
  self->sink->query->charged = jq_own_heap.taken;
  // The room that is left for entries has not been touched.
  int64_t in_use = self->taken - (int64_t)(self->entries.capacity - self->entries.length);
  size_t held = (in_use > (int64_t)self->entries.length ? (size_t)in_use : self->entries.length) +
                3 * sizeof(jq_ranked) * self->count;
  self->sink->query->account.held += held - self->held;
  self->held = held;
}

// Whole records are smaller as rows than as values, and are then put together on all threads.
static bool holds_whole_rows(const jq_physical* self) {
  for (const jq_physical* sink = self->first; sink; sink = sink->next) {
    if (sink->plan->kind == JQ_COLLECT && jq_is_printed(sink->kept)) return true;
  }
  return false;
}

static void merge(jq_physical* self, jq_value* state, jq_text partial) {
  table* total = table_of(self, state);
  if (self->is_nested) return merge_into_table(total, partial);
  jq_account* account = &self->query->account;
  // Moving needs room for the sorter's first run too.
  bool is_too_large = account->held > account->limit / 2 && total->held >= account->limit / 8;
  if (!total->sorter && (is_too_large || holds_whole_rows(self))) move_to_sorter(total);
  if (total->sorter) {
    merge_into_sorter(total, partial);
  } else {
    merge_and_charge(total, partial);
  }
}

static jq_value read_from_sorter(jq_relation* relation, size_t morsel) {
  const table* self = (table*)relation;
  jq_sorted_range range = jq_sorter_read(self->sorter, morsel);
  jq_value handles = jq_empty_array();
  entry* group = jq_allocate(self->entry_size);
  jq_init_states(self->sink, group->states);
  for (size_t i = 0; i < range.count; i++) {
    if (i + LOOKAHEAD < range.count) jq_prefetch_row(range.rows[i + LOOKAHEAD]);
    jq_merge_states(self->sink, group->states, jq_payload(range.rows[i]));
    if (jq_key_repeats(self->sorter, &range, i)) continue;
    handles = jq_array_push(handles, jq_finish_states(self->sink, group->states));
    jq_clear_states(self->sink, group->states);
  }
  jq_free(group, self->entry_size);
  jq_sorted_range_free(&range);
  return handles;
}

// The values of different keys share nothing, so the thread that reads a morsel may count their references.
static jq_value read_from_table(jq_relation* relation, size_t morsel) {
  const table* self = (table*)relation;
  size_t start = morsel * self->morsel_size,
         end = start + self->morsel_size < self->count ? start + self->morsel_size : self->count;
  jq_value handles = jq_array_with_capacity(end - start);
  for (size_t i = start; i < end; i++) {
    for (size_t offset = 0; i + 2 * (size_t)LOOKAHEAD < end && offset < self->entry_size + 63; offset += 64)
      __builtin_prefetch((const char*)entry_at(self, self->order[i + 2 * (size_t)LOOKAHEAD].position) + offset);
    for (uint32_t slot = 0; i + LOOKAHEAD < end && slot < self->sink->slots; slot++) {
      jq_value later = entry_at(self, self->order[i + LOOKAHEAD].position)->states[slot];
      if (jq_is_counted(later)) __builtin_prefetch(jq_block(later), 1);
    }
    handles = jq_array_push(handles, jq_finish_states(self->sink, entry_at(self, self->order[i].position)->states));
  }
  return handles;
}

static void order_entries(table* self) {
  jq_free(self->index, self->index ? index_size(self) : 0);
  self->index = NULL;
  jq_value keys = jq_array_with_capacity(self->count);
  for (uint32_t i = 0; i < self->count; i++) {
    keys = jq_array_push(keys, entry_at(self, i)->key);
    entry_at(self, i)->key = jq_null();
  }
  keys = jq_comparable_keys(keys);
  self->order = jq_allocate(2 * (size_t)self->count * sizeof *self->order);
  jq_order_keys(jq_array_items(keys), self->count, self->order);
  jq_release(keys);
}

static jq_value finish(jq_physical* self, jq_value* state) {
  table* total = table_of(self, state);
  if (total->sorter) {
    total->relation = (jq_relation){jq_sorter_finish(total->sorter), read_from_sorter};
    return *state;
  }
  if (!total->order) order_entries(total);
  // Finishing a key may be work, as where its rows are sorted, so a morsel has about a chunk's worth of state.
  total->morsel_size =
      self->is_nested ? total->count : total->count * self->query->options->chunk_size / (total->held + 1) + 1;
  if (self->is_nested) return read_from_table(&total->relation, 0);
  total->relation =
      (jq_relation){(total->count + total->morsel_size - 1) / total->morsel_size, read_from_table, .lends_rows = true};
  return *state;
}

static void discard(const jq_physical*, jq_value* state) {
  table* self = jq_address_in(*state);
  jq_release(self->relation.rows);
  empty_table(self);
  if (self->sorter) jq_sorter_free(self->sorter);
  jq_free(self, sizeof *self);
}

const jq_operator_class jq_group_class = {1, take, save, merge, finish, discard, true};
