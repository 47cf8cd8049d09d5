#include "runtime/library/regex/cache.h"

#include <pthread.h>
#include <stdlib.h>

#include "runtime/core/base/memory.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/string.h"

enum {
  CAPACITY = 2048,  // A full table is emptied, which costs the patterns still in use one compilation in this many.
  SLOT_COUNT = 2 * CAPACITY,
  // Long patterns are dear to compile, so they have a table of their own, which many short ones cannot fill.
  LONG_SOURCE = 4096,
  // The total length of the sources fills a table too, once it has a few.
  ROOM_FOR_SHORT = 1 << 20,
  ROOM_FOR_LONG = 8 << 20,
  FEWEST_KEPT = 16,
  SHORTCUT_BITS = 6,
  COMPILED_OPTIONS =
      JQ_REGEX_IGNORE_CASE | JQ_REGEX_EXTENDED | JQ_REGEX_DOT_ALL | JQ_REGEX_LONGEST | JQ_REGEX_ALWAYS_LARGE,
};

// Finds a pattern without reading it. It owns `pattern`, so those bits go on standing for the same text.
typedef struct shortcut {
  jq_value pattern;
  uint32_t variant;
  jq_regex* regex;
  const void* block;  // Of `pattern`, for a leak checker, which cannot see the pointer in a value.
} shortcut;

typedef struct regex_table {
  size_t count;
  size_t source_length;
  jq_regex* slots[SLOT_COUNT];  // Probed linearly, from the hash of the source.
} regex_table;

typedef struct regex_cache {
  shortcut shortcuts[1 << SHORTCUT_BITS];
  regex_table short_patterns;
  regex_table long_patterns;
} regex_cache;

static __thread regex_cache* cache;
static pthread_key_t cache_owner;

static void empty_table(regex_table* table) {
  for (size_t i = 0; i < 1 << SHORTCUT_BITS; i++) jq_release(cache->shortcuts[i].pattern);
  memset(cache->shortcuts, 0, sizeof cache->shortcuts);
  for (size_t i = 0; i < SLOT_COUNT; i++) {
    if (table->slots[i]) jq_regex_free(table->slots[i]);
  }
  memset(table, 0, sizeof *table);
}

static void free_cache(void* owned) {
  empty_table(&cache->short_patterns);
  empty_table(&cache->long_patterns);
  free(owned);
  cache = NULL;
}

static void create_cache_owner(void) { pthread_key_create(&cache_owner, free_cache); }

JQ_COLD static void create_cache(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, create_cache_owner);
  cache = jq_require_memory(calloc(1, sizeof *cache));
  pthread_setspecific(cache_owner, cache);
}

static jq_regex* find_or_compile(jq_value pattern, uint32_t variant) {
  jq_text source = jq_string_text(&pattern);
  bool is_long = source.length >= LONG_SOURCE;
  regex_table* table = is_long ? &cache->long_patterns : &cache->short_patterns;
  size_t home = jq_string_hash(pattern) % SLOT_COUNT, slot = home;
  for (; table->slots[slot]; slot = (slot + 1) % SLOT_COUNT) {
    jq_regex* regex = table->slots[slot];
    if (regex->variant == variant && regex->source_length == source.length &&
        memcmp(regex->source, source.bytes, source.length) == 0) {
      return regex;
    }
  }
  size_t room = is_long ? ROOM_FOR_LONG : ROOM_FOR_SHORT;
  if (table->count == CAPACITY || (table->count >= FEWEST_KEPT && table->source_length > room)) {
    empty_table(table);
    slot = home;
  }
  table->count++;
  table->source_length += source.length;
  return table->slots[slot] = jq_regex_compile(source, variant);
}

// A short pattern that is counted is quick to find again, and may be a slice that would keep a large block alive.
__attribute__((noinline)) static jq_regex* find_slowly(shortcut* recent, jq_value pattern, uint32_t variant) {
  jq_regex* regex = find_or_compile(pattern, variant);
  if (!jq_is_counted(pattern) || jq_string_length(pattern) >= LONG_SOURCE) {
    jq_release(recent->pattern);
    *recent = (shortcut){jq_retain(pattern), variant, regex, jq_is_counted(pattern) ? jq_block(pattern) : NULL};
  }
  return regex;
}

jq_regex* jq_regex_lookup(jq_value pattern, unsigned options, bool ascii_subject) {
  if (JQ_UNLIKELY(!cache)) create_cache();
  uint32_t variant = (options & COMPILED_OPTIONS) | (ascii_subject ? JQ_REGEX_FOR_ASCII : 0);
  uint64_t hash = (pattern.head + pattern.body + variant) * 0x9E3779B97F4A7C15ULL;
  shortcut* recent = &cache->shortcuts[hash >> (64 - SHORTCUT_BITS)];
  bool is_recent = jq_same_bits(recent->pattern, pattern) && recent->variant == variant;
  jq_regex* regex = JQ_LIKELY(is_recent) ? recent->regex : find_slowly(recent, pattern, variant);
  if (JQ_LIKELY(regex->code)) return regex;
  jq_raisef("Regex failure: %s, in %D", regex->error, pattern);
  return NULL;
}
