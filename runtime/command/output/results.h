// The text of one result, as the options for output ask for it.
#pragma once

#include "runtime/command/output/rows.h"
#include "runtime/core/json/writer.h"
#include "runtime/core/value/template.h"

JQ_BEGIN_C

typedef struct jq_result_format {
  jq_style style;
  bool is_raw;
  bool is_sequence;
  bool refuses_nul;  // A string that has the NUL that ends a result.
  bool has_packets;  // See packet.h. A result must then be a real value, and be written by one call.
  bool is_split;
  bool takes_templates;  // Whether jq_write_template can be used. If not, as with colours, results are built.
  bool copies_views;     // Whether a view that `jq -c` would print as it stands is printed so.
  bool splices_text;     // Whether an array may be written from the text of its elements: see jq_printed_children.
  bool has_ending;
  char ending;
  jq_row_format rows;
} jq_result_format;

// `palette` is NULL for no colours.
jq_result_format jq_result_format_of(const jq_options* options, const jq_palette* palette);

static inline bool jq_makes_packets(const jq_options* options) {
  return options->split_folder || options->output_format != JQ_OUTPUT_JSON;
}

void jq_write_any_result(jq_buffer* out, jq_value result, const jq_result_format* format);
void jq_write_any_template(jq_buffer* out, const jq_template* result, const jq_result_format* format);

// The message that says why `result` cannot be written, or null if it can.
jq_value jq_refusal(jq_value result, const jq_result_format* format);

// Ask it before writing a result.
static inline bool jq_is_refused(jq_value result, const jq_result_format* format) {
  if (JQ_LIKELY(!format->refuses_nul && !format->has_packets)) return false;
  jq_value message = jq_refusal(result, format);
  jq_release(message);
  return !jq_is(message, JQ_NULL);
}

bool jq_template_fits_packet(const jq_template* result, const jq_result_format* format);

// Ask it before writing a template. If it holds, build the result and treat it as any other.
static inline bool jq_must_build(const jq_template* result, const jq_result_format* format) {
  return JQ_UNLIKELY(format->has_packets) && !jq_template_fits_packet(result, format);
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
