#include "runtime/command/options/option.h"

#include <stdarg.h>
#include <stdio.h>

#include "runtime/core/program/error.h"
#include "runtime/core/value/string.h"
#include "runtime/library/builtins/parse_json.h"

jq_exit_status jq_usage_error(const jq_option_parser* parser, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fprintf(stderr, "%s: ", parser->command_name);
  vfprintf(stderr, format, arguments);
  fprintf(stderr, "\nUse %s --help for help with command-line options.\n", parser->command_name);
  va_end(arguments);
  return JQ_EXIT_SYSTEM;
}

jq_exit_status jq_parse_json_operand(const jq_option_parser* parser, const char* option, const char* text,
                                     jq_value* value) {
  *value = jq_parse_json((jq_text){text, strlen(text)});
  if (!jq_is_failed(*value)) return JQ_PROCEED;
  jq_value error = jq_take_error();
  jq_text reason = jq_string_text(&error);
  jq_usage_error(parser, "invalid JSON text passed to --%s: %.*s", option, (int)reason.length, reason.bytes);
  jq_release(error);
  return JQ_EXIT_SYSTEM;
}
