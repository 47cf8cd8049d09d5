#include "runtime/command/options/defaults.h"

#include <math.h>

#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

void jq_pass_on_option(jq_options* options, const jq_option* option, const char* const* operands, size_t count) {
  jq_buffer spelling = {0};
  jq_buffer_print(&spelling, "--");
  jq_buffer_print(&spelling, option->name);
  jq_strings_push(&options->defaults, jq_options_adopt(options, spelling));
  for (size_t i = 0; i < count; i++) jq_strings_push(&options->defaults, operands[i]);
}

// Consumes `value`, which came from the reader. Unlike JSON, the text reads back the same for NaN and the infinities.
static void write_losslessly(jq_buffer* out, jq_value value) {
  if (jq_is_container(value)) {
    bool is_object = jq_is(value, JQ_OBJECT);
    jq_buffer_push(out, is_object ? '{' : '[');
    for (uint32_t i = 0; i < jq_size(value); i++) {
      if (i > 0) jq_buffer_push(out, ',');
      if (is_object) write_losslessly(out, jq_object_key_at(value, i));
      if (is_object) jq_buffer_push(out, ':');
      write_losslessly(out, jq_value_at(value, i));
    }
    jq_buffer_push(out, is_object ? '}' : ']');
  } else if (jq_is_plain_number(value) && !isfinite(jq_number_value(value))) {
    double number = jq_number_value(value);
    jq_buffer_print(out, isnan(number) ? "nan" : number > 0 ? "infinity" : "-infinity");
  } else {
    jq_write_compact(out, value);
  }
  jq_release(value);
}

// Consumes `value`.
static void pass_on_value(jq_options* options, jq_value value) {
  jq_buffer text = {0};
  write_losslessly(&text, value);
  jq_strings_push(&options->defaults, jq_options_adopt(options, text));
}

void jq_pass_on_arguments(jq_options* options) {
  for (uint32_t i = 0; i < jq_size(options->named); i++) {
    jq_value key = jq_object_key_at(options->named, i);
    jq_buffer name = {0};
    jq_buffer_append(&name, jq_string_text(&key).bytes, jq_string_length(key));
    jq_release(key);
    jq_strings_push(&options->defaults, "--argjson");
    jq_strings_push(&options->defaults, jq_options_adopt(options, name));
    pass_on_value(options, jq_object_value_at(options->named, i));
  }
  if (jq_size(options->positional) == 0) return;
  jq_strings_push(&options->defaults, "--jsonargs");
  jq_strings_push(&options->defaults, "--");
  for (uint32_t i = 0; i < jq_size(options->positional); i++) {
    pass_on_value(options, jq_array_get(options->positional, i));
  }
}
