#include "runtime/execution/loop/report.h"

#include <inttypes.h>

#include "runtime/core/value/string.h"

static void append_string(jq_buffer* out, const jq_buffer* text, size_t start, size_t end) {
  jq_value string = jq_string_repaired(text->bytes + start, end - start);
  jq_write_compact(out, string);
  jq_release(string);
}

static void append_event(jq_buffer* out, jq_message_kind kind, const jq_message* message) {
  static const char* const names[] = {"program", "error", "invalid_json", "bad_file", "not_utf8", "skipped", "guarded"};
  jq_buffer_printf(out, "{\"kind\":\"%s\",\"text\":[", names[kind]);
  const jq_line_number* numbers = (const jq_line_number*)message->line_numbers.bytes;
  size_t done = 0;
  for (size_t i = 0; i < message->line_numbers.length / sizeof *numbers; i++) {
    append_string(out, &message->text, done, numbers[i].start);
    jq_buffer_printf(out, ",%.*s,", (int)(numbers[i].end - numbers[i].start), message->text.bytes + numbers[i].start);
    done = numbers[i].end;
  }
  append_string(out, &message->text, done, message->text.length);
  jq_buffer_print(out, "]}\n");
}

void jq_render_message(jq_buffer* out, const jq_options* options, jq_message_kind kind, jq_message* message) {
  if (options->report_path) {
    append_event(out, kind, message);
  } else {
    jq_buffer_append(out, message->text.bytes, message->text.length);
  }
  jq_message_free(message);
}

static void add_member(jq_buffer* out, const char* key, const char* json) {
  jq_buffer_printf(out, ",\"%s\":%s", key, json);
}

static void add_flag(jq_buffer* out, const char* key, bool flag) { add_member(out, key, flag ? "true" : "false"); }

static void add_count(jq_buffer* out, const char* key, uint64_t count) {
  jq_buffer_printf(out, ",\"%s\":%" PRIu64, key, count);
}

void jq_render_summary(jq_buffer* out, const jq_tally* tally, int status) {
  static const char* const stops[] = {"null", "\"halt\"", "\"invalid_json\"", "\"bad_file\""};
  static const char* const record_ends[] = {"null", "\"finished\"", "\"raised\""};
  static const char* const verdicts[] = {"null", "false", "true"};
  const jq_reader_counts* counts = &tally->counts;
  jq_buffer_print(out, "{\"kind\":\"summary\",\"version\":1");
  add_count(out, "status", (uint8_t)status);
  add_member(out, "stopped", stops[tally->stop]);
  add_flag(out, "unread_file", tally->has_missed_file);
  add_flag(out, "damaged_file", tally->has_damaged_file);
  add_flag(out, "any_error", tally->has_error);
  add_member(out, "last_record", record_ends[tally->last_record]);
  add_member(out, "last_result", verdicts[tally->last_result]);
  add_count(out, "bytes", counts->bytes);
  add_count(out, "lines", counts->line_feeds);
  add_count(out, "records", counts->records);
  add_count(out, "skipped_lines", counts->skipped_lines);
  jq_buffer_print(out, "}\n");
}
