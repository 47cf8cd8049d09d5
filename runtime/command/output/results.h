// The text of one result, as the options for output ask for it.
#pragma once

#include "runtime/command/options/options.h"
#include "runtime/core/json/writer.h"
#include "runtime/core/value/template.h"

JQ_BEGIN_C

typedef struct jq_result_format {
  jq_style style;
  bool is_raw;
  bool is_sequence;
  bool refuses_nul;      // See jq_is_refused.
  bool takes_templates;  // Whether jq_write_template can be used.
  bool copies_views;     // Whether a view that `jq -c` would print as it stands is printed so.
  bool has_ending;
  char ending;
} jq_result_format;

// `palette` is NULL for no colours.
jq_result_format jq_result_format_of(const jq_options* options, const jq_palette* palette);

void jq_write_any_result(jq_buffer* out, jq_value result, const jq_result_format* format);
void jq_write_any_template(jq_buffer* out, const jq_template* result, const jq_result_format* format);

// Whether `result` is a string that cannot be written, since it has the NUL that ends a result.
static inline bool jq_is_refused(jq_value result, const jq_result_format* format) {
  return JQ_UNLIKELY(format->refuses_nul) && jq_is(result, JQ_STRING) &&
         memchr(jq_string_text(&result).bytes, '\0', jq_string_length(result));
}

// Appends `text`, and what ends a result.
static inline void jq_write_text_result(jq_buffer* out, jq_text text, const jq_result_format* format) {
  char* end = (char*)mempcpy(jq_buffer_reserve(out, text.length + 1), text.bytes, text.length);
  *end = format->ending;
  out->length += text.length + format->has_ending;
}

// These two append a result and what ends it. They take the commonest cases, which only copy input, in line.

static inline void jq_write_result(jq_buffer* out, jq_value result, const jq_result_format* format) {
  jq_text text = format->copies_views ? jq_verbatim_text(result) : (jq_text){NULL, 0};
  text.length > 0 ? jq_write_text_result(out, text, format) : jq_write_any_result(out, result, format);
}

static inline void jq_write_template(jq_buffer* out, const jq_template* result, const jq_result_format* format) {
  bool is_text = format->is_raw && jq_is_hole(result->skeleton) && jq_is_plain_unread(result->values[0], JQ_STRING);
  is_text ? jq_write_text_result(out, jq_unread_text(result->values[0]), format)
          : jq_write_any_template(out, result, format);
}

JQ_END_C
