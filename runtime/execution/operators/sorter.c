#include "runtime/execution/operators/sorter.h"

#include "runtime/core/base/fatal.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/base/pages.h"
#include "runtime/core/value/compare.h"
#include "runtime/library/builtins/order.h"

enum {
  SMALLEST_BLOCK = 64 << 10,
  LARGEST_BLOCK = 32 << 20,
  PAGES_TOUCHED_AT_ONCE = 4,
  MARKS_PER_RUN = 2048,
  CHUNKS_PER_RANGE = 2,
  BYTES_TO_SORT_A_ROW = sizeof(void*) * 2 + sizeof(jq_ranked) * 2,
};

typedef const jq_keyed_row* row;

// A run is searched by its *marks*. In memory those are all its rows. In the file they are the keys of a few.
typedef struct run {
  jq_buffer bytes;    // The rows of a block, or the marks of a run in the file.
  jq_buffer marks;    // Of `row`.
  jq_buffer offsets;  // In the file: of each mark and then of the end, as uint64_t.
  uint64_t size;
  size_t touched;  // How much of a block has its pages.
} run;

// Where a range starts. Rows with this key are before it in earlier runs, and after it in later ones.
typedef struct boundary {
  row key;  // NULL at either end.
  ptrdiff_t run;
  size_t mark;
} boundary;

typedef struct run_set {
  jq_buffer runs;  // Of `run`. Those past the count are empty.
  size_t count;
  jq_buffer boundaries;
} run_set;

struct jq_sorter {
  jq_task task;
  jq_query* query;
  bool keeps_ties;
  bool has_cut_keys;  // Written atomically.
  run_set memory;     // Each block is a run.
  run_set spilled;
  jq_store file;
  size_t held;
};

#define ITEMS(type, buffer) ((type*)(buffer).bytes)
#define COUNT(type, buffer) ((buffer).length / sizeof(type))
#define APPEND(buffer, item) jq_buffer_append(&(buffer), (const char*)&(item), sizeof(__typeof__(item)))

size_t jq_begin_keyed_row(jq_buffer* out, jq_value key, jq_packer* packer) {
  size_t start = out->length;
  jq_pack_word(out, 0);
  jq_key_end end = jq_normalise_key(out, key);
  size_t length = out->length - start - sizeof(jq_keyed_row);
  memset(jq_buffer_reserve(out, sizeof(uint64_t)), 0, sizeof(uint64_t));
  out->length += jq_aligned(length) - length;
  *(jq_keyed_row*)(out->bytes + start) = (jq_keyed_row){length, end};
  if (JQ_LIKELY(end != JQ_KEY_IS_CUT)) return start;
  size_t value_start = out->length;
  jq_pack_word(out, 0);
  jq_pack(packer, out, key, jq_whole_projection());
  *(uint64_t*)(out->bytes + value_start) = out->length - value_start;
  return start;
}

void jq_end_keyed_row(jq_buffer* out, size_t start) {
  if (out->length - start >= 1 << 30) jq_fatal("a row is too large to sort");
  ((jq_keyed_row*)(out->bytes + start))->size = out->length - start;
}

static int compare_keys(row a, row b) {
  return memcmp(a + 1, b + 1, a->key_length < b->key_length ? a->key_length : b->key_length);
}

static bool have_same_bytes(row a, row b) { return a->key_length == b->key_length && compare_keys(a, b) == 0; }

static jq_value value_of_cut_key(const jq_sorter* self, row cut) {
  const char* value = (const char*)cut + jq_end_of_key(cut) + sizeof(uint64_t);
  return jq_unpack(&value, &self->query->pins);
}

bool jq_key_repeats(const jq_sorter* self, const jq_sorted_range* range, size_t position) {
  const row* rows = range->rows + position;
  if (position + 1 == range->count || !have_same_bytes(rows[0], rows[1])) return false;
  if (rows[0]->key_end != JQ_KEY_IS_CUT) return rows[0]->key_end == JQ_KEY_IS_WHOLE;
  jq_value a = value_of_cut_key(self, rows[0]), b = value_of_cut_key(self, rows[1]);
  bool are_equal = jq_equal(a, b);
  jq_release(a);
  jq_release(b);
  return are_equal;
}

