#include "runtime/library/regex/cache.h"

#include <pthread.h>
#include <stdlib.h>

#include "runtime/core/base/memory.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/string.h"

enum {
  CAPACITY = 2048,  // A full cache is emptied, which costs the patterns still in use one compilation in this many.
  SLOT_COUNT = 2 * CAPACITY,
  LONGEST_SOURCES = 1 << 20,  // Their total length fills the cache too.
  SHORTCUT_BITS = 6,
  COMPILED_OPTIONS = JQ_REGEX_IGNORE_CASE | JQ_REGEX_EXTENDED | JQ_REGEX_DOT_ALL | JQ_REGEX_LONGEST,
};

// The bits of a string that is not counted, which is to say short or frozen, always stand for the same text.
typedef struct shortcut {
  jq_value pattern;
  uint32_t variant;
  jq_regex* regex;
} shortcut;

typedef struct regex_cache {
  shortcut shortcuts[1 << SHORTCUT_BITS];
  size_t count;
  size_t source_length;
  jq_regex* slots[SLOT_COUNT];  // Probed linearly, from the hash of the source.
} regex_cache;

static __thread regex_cache* cache;
static pthread_key_t cache_owner;

static void empty_cache(regex_cache* full) {
  for (size_t i = 0; i < SLOT_COUNT; i++) {
    if (full->slots[i]) jq_regex_free(full->slots[i]);
  }
  memset(full, 0, sizeof *full);
}

static void free_cache(void* owned) {
  empty_cache(owned);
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

__attribute__((noinline)) static jq_regex* find_or_compile(jq_value pattern, uint32_t variant) {
  if (cache->count == CAPACITY || cache->source_length > LONGEST_SOURCES) empty_cache(cache);
  jq_text source = jq_string_text(&pattern);
  size_t slot = jq_string_hash(pattern) % SLOT_COUNT;
  for (; cache->slots[slot]; slot = (slot + 1) % SLOT_COUNT) {
    jq_regex* regex = cache->slots[slot];
    if (regex->variant == variant && regex->source_length == source.length &&
        memcmp(regex->source, source.bytes, source.length) == 0) {
      return regex;
    }
  }
  jq_regex* regex = jq_regex_compile(source, variant);
  cache->slots[slot] = regex;
  cache->count++;
  cache->source_length += source.length;
  return regex;
}

jq_regex* jq_regex_lookup(jq_value pattern, unsigned options, bool ascii_subject) {
  if (JQ_UNLIKELY(!cache)) create_cache();
  uint32_t variant = (options & COMPILED_OPTIONS) | (ascii_subject ? JQ_REGEX_FOR_ASCII : 0);
  uint64_t hash = (pattern.head + pattern.body + variant) * 0x9E3779B97F4A7C15ULL;
  shortcut* recent = &cache->shortcuts[hash >> (64 - SHORTCUT_BITS)];
  if (JQ_LIKELY(jq_same_bits(recent->pattern, pattern) && recent->variant == variant)) return recent->regex;

  jq_regex* regex = find_or_compile(pattern, variant);
  if (!regex->code) {
    jq_raisef("Regex failure: %s, in %D", regex->error, pattern);
    return NULL;
  }
  if (!jq_is_counted(pattern)) *recent = (shortcut){pattern, variant, regex};
  return regex;
}
