#include "runtime/library/regex/compile.h"

#include <stdio.h>
#include <stdlib.h>

#include "runtime/core/base/memory.h"
#include "runtime/library/regex/wide.h"

enum {
  LONG_TEXT = 256,
  // A counted group is written out in full, so a short pattern can ask for any amount of code.
  FREE_CODE_BYTES = 4 << 20,
  CODE_BYTES_PER_PATTERN_BYTE = 32,
};

static uint32_t pcre_options(const jq_translation* translation, uint32_t variant) {
  uint32_t options = translation->needs_utf ? PCRE2_UTF | PCRE2_NO_UTF_CHECK : 0;
  // These optimisations assume that the end of the pattern is the end of the match.
  if (variant & JQ_REGEX_LONGEST || translation->has_calls) options |= PCRE2_NO_AUTO_POSSESS | PCRE2_NO_DOTSTAR_ANCHOR;
  if (translation->has_calls) options |= PCRE2_NO_START_OPTIMIZE;
  if (variant & JQ_REGEX_METERED) options |= PCRE2_AUTO_CALLOUT;
  return options;
}

static void* allocate_within(size_t size, void* limit) { return size <= (uintptr_t)limit ? malloc(size) : NULL; }

static void deallocate(void* block, void* limit) {
  (void)limit;
  free(block);
}

// Sets the code, or returns PCRE2's error.
static int compile_units(jq_regex* regex, const void* units, size_t length, uint32_t options) {
  bool is_wide = regex->is_wide;
  // The code keeps its allocator, so the limit is passed by value.
  void* limit = (void*)(uintptr_t)(FREE_CODE_BYTES + CODE_BYTES_PER_PATTERN_BYTE * length);
  void* allocator = jq_require_memory(JQ_PCRE_NEW(is_wide, general_context_create, allocate_within, deallocate, limit));
  void* context = jq_require_memory(JQ_PCRE_NEW(is_wide, compile_context_create, allocator));
  JQ_PCRE(is_wide, set_newline, context, PCRE2_NEWLINE_LF);
  JQ_PCRE(is_wide, set_compile_extra_options, context, PCRE2_EXTRA_ALLOW_SURROGATE_ESCAPES);
#if PCRE2_MINOR >= 43
  // jq and earlier versions refuse a look-behind whose length varies, and native code of 10.46 gets some wrong.
  JQ_PCRE(is_wide, set_max_varlookbehind, context, 0);
#endif
  int error;
  size_t offset;
  regex->code = JQ_PCRE_NEW(is_wide, compile, units, length, options, &error, &offset, context);
  JQ_PCRE(is_wide, compile_context_free, context);
  JQ_PCRE(is_wide, general_context_free, allocator);
  return regex->code ? 0 : error;
}

// Sets the code, or the error if PCRE2 refuses.
static void compile_translation(jq_regex* regex, const jq_translation* translation) {
  jq_text pattern = {translation->pattern.bytes, translation->pattern.length};
  uint32_t options = pcre_options(translation, regex->variant);
  int error = PCRE2_ERROR_PATTERN_TOO_LARGE;
  if (!(regex->variant & JQ_REGEX_ALWAYS_LARGE)) error = compile_units(regex, pattern.bytes, pattern.length, options);
  // Metering makes the code several times larger, which is not worth it here.
  if (error == PCRE2_ERROR_PATTERN_TOO_LARGE && !(regex->variant & JQ_REGEX_METERED)) {
    regex->is_wide = true;
    jq_wide_text wide = {0};
    jq_wide_text_set(&wide, pattern);
    error = compile_units(regex, wide.characters, wide.length, options);
    jq_wide_text_free(&wide);
  }
  if (error == PCRE2_ERROR_HEAP_FAILED) error = PCRE2_ERROR_PATTERN_TOO_LARGE;
  if (error) pcre2_get_error_message(error, (PCRE2_UCHAR*)regex->error, sizeof regex->error);
}

// A repeated group can be slow on any text, and a repeated character on a long one. Other patterns take linear time.
static size_t literals_worthwhile_from(const jq_translation* translation) {
  if (translation->literals.texts.length == 0) return SIZE_MAX;
  if (translation->repeats_group) return 0;
  return translation->longest_run == UINT32_MAX ? LONG_TEXT : SIZE_MAX;
}

static void ask_about_code(jq_regex* regex) {
  uint32_t options = 0;
  JQ_PCRE(regex->is_wide, pattern_info, regex->code, PCRE2_INFO_MINLENGTH, &regex->shortest_match);
  JQ_PCRE(regex->is_wide, pattern_info, regex->code, PCRE2_INFO_ALLOPTIONS, &options);
  regex->is_anchored = options & PCRE2_ANCHORED;
}

static jq_regex* compile_variant(const jq_regex* regex, uint32_t variant) {
  return jq_regex_compile((jq_text){regex->source, regex->source_length}, variant);
}

static void add_finder(jq_regex* regex) {
  if (regex->variant & (JQ_REGEX_STARTS_ONLY | JQ_REGEX_METERED)) return;
  jq_regex* finder = compile_variant(regex, (regex->variant & ~JQ_REGEX_LONGEST) | JQ_REGEX_STARTS_ONLY);
  if (finder->code) {
    regex->finder = finder;
  } else {
    jq_regex_free(finder);
  }
}

jq_regex* jq_regex_compile(jq_text source, uint32_t variant) {
  jq_regex* regex = jq_require_memory(malloc(sizeof *regex + source.length));
  *regex = (jq_regex){.variant = variant, .source_length = source.length};
  source.bytes = memcpy(regex->source, source.bytes, source.length);

  jq_translation translation = jq_regex_translate(source, variant, variant & JQ_REGEX_FOR_ASCII);
  if (translation.error) {
    (void)snprintf(regex->error, sizeof regex->error, "%s", translation.error);
  } else {
    compile_translation(regex, &translation);
  }
  if (regex->code) ask_about_code(regex);
  regex->group_count = translation.group_count;
  regex->names = translation.names;
  regex->has_calls = translation.has_calls;
  regex->longest_run = translation.longest_run;
  // Native code of PCRE2 10.42 gives the callout another start of the match than the interpreter does.
  if (translation.moves_start && variant & JQ_REGEX_LONGEST) regex->tier = JQ_REGEX_NEVER_NATIVE;
  regex->literals = translation.literals;
  regex->literals_worthwhile_from = literals_worthwhile_from(&translation);
  jq_buffer_free(&translation.pattern);
  for (uint32_t i = 0; i < regex->group_count; i++) regex->has_names |= regex->names[i].length > 0;
  if (regex->code && translation.has_tangled_list && !translation.needs_exact_match) add_finder(regex);
  return regex;
}

void jq_regex_free(jq_regex* regex) {
  if (regex->finder) jq_regex_free(regex->finder);
  if (regex->metered) jq_regex_free(regex->metered);
  JQ_PCRE(regex->is_wide, code_free, regex->code);
  free(regex->names);
  jq_buffer_free(&regex->literals.texts);
  free(regex);
}

jq_regex* jq_regex_metered(jq_regex* regex) {
  // Calls are right only in native code, which PCRE2 does not make of every pattern with callouts.
  if (regex->has_calls || regex->is_wide) return NULL;
  if (!regex->metered) regex->metered = compile_variant(regex, regex->variant | JQ_REGEX_METERED);
  return regex->metered->code ? regex->metered : NULL;
}
