#include "runtime/library/regex/compile.h"

#include <stdio.h>
#include <stdlib.h>

#include "runtime/core/base/memory.h"

enum { LONG_TEXT = 256 };

static uint32_t pcre_options(const jq_translation* translation, uint32_t variant) {
  uint32_t options = translation->needs_utf ? PCRE2_UTF | PCRE2_NO_UTF_CHECK : 0;
  // These optimisations assume that the end of the pattern is the end of the match.
  if (variant & JQ_REGEX_LONGEST || translation->has_calls) options |= PCRE2_NO_AUTO_POSSESS | PCRE2_NO_DOTSTAR_ANCHOR;
  if (translation->has_calls) options |= PCRE2_NO_START_OPTIMIZE;
  if (variant & JQ_REGEX_METERED) options |= PCRE2_AUTO_CALLOUT;
  return options;
}

// Sets the code, or the error if PCRE2 refuses.
static void compile_translation(jq_regex* regex, const jq_translation* translation) {
  pcre2_compile_context* context = jq_require_memory(pcre2_compile_context_create(NULL));
  pcre2_set_newline(context, PCRE2_NEWLINE_LF);
  pcre2_set_compile_extra_options(context, PCRE2_EXTRA_ALLOW_SURROGATE_ESCAPES);
  int error;
  size_t offset;
  regex->code = pcre2_compile((PCRE2_SPTR)translation->pattern.bytes, translation->pattern.length,
                              pcre_options(translation, regex->variant), &error, &offset, context);
  pcre2_compile_context_free(context);
  if (!regex->code) pcre2_get_error_message(error, (PCRE2_UCHAR*)regex->error, sizeof regex->error);
}

// A repeated group can be slow on any text, and a repeated character on a long one. Other patterns take linear time.
static size_t literals_worthwhile_from(const jq_translation* translation) {
  if (translation->literals.texts.length == 0) return SIZE_MAX;
  if (translation->repeats_group) return 0;
  return translation->longest_run == UINT32_MAX ? LONG_TEXT : SIZE_MAX;
}

static void ask_about_code(jq_regex* regex) {
  uint32_t options = 0;
  pcre2_pattern_info(regex->code, PCRE2_INFO_MINLENGTH, &regex->shortest_match);
  pcre2_pattern_info(regex->code, PCRE2_INFO_ALLOPTIONS, &options);
  regex->is_anchored = options & PCRE2_ANCHORED;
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
  return regex;
}

void jq_regex_free(jq_regex* regex) {
  if (regex->metered) jq_regex_free(regex->metered);
  pcre2_code_free(regex->code);
  free(regex->names);
  jq_buffer_free(&regex->literals.texts);
  free(regex);
}

jq_regex* jq_regex_metered(jq_regex* regex) {
  // Calls are right only in native code, which PCRE2 does not make of every pattern with callouts.
  if (regex->has_calls) return NULL;
  if (!regex->metered) {
    regex->metered =
        jq_regex_compile((jq_text){regex->source, regex->source_length}, regex->variant | JQ_REGEX_METERED);
  }
  return regex->metered->code ? regex->metered : NULL;
}
