#include "runtime/input/io/message.h"

#include <ctype.h>
#include <inttypes.h>

void jq_message_add_line(jq_message* message, uint64_t line) {
  jq_line_number digits = {message->text.length};
  jq_buffer_printf(&message->text, "%" PRIu64, line);
  digits.end = message->text.length;
  jq_buffer_append(&message->line_numbers, (const char*)&digits, sizeof digits);
}

void jq_message_mark_line(jq_message* message, size_t start, const char* phrase) {
  const jq_buffer* text = &message->text;
  const char* found = memmem(text->bytes + start, text->length - start, phrase, strlen(phrase));
  if (!found) return;
  jq_line_number digits = {found - text->bytes + strlen(phrase)};
  for (digits.end = digits.start; digits.end < text->length && isdigit((uint8_t)text->bytes[digits.end]);) digits.end++;
  if (digits.end > digits.start) jq_buffer_append(&message->line_numbers, (const char*)&digits, sizeof digits);
}

jq_message jq_problem_message(jq_problem problem, const char* file) {
  jq_message message = {0};
  jq_buffer_print(&message.text, "jq: error: ");
  jq_describe_problem(&message.text, problem, file);
  jq_buffer_push(&message.text, '\n');
  return message;
}

void jq_message_free(jq_message* message) {
  jq_buffer_free(&message->text);
  jq_buffer_free(&message->line_numbers);
}
