#include "runtime/input/io/whole_file.h"

#include <errno.h>
#include <stdio.h>

#include "runtime/core/program/error.h"
#include "runtime/core/text/utf8.h"
#include "runtime/input/io/source.h"
#include "runtime/library/builtins/parse_json.h"

static void raise_problem(jq_problem problem, const char* path) {
  jq_buffer message = {0};
  if (problem.error) {
    jq_buffer_printf(&message, "Could not open %s: %s", path,
                     problem.error == EISDIR ? "It's a directory" : strerror(problem.error));
  } else {
    jq_describe_problem(&message, problem, path);
  }
  jq_raise(jq_string_repaired(message.bytes, message.length));
  jq_buffer_free(&message);
}

bool jq_load_bytes(const char* path, bool drop_mark, jq_buffer* out) {
  jq_source* source = jq_source_open(path, drop_mark ? JQ_SYNTAX_JSON_LINES : JQ_SYNTAX_RAW, JQ_CHUNK_SIZE);
  jq_chunk chunk = {0};
  while (!chunk.ends_file) {
    jq_source_read(source, &chunk);
    jq_buffer_append(out, chunk.text.bytes, chunk.text.length);
  }
  jq_source_close(source);
  jq_chunk_free(&chunk);
  if (!chunk.problem.kind) return true;
  raise_problem(chunk.problem, path);
  jq_buffer_free(out);
  return false;
}

void jq_describe_repair(jq_message* out, const char* file, uint64_t line) {
  jq_buffer_printf(&out->text, "jq: warning: %s, line ", file);
  jq_message_add_line(out, line);
  jq_buffer_print(&out->text,
                  ": bytes that are not UTF-8 were replaced with U+FFFD; if the text has another encoding, convert "
                  "it first, as with `iconv -f WINDOWS-1252 -t UTF-8`\n");
}

static void warn_unless_utf8(const char* path, jq_text text) {
  if (jq_utf8_is_valid(text)) return;
  uint64_t line = 1;
  for (const char* end; (end = memchr(text.bytes, '\n', text.length)); line++) {
    size_t length = end + 1 - text.bytes;
    if (!jq_utf8_is_valid((jq_text){text.bytes, length})) break;
    text = (jq_text){end + 1, text.length - length};
  }
  jq_message warning = {0};
  jq_describe_repair(&warning, path, line);
  fwrite(warning.text.bytes, 1, warning.text.length, stderr);
  jq_message_free(&warning);
}

static jq_value load(const char* path, bool is_json) {
  jq_buffer bytes = {0};
  if (!jq_load_bytes(path, is_json, &bytes)) return jq_failed();
  jq_text text = {bytes.bytes, bytes.length};
  jq_value value = is_json ? jq_parse_json_sequence(text) : jq_string_repaired(text.bytes, text.length);
  if (!jq_is_failed(value)) warn_unless_utf8(path, text);
  jq_buffer_free(&bytes);
  return value;
}

jq_value jq_load_text(const char* path) { return load(path, false); }
jq_value jq_load_values(const char* path) { return load(path, true); }