// The keys agree on their first `word` words of eight bytes.
static void sort_from(const row* rows, jq_ranked* entries, size_t count, size_t word, jq_ranked* spare) {
  enum { LOOKAHEAD = 8 };
  // Looping on the ties that hold most of the rows keeps the recursion shallow.
  for (; count > 1 && rows[entries->position]->key_length > word * sizeof(uint64_t); word++) {
    for (size_t i = 0; i < count; i++) {
      if (i + LOOKAHEAD < count)
        __builtin_prefetch((const uint64_t*)(rows[entries[i + LOOKAHEAD].position] + 1) + word);
      entries[i].rank = __builtin_bswap64(((const uint64_t*)(rows[entries[i].position] + 1))[word]);
    }
    jq_sort_by_rank(entries, count, spare);
    size_t most_start = 0, most = 0;
    for (size_t start = 0, end = 1; start < count; start = end++) {
      while (end < count && entries[end].rank == entries[start].rank) end++;
      if (end - start > count / 2) {
        most_start = start;
        most = end - start;
      } else if (end - start > 1) {
        sort_from(rows, entries + start, end - start, word + 1, spare);
      }
    }
    entries += most_start;
    count = most;
  }
}

// The positions of the rows in order. Free them with free_order.
static jq_ranked* order_of(const row* rows, size_t count) {
  jq_ranked* entries = jq_allocate(2 * count * sizeof *entries);
  for (size_t i = 0; i < count; i++) entries[i] = (jq_ranked){.position = i};
  sort_from(rows, entries, count, 0, entries + count);
  return entries;
}

static void free_order(jq_ranked* order, size_t count) { jq_free(order, 2 * count * sizeof *order); }

// Consumes `order`.
static void put_in_order(row* rows, jq_ranked* order, size_t count) {
  for (size_t i = 0; i < count; i++) order[i].rank = (uintptr_t)rows[order[i].position];
  for (size_t i = 0; i < count; i++) rows[i] = (row)(uintptr_t)order[i].rank;
  free_order(order, count);
}

static void sort_rows(jq_buffer* pointers) {
  put_in_order(ITEMS(row, *pointers), order_of(ITEMS(row, *pointers), COUNT(row, *pointers)), COUNT(row, *pointers));
}

// For rows whose keys are cut, and have the same bytes.
static void sort_by_values(const jq_sorter* self, row* rows, size_t count) {
  jq_value keys = jq_array_with_capacity(count);
  for (size_t i = 0; i < count; i++) keys = jq_array_push(keys, value_of_cut_key(self, rows[i]));
  keys = jq_comparable_keys(keys);
  jq_ranked* order = jq_allocate(2 * count * sizeof *order);
  jq_order_keys(jq_array_items(keys), count, order);
  put_in_order(rows, order, count);
  jq_release(keys);
}

// Returns whether any has a key that is cut.
static bool list_rows(jq_text bytes, jq_buffer* pointers) {
  bool has_cut_key = false;
  for (size_t offset = 0; offset < bytes.length;) {
    row next = (row)(bytes.bytes + offset);
    __builtin_prefetch((const char*)next + 2048);
    APPEND(*pointers, next);
    has_cut_key |= next->key_end == JQ_KEY_IS_CUT;
    offset += next->size;
  }
  return has_cut_key;
}

static jq_text text_of(const jq_buffer* buffer) { return (jq_text){buffer->bytes, buffer->length}; }

static void sort_block(jq_task* task, size_t item, jq_buffer*) {
  jq_sorter* self = (jq_sorter*)task;
  run* block = &ITEMS(run, self->memory.runs)[item];
  if (list_rows(text_of(&block->bytes), &block->marks)) __atomic_store_n(&self->has_cut_keys, true, __ATOMIC_RELAXED);
  sort_rows(&block->marks);
}

