#include "runtime/library/builtins/string_set.h"

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/value/array.h"

enum { WORD = 8, FILTER_BITS_PER_STRING = 32, MOST_SHARERS = 16, STRINGS_PER_COMMON_SAMPLE = 256 };

// Parents that are no edge. The table also says how far from the start of a string each inner sample is.
enum { ROOT = 0, INNER_SAMPLE = INT32_MAX };

// A sample has as many bytes as the shortest string of its class, up to a word. With classes for 1 to 3 bytes, 4 to 7,
// and more, a few short strings do not blunt the filter for the others.
enum { CLASSES = 3 };

typedef struct edge {
  uint64_t bytes;
  uint32_t parent;        // The position of the edge before it, plus one, or ROOT.
  uint8_t length;         // 0 in a free slot. Only the last edge of a string is shorter than a word.
  uint8_t later_lengths;  // Bit n - 1 is set if an edge of n bytes follows.
  bool ends_string;
  uint8_t offset;  // Of an inner sample, which may have several.
} edge;

struct jq_string_set {
  jq_anchor anchor;
  uint8_t widths[CLASSES];  // 0 for a class with no strings.
  edge root;
  uint64_t seed;  // The strings may be a stranger's, chosen to collide.
  uint64_t* filter;
  unsigned filter_shift;
  size_t capacity;
  edge edges[];
};

static uint64_t first_bytes(uint64_t word, size_t count) { return word & ~0ULL >> (64 - 8 * count); }
static size_t at_most_a_word(size_t length) { return length < WORD ? length : WORD; }

static uint64_t load(const char* bytes, size_t count) {
  if (count == WORD) return jq_load_word(bytes);
  uint64_t word = 0;
  for (size_t i = 0; i < count; i++) word |= (uint64_t)(uint8_t)bytes[i] << 8 * i;
  return word;
}

// Up to a word of what follows the first `done` bytes, which must not be all. For JQ_AT_END, text is read backwards.
static inline uint64_t next_word(const jq_string_set* set, jq_text text, size_t done) {
  size_t count = at_most_a_word(text.length - done);
  if (set->anchor != JQ_AT_END) return load(text.bytes + done, count);
  return __builtin_bswap64(load(text.bytes + text.length - done - count, count)) >> (64 - 8 * count);
}

static inline uint64_t mix(const jq_string_set* set, uint64_t bytes) {
  unsigned __int128 product = (unsigned __int128)(bytes ^ set->seed) * 0x9E3779B97F4A7C15ULL;
  return (uint64_t)product ^ (uint64_t)(product >> 64);
}

// The filter is asked at every byte of a text, so it has a cheaper hash, whose high bits are the good ones.
static inline uint64_t* filter_word(const jq_string_set* set, uint64_t hash) {
  return &set->filter[hash >> set->filter_shift];
}
static inline uint64_t filter_bits(uint64_t hash) { return 1ULL << (hash >> 34 & 63) | 1ULL << (hash >> 40 & 63); }

static inline bool may_be_sample(const jq_string_set* set, uint64_t bytes) {
  uint64_t hash = bytes * set->seed;
  return (filter_bits(hash) & ~*filter_word(set, hash)) == 0;
}

static inline size_t scale(uint64_t hash, size_t size) { return (size_t)((unsigned __int128)hash * size >> 64); }
static inline size_t next_slot(const jq_string_set* set, size_t slot) {
  return slot + 1 < set->capacity ? slot + 1 : 0;
}

// These two return the position of that edge, or of the free slot for it.

static inline size_t find_from(const jq_string_set* set, size_t slot, uint32_t parent, uint64_t bytes, size_t length) {
  for (;; slot = next_slot(set, slot)) {
    const edge* step = &set->edges[slot];
    if (!step->length || (step->bytes == bytes && step->parent == parent && step->length == length)) return slot;
  }
}

static inline size_t find(const jq_string_set* set, uint32_t parent, uint64_t bytes, size_t length) {
  uint64_t hash = mix(set, bytes + (parent * (uint64_t)WORD + length) * set->seed);
  return find_from(set, scale(hash, set->capacity), parent, bytes, length);
}

static size_t class_of(size_t length) { return (length >= WORD / 2) + (length >= WORD); }

