#include "runtime/command/output/results.h"

#include "runtime/library/ops/construct.h"

enum { RECORD_SEPARATOR = 0x1E };

jq_result_format jq_result_format_of(const jq_options* options, const jq_palette* palette) {
  jq_style style = options->style;
  style.palette = palette;
  bool is_plain = !palette && !style.ascii && !style.sort_keys && !options->reading.seq && !options->nul_output;
  return (jq_result_format){.style = style,
                            .is_raw = options->raw_output,
                            .is_sequence = options->reading.seq,
                            .refuses_nul = options->nul_output && !style.ascii,
                            .takes_templates = is_plain,
                            .copies_views = is_plain && !style.pretty,
                            .has_ending = options->nul_output || !options->join_output,
                            .ending = options->nul_output ? '\0' : '\n'};
}

void jq_write_any_result(jq_buffer* out, jq_value result, const jq_result_format* format) {
  if (!format->is_raw || !jq_is(result, JQ_STRING)) {
    if (format->is_sequence) jq_buffer_push(out, RECORD_SEPARATOR);
    jq_write_json(out, result, &format->style);
  } else if (JQ_UNLIKELY(format->style.ascii)) {
    jq_write_json(out, result, &(jq_style){.ascii = true});
  } else {
    jq_buffer_append(out, jq_string_text(&result).bytes, jq_string_length(result));
  }
  if (format->has_ending) jq_buffer_push(out, format->ending);
}

static bool is_string(const jq_template* result) {
  if (!jq_is_hole(result->skeleton)) return jq_is_absent(result->skeleton);
  jq_value value = result->values[0];
  return jq_is_unread(value) ? jq_node_kind(jq_unread_node(value)) == JQ_STRING : jq_is(value, JQ_STRING);
}

void jq_write_any_template(jq_buffer* out, const jq_template* result, const jq_result_format* format) {
  if (format->is_raw && is_string(result)) {
    jq_write_parts(out, result->values, result->count);
  } else if (jq_is_absent(result->skeleton)) {
    jq_value string = jq_build_template(result);
    jq_write_compact(out, string);
    jq_release(string);
  } else {
    jq_write_skeleton(out, result->skeleton, result->values, &format->style);
  }
  if (format->has_ending) jq_buffer_push(out, format->ending);
}