jq_sorter* jq_sorter_new(jq_query* query, bool keeps_ties) {
  jq_sorter* self = jq_allocate(sizeof *self);
  *self = (jq_sorter){.query = query, .keeps_ties = keeps_ties};
  return self;
}

static void free_runs(run_set* set) {
  jq_buffer* runs = &set->runs;
  for (size_t i = 0; i < COUNT(run, *runs); i++) {
    jq_buffer_free(&ITEMS(run, *runs)[i].bytes);
    jq_buffer_free(&ITEMS(run, *runs)[i].marks);
    jq_buffer_free(&ITEMS(run, *runs)[i].offsets);
  }
  jq_buffer_free(runs);
  jq_buffer_free(&set->boundaries);
}

void jq_sorter_free(jq_sorter* self) {
  self->query->account.held -= self->held;
  free_runs(&self->memory);
  free_runs(&self->spilled);
  jq_store_free(&self->file);
  jq_free(self, sizeof *self);
}

static bool is_in_file(const run* self) { return self->offsets.length > 0; }

// Takes marks of each run at about equal distances in bytes, and keeps some of them as boundaries.
static void choose_boundaries(const jq_sorter* self, run_set* set, bool keeps_ties) {
  const run* runs = ITEMS(run, set->runs);
  size_t run_count = set->count, range_size = CHUNKS_PER_RANGE * self->query->options->chunk_size;
  jq_buffer keys = {0}, samples = {0};
  for (size_t i = 0; i < run_count; i++) {
    size_t marks = COUNT(row, runs[i].marks), step = marks * range_size / run_count / runs[i].size + 1;
    for (size_t mark = 0; mark < marks; mark += step) {
      row key = ITEMS(row, runs[i].marks)[mark];
      boundary sample = {key, keeps_ties || key->key_end == JQ_KEY_IS_CUT ? -1 : (ptrdiff_t)i, mark};
      APPEND(keys, sample.key);
      APPEND(samples, sample);
    }
  }
  // A range reads one stretch more than it needs from each run in the file, so it is made to span several.
  size_t count = COUNT(row, keys), step = run_count * (run_count && is_in_file(runs) ? 2 : 1);
  jq_ranked* order = order_of(ITEMS(row, keys), count);
  boundary end = {0};
  set->boundaries.length = 0;
  APPEND(set->boundaries, end);
  for (size_t i = step; i < count; i += step) APPEND(set->boundaries, ITEMS(boundary, samples)[order[i].position]);
  APPEND(set->boundaries, end);
  free_order(order, count);
  jq_buffer_free(&keys);
  jq_buffer_free(&samples);
}

static size_t count_ranges(const run_set* set) { return COUNT(boundary, set->boundaries) - 1; }

static bool is_before(row candidate, ptrdiff_t in_run, const boundary* limit) {
  int order = compare_keys(candidate, limit->key);
  return order < 0 || (order == 0 && in_run < limit->run);
}

