#include "runtime/command/options/globals.h"

#include <unistd.h>

#include "runtime/command/options/version.h"
#include "runtime/core/value/object.h"
#include "runtime/input/reader/parse_site.h"
#include "runtime/library/reuse/invariants.h"

static bool is_named(jq_value name, const char* word) {
  return jq_string_length(name) == strlen(word) && memcmp(jq_string_text(&name).bytes, word, strlen(word)) == 0;
}

static jq_value environment(void) {
  jq_value variables = jq_empty_object();
  for (char** entry = environ; *entry; entry++) {
    const char* equals = strchrnul(*entry, '=');
    jq_value name = jq_string_repaired(*entry, equals - *entry);
    variables =
        jq_object_set(variables, name, *equals ? jq_string_repaired(equals + 1, strlen(equals + 1)) : jq_null());
    jq_release(name);
  }
  return variables;
}

static jq_value all_arguments(const jq_options* options) {
  jq_value arguments = jq_object_set(jq_empty_object(), jq_string_from_c("positional"), jq_retain(options->positional));
  return jq_object_set(arguments, jq_string_from_c("named"), jq_retain(options->named));
}

jq_value jq_global_names(const jq_options* options) {
  static const char* const predefined[] = {"ENV", "ARGS", "JQ_BUILD_CONFIGURATION"};
  jq_value names = jq_empty_array();
  for (size_t i = 0; i < sizeof predefined / sizeof *predefined; i++) {
    names = jq_array_push(names, jq_string_from_c(predefined[i]));
  }
  for (uint32_t i = 0; i < jq_size(options->named); i++) {
    names = jq_array_push(names, jq_object_key_at(options->named, i));
  }
  for (size_t i = 0; i < options->parameters.count; i++) {
    names =
        jq_array_push(names, jq_string_repaired(options->parameters.items[i], strlen(options->parameters.items[i])));
  }
  return names;
}

// As in jq, an argument can hide $JQ_BUILD_CONFIGURATION but not the other two.
jq_value jq_global(const jq_options* options, jq_value name) {
  if (jq_is(name, JQ_NULL)) return jq_new_cell();
  if (jq_is(name, JQ_ARRAY)) return jq_new_parse_site(jq_array_items(name)[0], NULL, options->forced_sample);
  if (is_named(name, "ENV")) return jq_freeze(environment());
  if (is_named(name, "ARGS")) return jq_freeze(all_arguments(options));
  jq_value value = jq_object_get_or(options->named, name, jq_absent());
  if (jq_is_absent(value) && is_named(name, "JQ_BUILD_CONFIGURATION")) value = jq_string_from_c(jq_build_configuration);
  return jq_freeze(value);
}
