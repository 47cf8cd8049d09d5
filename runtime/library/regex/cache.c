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
  LONG_TEXT = 256,
  COMPILED_OPTIONS = JQ_REGEX_IGNORE_CASE | JQ_REGEX_EXTENDED | JQ_REGEX_DOT_ALL | JQ_REGEX_LONGEST,
  ASCII_VARIANT = 1 << 8,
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

static void free_regex(jq_regex* regex) {
  pcre2_code_free(regex->code);
  free(regex->names);
  jq_buffer_free(&regex->literals.texts);
  free(regex);
}

static void empty_cache(regex_cache* full) {
  for (size_t i = 0; i < SLOT_COUNT; i++) {
    if (full->slots[i]) free_regex(full->slots[i]);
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

// Returns NULL, and leaves a message, if PCRE2 refuses.
static pcre2_code* compile_translation(const jq_translation* translation, bool longest, char* message, size_t size) {
  pcre2_compile_context* context = jq_require_memory(pcre2_compile_context_create(NULL));
  pcre2_set_newline(context, PCRE2_NEWLINE_LF);
  pcre2_set_compile_extra_options(context, PCRE2_EXTRA_ALLOW_SURROGATE_ESCAPES);
  uint32_t options = translation->needs_utf ? PCRE2_UTF | PCRE2_NO_UTF_CHECK : 0;
  // These optimisations assume that the end of the pattern is the end of the match.
  if (longest || translation->has_calls) options |= PCRE2_NO_AUTO_POSSESS | PCRE2_NO_DOTSTAR_ANCHOR;
  if (translation->has_calls) options |= PCRE2_NO_START_OPTIMIZE;
  int error;
  size_t offset;
  pcre2_code* code = pcre2_compile((PCRE2_SPTR)translation->pattern.bytes, translation->pattern.length, options, &error,
                                   &offset, context);
  pcre2_compile_context_free(context);
  if (!code) pcre2_get_error_message(error, (PCRE2_UCHAR*)message, size);
  return code;
}

// A repeated group can be slow on any text, and a repeated character on a long one. Other patterns take linear time.
static size_t literals_worthwhile_from(const jq_translation* translation) {
  if (translation->literals.texts.length == 0) return SIZE_MAX;
  if (translation->repeats_group) return 0;
  return translation->repeats_without_limit ? LONG_TEXT : SIZE_MAX;
}

static jq_regex* compile(jq_value pattern, uint32_t variant) {
  jq_text source = jq_string_text(&pattern);
  jq_regex* regex = jq_require_memory(malloc(sizeof *regex + source.length));
  *regex = (jq_regex){.variant = variant, .source_length = source.length};
  source.bytes = memcpy(regex->source, source.bytes, source.length);

  char message[256] = "";
  jq_translation translation = jq_regex_translate(source, variant & COMPILED_OPTIONS, variant & ASCII_VARIANT);
  if (!translation.error) {
    regex->code = compile_translation(&translation, variant & JQ_REGEX_LONGEST, message, sizeof message);
  }
  if (regex->code) pcre2_pattern_info(regex->code, PCRE2_INFO_MINLENGTH, &regex->shortest_match);
  regex->group_count = translation.group_count;
  regex->names = translation.names;
  regex->has_calls = translation.has_calls;
  // Native code of PCRE2 10.42 gives the callout another start of the match than the interpreter does.
  if (translation.moves_start && variant & JQ_REGEX_LONGEST) regex->tier = JQ_REGEX_NEVER_NATIVE;
  regex->literals = translation.literals;
  regex->literals_worthwhile_from = literals_worthwhile_from(&translation);
  jq_buffer_free(&translation.pattern);
  for (uint32_t i = 0; i < regex->group_count; i++) regex->has_names |= regex->names[i].length > 0;
  if (regex->code) return regex;

  free_regex(regex);
  jq_raisef("Regex failure: %s, in %D", translation.error ? translation.error : message, pattern);
  return NULL;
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
  jq_regex* regex = compile(pattern, variant);
  if (!regex) return NULL;
  cache->slots[slot] = regex;
  cache->count++;
  cache->source_length += source.length;
  return regex;
}

jq_regex* jq_regex_lookup(jq_value pattern, unsigned options, bool ascii_subject) {
  if (JQ_UNLIKELY(!cache)) create_cache();
  uint32_t variant = (options & COMPILED_OPTIONS) | (ascii_subject ? ASCII_VARIANT : 0);
  uint64_t hash = (pattern.head + pattern.body + variant) * 0x9E3779B97F4A7C15ULL;
  shortcut* recent = &cache->shortcuts[hash >> (64 - SHORTCUT_BITS)];
  if (JQ_LIKELY(jq_same_bits(recent->pattern, pattern) && recent->variant == variant)) return recent->regex;

  jq_regex* regex = find_or_compile(pattern, variant);
  if (regex && !jq_is_counted(pattern)) *recent = (shortcut){pattern, variant, regex};
  return regex;
}