// The number of a run's marks that are before `limit`.
static size_t marks_before(const run* self, ptrdiff_t number, const boundary* limit) {
  if (number == limit->run) return limit->mark;
  size_t low = 0, high = COUNT(row, self->marks);
  if (is_before(ITEMS(row, self->marks)[high - 1], number, limit)) return high;
  if (!is_before(ITEMS(row, self->marks)[0], number, limit)) return 0;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (is_before(ITEMS(row, self->marks)[middle], number, limit)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

// Appends the rows of a run in the file that are in the range. They start somewhere after the mark before `first`.
static void read_from_file(const jq_sorter* self, ptrdiff_t number, const boundary* range, size_t first, size_t end,
                           jq_buffer* out) {
  const uint64_t* offsets = ITEMS(uint64_t, ITEMS(run, self->spilled.runs)[number].offsets);
  bool checks_start = first > 0 && number != range[0].run, checks_end = range[1].key && number != range[1].run;
  first -= checks_start;
  size_t start = out->length, from = start;
  if (first >= end) return;
  jq_store_read(&self->file, offsets[first], offsets[end] - offsets[first], out);
  while (checks_start && from < out->length && is_before((row)(out->bytes + from), number, &range[0]))
    from += ((row)(out->bytes + from))->size;
  size_t to = checks_end ? from : out->length;
  while (to < out->length && is_before((row)(out->bytes + to), number, &range[1])) to += ((row)(out->bytes + to))->size;
  memmove(out->bytes + start, out->bytes + from, to - from);
  out->length = start + to - from;
}

static jq_sorted_range read_range(const jq_sorter* self, const run_set* set, size_t number) {
  const boundary* range = &ITEMS(boundary, set->boundaries)[number];
  jq_sorted_range result = {.bytes = jq_scratch()};
  size_t sources = 0;
  for (ptrdiff_t i = 0; i < (ptrdiff_t)set->count; i++) {
    const run* source = &ITEMS(run, set->runs)[i];
    size_t first = range[0].key ? marks_before(source, i, &range[0]) : 0;
    size_t end = range[1].key ? marks_before(source, i, &range[1]) : COUNT(row, source->marks);
    size_t earlier = result.bytes.length + result.pointers.length;
    if (is_in_file(source)) {
      read_from_file(self, i, range, first, end, &result.bytes);
    } else if (first < end) {
      jq_buffer_append(&result.pointers, (const char*)(ITEMS(row, source->marks) + first), (end - first) * sizeof(row));
    }
    sources += result.bytes.length + result.pointers.length > earlier;
  }
  list_rows(text_of(&result.bytes), &result.pointers);
  // In a log that is nearly in order, most ranges come from one run.
  if (sources > 1) sort_rows(&result.pointers);
  result.rows = ITEMS(row, result.pointers);
  result.count = COUNT(row, result.pointers);
  return result;
}

void jq_sorted_range_free(jq_sorted_range* range) {
  jq_buffer_free(&range->pointers);
  jq_scratch_discard(&range->bytes);
}

// Sorts each block, on any thread, and cuts them into ranges.
static void sort_blocks(jq_sorter* self, bool is_interlude) {
  self->task = (jq_task){self->memory.count, sort_block, NULL, is_interlude};
  self->query->share(self->query, &self->task);
  choose_boundaries(self, &self->memory, self->keeps_ties && !is_interlude);
}

static void gather_range(jq_task* task, size_t number, jq_buffer* out) {
  enum { LOOKAHEAD = 8 };
  const jq_sorter* self = (jq_sorter*)task;
  jq_sorted_range range = read_range(self, &self->memory, number);
  for (size_t i = 0; i < range.count; i++) {
    if (i + LOOKAHEAD < range.count) jq_prefetch_row(range.rows[i + LOOKAHEAD]);
    jq_buffer_append(out, (const char*)range.rows[i], range.rows[i]->size);
  }
  jq_sorted_range_free(&range);
}

static void add_mark(run* spilled, row marked, uint64_t offset) {
  size_t start = spilled->bytes.length;
  jq_buffer_append(&spilled->bytes, (const char*)marked, jq_end_of_key(marked));
  jq_end_keyed_row(&spilled->bytes, start);
  jq_pack_word(&spilled->offsets, offset);
}

static bool write_range(jq_task* task, size_t, jq_text rows) {
  jq_sorter* self = (jq_sorter*)task;
  run* spilled = &ITEMS(run, self->spilled.runs)[self->spilled.count];
  for (size_t offset = 0; offset < rows.length; offset += ((row)(rows.bytes + offset))->size) {
    if (spilled->size + offset < COUNT(uint64_t, spilled->offsets) * (self->held / MARKS_PER_RUN)) continue;
    add_mark(spilled, (row)(rows.bytes + offset), jq_store_size(&self->file) + offset);
  }
  jq_store_append(&self->file, rows, self->query->options->chunk_size, &self->query->account);
  spilled->size += rows.length;
  return true;
}

// The blocks keep their memory, since fresh pages cost more than all the rest.
static void spill(jq_sorter* self) {
  sort_blocks(self, true);
  APPEND(self->spilled.runs, (run){0});
  self->task = (jq_task){count_ranges(&self->memory), gather_range, write_range, true};
  self->query->share(self->query, &self->task);
  run* spilled = &ITEMS(run, self->spilled.runs)[self->spilled.count++];
  jq_pack_word(&spilled->offsets, jq_store_size(&self->file));
  list_rows(text_of(&spilled->bytes), &spilled->marks);
  for (run* block = ITEMS(run, self->memory.runs); self->memory.count > 0; self->memory.count--, block++)
    block->size = block->bytes.length = block->marks.length = 0;
  self->query->account.held -= self->held;
  self->held = 0;
}

static run* block_with_room(jq_sorter* self, size_t size) {
  run_set* memory = &self->memory;
  run* last = memory->count ? &ITEMS(run, memory->runs)[memory->count - 1] : NULL;
  if (last && last->bytes.capacity - last->bytes.length > size) return last;
  if (memory->count == COUNT(run, memory->runs)) APPEND(memory->runs, (run){0});
  run* block = &ITEMS(run, memory->runs)[memory->count++];
  size_t capacity = self->held < SMALLEST_BLOCK ? SMALLEST_BLOCK : self->held;
  if (capacity > LARGEST_BLOCK) capacity = LARGEST_BLOCK;
  if (capacity > self->query->account.limit / 8) capacity = self->query->account.limit / 8;
  if (block->bytes.capacity <= size) jq_buffer_grow(&block->bytes, capacity > size ? capacity - 1 : size);
  return block;
}

typedef struct page_task {
  jq_task task;
  char* start;
} page_task;

static void touch_page(jq_task* task, size_t page, jq_buffer*) { ((page_task*)task)->start[page * JQ_HUGE_PAGE] = 0; }

// A fresh page can cost more than all that is done with its rows, so the other threads help to fault them in.
static void touch_ahead(const jq_sorter* self, run* block, size_t size) {
  if (block->bytes.length + size <= block->touched) return;
  if (block->touched < block->bytes.length) block->touched = block->bytes.length;
  size_t pages = (block->bytes.capacity - block->touched) / JQ_HUGE_PAGE;
  if (pages < 2) return;
  if (pages > PAGES_TOUCHED_AT_ONCE) pages = PAGES_TOUCHED_AT_ONCE;
  page_task touching = {{pages, touch_page, NULL, true}, block->bytes.bytes + block->touched};
  self->query->share(self->query, &touching.task);
  block->touched += pages * JQ_HUGE_PAGE;
}

void jq_sorter_add(jq_sorter* self, jq_text rows, size_t count) {
  jq_account* account = &self->query->account;
  self->query->charged -= jq_own_heap.taken;
  run* block = block_with_room(self, rows.length);
  touch_ahead(self, block, rows.length);
  jq_buffer_append(&block->bytes, rows.bytes, rows.length);
  block->size += rows.length;
  size_t growth = rows.length + count * BYTES_TO_SORT_A_ROW;
  self->held += growth;
  account->held += growth;
  // Spilling takes memory too. Where other operators hold the rest, a run must still be worth making.
  if (account->held > account->limit / 16 * 13 && self->held >= account->limit / 4) spill(self);
  self->query->charged += jq_own_heap.taken;
}

size_t jq_sorter_finish(jq_sorter* self) {
  if (self->spilled.count == 0) {
    sort_blocks(self, false);
    return count_ranges(&self->memory);
  }
  if (self->held > 0) spill(self);
  free_runs(&self->memory);
  choose_boundaries(self, &self->spilled, self->keeps_ties);
  return count_ranges(&self->spilled);
}

jq_sorted_range jq_sorter_read(const jq_sorter* self, size_t range) {
  jq_sorted_range result = read_range(self, self->spilled.count > 0 ? &self->spilled : &self->memory, range);
  for (size_t start = 0, end = 1; self->has_cut_keys && start < result.count; start = end++) {
    if (result.rows[start]->key_end != JQ_KEY_IS_CUT) continue;
    while (end < result.count && have_same_bytes(result.rows[start], result.rows[end])) end++;
    if (end - start > 1) sort_by_values(self, result.rows + start, end - start);
  }
  return result;
}
