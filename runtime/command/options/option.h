// What an option is, and what it can use while it is being applied.
#pragma once

#include "runtime/command/options/options.h"

JQ_BEGIN_C

typedef enum jq_operand_use { JQ_OPERANDS_ARE_FILES, JQ_OPERANDS_ARE_STRINGS, JQ_OPERANDS_ARE_JSON } jq_operand_use;

// The state of one pass over a list of arguments.
typedef struct jq_option_parser {
  jq_options* options;
  jq_command command;
  const char* command_name;
  const jq_executable* executable;  // Or NULL.
  jq_operand_use operand_use;
  const char* program;  // The first operand.
  bool is_called_jq;    // Through a link, or as a copy.
  bool program_is_file;
  bool is_monochrome;
  bool is_past_options;
} jq_option_parser;

typedef struct jq_option jq_option;
struct jq_option {
  const char* name;  // NULL in a row that is a heading of the help.
  char letter;
  const char* operands;  // Their names, with a space between.
  unsigned commands;     // The jq_commands that take it.
  const char* help;
  jq_exit_status (*apply)(jq_option_parser* parser, const jq_option* option, const char* const* operands);
  size_t field;  // The offset in jq_options, for an `apply` that serves several rows.
};

// Prints the message and the way to the help.
__attribute__((format(printf, 2, 3))) jq_exit_status jq_usage_error(const jq_option_parser* parser, const char* format,
                                                                    ...);

// Sets `*value` to the one JSON value in `text`, or reports a usage error for `option`.
jq_exit_status jq_parse_json_operand(const jq_option_parser* parser, const char* option, const char* text,
                                     jq_value* value);

JQ_END_C