static void add_to_trie(jq_string_set* set, jq_text text) {
  edge* step = &set->root;
  uint32_t parent = ROOT;
  for (size_t done = 0; done < text.length; done += WORD) {
    size_t length = at_most_a_word(text.length - done);
    uint64_t bytes = next_word(set, text, done);
    step->later_lengths |= 1 << (length - 1);
    size_t slot = find(set, parent, bytes, length);
    step = &set->edges[slot];
    if (!step->length) *step = (edge){bytes, parent, length};
    parent = slot + 1;
  }
  step->ends_string = true;
}

static void add_sample(jq_string_set* set, jq_text text, size_t offset) {
  uint64_t sample = first_bytes(next_word(set, text, offset), set->widths[class_of(text.length)]);
  uint64_t hash = sample * set->seed;
  *filter_word(set, hash) |= filter_bits(hash);
  if (offset == 0) return;
  size_t slot = find(set, INNER_SAMPLE, sample, WORD);
  while (set->edges[slot].length && set->edges[slot].offset != offset)
    slot = find_from(set, next_slot(set, slot), INNER_SAMPLE, sample, WORD);
  set->edges[slot] = (edge){sample, INNER_SAMPLE, WORD, .offset = offset};
}

// About how often each word occurs in the strings. Words with the same hash share a count.
typedef struct census {
  uint8_t* counts;
  size_t size;
} census;

static census new_census(size_t size) { return (census){memset(jq_allocate(size), 0, size), size}; }

static uint8_t* count_of(const jq_string_set* set, census words, const char* word) {
  return &words.counts[scale(mix(set, jq_load_word(word)), words.size)];
}

static void count_word(const jq_string_set* set, census words, const char* word) {
  uint8_t* count = count_of(set, words, word);
  *count += *count < UINT8_MAX;
}

static bool has_common_start(const jq_string_set* set, census starts, jq_text text) {
  return text.length > WORD && *count_of(set, starts, text.bytes) > MOST_SHARERS;
}

static size_t last_offset(jq_text text) { return text.length - WORD < UINT8_MAX ? text.length - WORD : UINT8_MAX; }

// Where the rarest word of `text` is. If even that is common, it is taken only while there is `tolerance` left: many
// such samples would cost a search more than the starts that they replace.
static size_t choose_sample(const jq_string_set* set, census words, jq_text text, size_t* tolerance) {
  size_t rarest = 0, fewest = SIZE_MAX;
  for (size_t offset = 0; offset <= last_offset(text) && fewest > 1; offset++) {
    size_t count = *count_of(set, words, text.bytes + offset);
    rarest = count < fewest ? offset : rarest;
    fewest = count < fewest ? count : fewest;
  }
  if (fewest <= MOST_SHARERS) return rarest;
  if (*tolerance == 0) return 0;
  --*tolerance;
  return rarest;
}

static void add_rare_samples(jq_string_set* set, const jq_value* strings, size_t count) {
  census starts = new_census(2 * count + 1), words = new_census(4 * set->capacity);
  for (size_t i = 0; i < count; i++) {
    if (jq_string_length(strings[i]) > WORD) count_word(set, starts, jq_string_text(&strings[i]).bytes);
  }
  for (size_t i = 0; i < count; i++) {
    jq_text text = jq_string_text(&strings[i]);
    if (!has_common_start(set, starts, text)) continue;
    for (size_t offset = 0; offset <= last_offset(text); offset++) count_word(set, words, text.bytes + offset);
  }
  size_t tolerance = count / STRINGS_PER_COMMON_SAMPLE;
  for (size_t i = 0; i < count; i++) {
    jq_text text = jq_string_text(&strings[i]);
    if (text.length > 0)
      add_sample(set, text, has_common_start(set, starts, text) ? choose_sample(set, words, text, &tolerance) : 0);
  }
  jq_free(starts.counts, starts.size);
  jq_free(words.counts, words.size);
}

// Sets the widths and the capacity. Returns false if a value is not a string, or the edges cannot be numbered.
static bool measure(jq_string_set* set, const jq_value* strings, size_t count) {
  size_t edges = set->anchor == JQ_ANYWHERE ? count : 0;
  for (size_t i = 0; i < count; i++) {
    if (!jq_is(strings[i], JQ_STRING)) return false;
    size_t length = jq_string_length(strings[i]);
    edges += (length + WORD - 1) / WORD;
    uint8_t* width = &set->widths[class_of(length)];
    if (length > 0 && (!*width || length < *width)) *width = at_most_a_word(length);
  }
  set->capacity = edges + edges / 2 + 1;
  return set->capacity < INNER_SAMPLE;
}

