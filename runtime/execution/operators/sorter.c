#include "runtime/execution/operators/sorter.h"

#include "runtime/core/base/fatal.h"
#include "runtime/core/base/memory.h"
#include "runtime/execution/operators/sort_key.h"
#include "runtime/library/builtins/order.h"

enum {
  SMALLEST_BLOCK = 64 << 10,
  LARGEST_BLOCK = 32 << 20,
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
} run;

// Where a range starts. Rows with this key are before it in earlier runs, and after it in later ones.
typedef struct boundary {
  row key;  // NULL at either end.
  ptrdiff_t run;
  size_t mark;
} boundary;

struct jq_sorter {
  jq_task sorting;
  jq_query* query;
  bool keeps_ties;
  jq_buffer blocks;  // Of `run`, as is the next.
  jq_buffer runs;
  jq_buffer boundaries;
  jq_store file;
  size_t held;
};

#define ITEMS(type, buffer) ((type*)(buffer).bytes)
#define COUNT(type, buffer) ((buffer).length / sizeof(type))
#define APPEND(buffer, item) jq_buffer_append(&(buffer), (const char*)&(item), sizeof(__typeof__(item)))

size_t jq_begin_keyed_row(jq_buffer* out, jq_value key) {
  size_t start = out->length;
  jq_pack_word(out, 0);
  bool is_unique = !jq_normalise_key(out, key);
  size_t length = out->length - start - sizeof(jq_keyed_row);
  memset(jq_buffer_reserve(out, sizeof(uint64_t)), 0, sizeof(uint64_t));
  out->length += jq_aligned(length) - length;
  *(jq_keyed_row*)(out->bytes + start) = (jq_keyed_row){length, is_unique};
  return start;
}

void jq_end_keyed_row(jq_buffer* out, size_t start) {
  if (out->length - start > INT32_MAX) jq_fatal("a row is too large to sort");
  ((jq_keyed_row*)(out->bytes + start))->size = out->length - start;
}

static int compare_keys(row a, row b) {
  return memcmp(a + 1, b + 1, a->key_length < b->key_length ? a->key_length : b->key_length);
}