static jq_string_set* new_set(jq_buffer* memory, const jq_value* strings, size_t count, jq_anchor anchor) {
  jq_string_set plan = {anchor, .seed = jq_string_hash(jq_empty_string()) | 1, .filter_shift = 63};
  if (!measure(&plan, strings, count)) return NULL;
  size_t filter_words = 2;
  for (; 64 * filter_words < FILTER_BITS_PER_STRING * count; filter_words *= 2) plan.filter_shift--;
  size_t size = sizeof plan + plan.capacity * sizeof(edge) + filter_words * sizeof(uint64_t);
  jq_string_set* set = memset(jq_buffer_reserve(memory, size), 0, size);
  *set = plan;
  set->filter = (uint64_t*)(set->edges + set->capacity);
  for (size_t i = 0; i < count; i++) {
    jq_text text = jq_string_text(&strings[i]);
    add_to_trie(set, text);
    if (anchor != JQ_ANYWHERE && text.length > 0) add_sample(set, text, 0);
  }
  if (anchor == JQ_ANYWHERE) add_rare_samples(set, strings, count);
  return set;
}

jq_string_set* jq_string_set_new(jq_buffer* memory, jq_value strings, jq_anchor anchor) {
  jq_value built = jq_is_view(strings) ? jq_array_unshare(jq_retain(strings), 0) : jq_retain(strings);
  jq_string_set* set = new_set(memory, jq_size(built) ? jq_array_items(built) : NULL, jq_size(built), anchor);
  jq_release(built);
  return set;
}

// Whether `text`, read in the set's direction, starts with one of the strings.
static bool starts_with_any(const jq_string_set* set, jq_text text) {
  unsigned lengths = set->root.later_lengths;
  uint32_t parent = ROOT;
  for (size_t done = 0; lengths && done < text.length; done += WORD) {
    uint64_t word = next_word(set, text, done);
    unsigned untried = lengths & ((1U << at_most_a_word(text.length - done)) - 1);
    size_t slot = 0;
    // Only a whole word leads on, and it is tried last.
    for (lengths = 0; untried; untried &= untried - 1) {
      size_t length = __builtin_ctz(untried) + 1;
      slot = find(set, parent, first_bytes(word, length), length);
      if (set->edges[slot].ends_string) return true;
      lengths = set->edges[slot].later_lengths;
    }
    parent = slot + 1;
  }
  return false;
}

static jq_text rest_of(jq_text text, size_t start) { return (jq_text){text.bytes + start, text.length - start}; }

// Whether one of the strings is in `text` with its sample at `place`, where a whole word follows.
__attribute__((noinline)) static bool has_string_around(const jq_string_set* set, jq_text text, size_t place) {
  uint64_t sample = jq_load_word(text.bytes + place);
  for (size_t slot = find(set, INNER_SAMPLE, sample, WORD); set->edges[slot].length;
       slot = find_from(set, next_slot(set, slot), INNER_SAMPLE, sample, WORD)) {
    size_t offset = set->edges[slot].offset;
    if (offset <= place && starts_with_any(set, rest_of(text, place - offset))) return true;
  }
  return starts_with_any(set, rest_of(text, place));
}

static bool contains_any(const jq_string_set* set, jq_text text, size_t width) {
  uint64_t mask = first_bytes(~0ULL, width);
  size_t start = 0;
  for (; start + WORD <= text.length; start++) {
    bool is_candidate = may_be_sample(set, jq_load_word(text.bytes + start) & mask);
    if (JQ_UNLIKELY(is_candidate) && has_string_around(set, text, start)) return true;
  }
  if (start + width > text.length) return false;
  for (uint64_t word = next_word(set, text, start); start + width <= text.length; start++, word >>= 8) {
    if (may_be_sample(set, word & mask) && starts_with_any(set, rest_of(text, start))) return true;
  }
  return false;
}

bool jq_string_set_matches(const jq_string_set* set, jq_text text) {
  if (set->root.ends_string) return true;
  for (const uint8_t* width = set->widths; width < set->widths + CLASSES; width++) {
    if (!*width || *width > text.length) continue;
    if (set->anchor == JQ_ANYWHERE) {
      if (contains_any(set, text, *width)) return true;
    } else if (may_be_sample(set, first_bytes(next_word(set, text, 0), *width))) {
      return starts_with_any(set, text);
    }
  }
  return false;
}