bool jq_have_equal_keys(row a, row b) {
  return !a->is_unique && a->key_length == b->key_length && compare_keys(a, b) == 0;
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

static void sort_rows(jq_buffer* pointers) {
  row* rows = ITEMS(row, *pointers);
  size_t count = COUNT(row, *pointers);
  jq_ranked* order = order_of(rows, count);
  for (size_t i = 0; i < count; i++) order[i].rank = (uintptr_t)rows[order[i].position];
  for (size_t i = 0; i < count; i++) rows[i] = (row)(uintptr_t)order[i].rank;
  free_order(order, count);
}

static void list_rows(jq_text bytes, jq_buffer* pointers) {
  for (size_t offset = 0; offset < bytes.length;) {
    row next = (row)(bytes.bytes + offset);
    __builtin_prefetch((const char*)next + 2048);
    APPEND(*pointers, next);
    offset += next->size;
  }
}

static jq_text text_of(const jq_buffer* buffer) { return (jq_text){buffer->bytes, buffer->length}; }

static void sort_block(jq_task* task, size_t item, jq_buffer*) {
  run* block = &ITEMS(run, ((jq_sorter*)task)->runs)[item];
  list_rows(text_of(&block->bytes), &block->marks);
  sort_rows(&block->marks);
}

jq_sorter* jq_sorter_new(jq_query* query, bool keeps_ties) {
  jq_sorter* self = jq_allocate(sizeof *self);
  *self = (jq_sorter){{.produce = sort_block}, query, keeps_ties};
  return self;
}

static void free_runs(jq_buffer* runs) {
  for (size_t i = 0; i < COUNT(run, *runs); i++) {
    jq_buffer_free(&ITEMS(run, *runs)[i].bytes);
    jq_buffer_free(&ITEMS(run, *runs)[i].marks);
    jq_buffer_free(&ITEMS(run, *runs)[i].offsets);
  }
  jq_buffer_free(runs);
}

void jq_sorter_free(jq_sorter* self) {
  self->query->account.held -= self->held;
  free_runs(&self->blocks);
  free_runs(&self->runs);
  jq_buffer_free(&self->boundaries);
  jq_store_free(&self->file);
  jq_free(self, sizeof *self);
}

static void add_mark(run* spilled, row marked, uint64_t offset) {
  size_t start = spilled->bytes.length;
  jq_buffer_append(&spilled->bytes, (const char*)marked, jq_payload(marked).bytes - (const char*)marked);
  jq_end_keyed_row(&spilled->bytes, start);
  jq_pack_word(&spilled->offsets, offset);
}

static void spill(jq_sorter* self) {
  enum { LOOKAHEAD = 8 };
  jq_buffer pointers = {0};
  for (size_t i = 0; i < COUNT(run, self->blocks); i++)
    list_rows(text_of(&ITEMS(run, self->blocks)[i].bytes), &pointers);
  sort_rows(&pointers);
  const row* rows = ITEMS(row, pointers);
  run spilled = {0};
  uint64_t start = jq_store_size(&self->file), next_mark = 0;
  for (size_t i = 0; i < COUNT(row, pointers); i++) {
    for (size_t line = 0; line < 6 && i + LOOKAHEAD < COUNT(row, pointers); line++)
      __builtin_prefetch((const char*)rows[i + LOOKAHEAD] + 64 * line);
    if (spilled.size >= next_mark) {
      add_mark(&spilled, rows[i], start + spilled.size);
      next_mark = spilled.size + self->held / MARKS_PER_RUN;
    }
    jq_store_append(&self->file, (jq_text){(const char*)rows[i], rows[i]->size}, self->query->options->chunk_size,
                    &self->query->account);
    spilled.size += rows[i]->size;
  }
  jq_pack_word(&spilled.offsets, start + spilled.size);
  list_rows(text_of(&spilled.bytes), &spilled.marks);
  APPEND(self->runs, spilled);
  jq_buffer_free(&pointers);
  free_runs(&self->blocks);
  self->query->account.held -= self->held;
  self->held = 0;
}

static run* block_with_room(jq_sorter* self, size_t size) {
  run* last = self->blocks.length ? &ITEMS(run, self->blocks)[COUNT(run, self->blocks) - 1] : NULL;
  if (last && last->bytes.capacity - last->bytes.length > size) return last;
  size_t capacity = self->held < SMALLEST_BLOCK ? SMALLEST_BLOCK : self->held;
  if (capacity > LARGEST_BLOCK) capacity = LARGEST_BLOCK;
  if (capacity > self->query->account.limit / 8) capacity = self->query->account.limit / 8;
  run block = {0};
  jq_buffer_grow(&block.bytes, capacity > size ? capacity - 1 : size);
  APPEND(self->blocks, block);
  return &ITEMS(run, self->blocks)[COUNT(run, self->blocks) - 1];
}

void jq_sorter_add(jq_sorter* self, jq_text rows, size_t count) {
  jq_account* account = &self->query->account;
  run* block = block_with_room(self, rows.length);
  jq_buffer_append(&block->bytes, rows.bytes, rows.length);
  block->size += rows.length;
  size_t growth = rows.length + count * BYTES_TO_SORT_A_ROW;
  self->held += growth;
  account->held += growth;
  // Where other operators hold the memory, a run must still be worth making.
  if (account->held > account->limit && self->held >= account->limit / 4) spill(self);
}

static bool is_in_file(const run* self) { return self->offsets.length > 0; }

// Takes marks of each run at about equal distances in bytes, and keeps some of them as boundaries.
static void choose_boundaries(jq_sorter* self) {
  const run* runs = ITEMS(run, self->runs);
  size_t run_count = COUNT(run, self->runs), range_size = CHUNKS_PER_RANGE * self->query->options->chunk_size;
  jq_buffer keys = {0}, samples = {0};
  for (size_t i = 0; i < run_count; i++) {
    size_t marks = COUNT(row, runs[i].marks), step = marks * range_size / run_count / runs[i].size + 1;
    for (size_t mark = 0; mark < marks; mark += step) {
      boundary sample = {ITEMS(row, runs[i].marks)[mark], self->keeps_ties ? -1 : (ptrdiff_t)i, mark};
      APPEND(keys, sample.key);
      APPEND(samples, sample);
    }
  }
  // A range reads one stretch more than it needs from each run in the file, so it is made to span several.
  size_t count = COUNT(row, keys), step = run_count * (run_count && is_in_file(runs) ? 2 : 1);
  jq_ranked* order = order_of(ITEMS(row, keys), count);
  boundary end = {0};
  APPEND(self->boundaries, end);
  for (size_t i = step; i < count; i += step) APPEND(self->boundaries, ITEMS(boundary, samples)[order[i].position]);
  APPEND(self->boundaries, end);
  free_order(order, count);
  jq_buffer_free(&keys);
  jq_buffer_free(&samples);
}

size_t jq_sorter_finish(jq_sorter* self) {
  if (self->runs.length == 0) {
    self->runs = self->blocks;
    self->blocks = (jq_buffer){0};
    self->sorting.count = COUNT(run, self->runs);
    self->query->share(self->query, &self->sorting);
  } else if (self->held > 0) {
    spill(self);
  }
  choose_boundaries(self);
  return COUNT(boundary, self->boundaries) - 1;
}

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
  const uint64_t* offsets = ITEMS(uint64_t, ITEMS(run, self->runs)[number].offsets);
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

jq_sorted_range jq_sorter_read(const jq_sorter* self, size_t number) {
  const boundary* range = &ITEMS(boundary, self->boundaries)[number];
  jq_sorted_range result = {.bytes = jq_scratch()};
  size_t sources = 0;
  for (ptrdiff_t i = 0; i < (ptrdiff_t)COUNT(run, self->runs); i++) {
    const run* source = &ITEMS(run, self->runs)[i];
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
