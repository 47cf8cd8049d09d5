#include "runtime/command/options/command_line.h"

#include <ctype.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "runtime/command/options/defaults.h"
#include "runtime/command/options/option_table.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/object.h"
#include "runtime/input/io/whole_file.h"

typedef struct argument_list {
  const char* const* next;
  const char* const* end;
} argument_list;

static const jq_option* find_option(jq_command command, const char* name, char letter) {
  for (const jq_option* option = jq_option_table; option < jq_option_table + jq_option_count; option++) {
    if (!option->name || !(option->commands & command)) continue;
    if (name ? strcmp(option->name, name) == 0 : option->letter == letter) return option;
  }
  return NULL;
}

static size_t operand_count(const jq_option* option) {
  return !*option->operands ? 0 : 1 + (strchr(option->operands, ' ') != NULL);
}

static jq_exit_status apply(jq_option_parser* parser, const jq_option* option, argument_list* arguments) {
  const char* const* operands = arguments->next;
  if ((size_t)(arguments->end - operands) < operand_count(option)) {
    return jq_usage_error(parser, "--%s must be followed by %s", option->name, option->operands);
  }
  arguments->next += operand_count(option);
  if (parser->command == JQ_COMMAND_JQC && jq_option_is_passed_on(option))
    jq_pass_on_option(parser->options, option, operands, operand_count(option));
  return option->apply(parser, option, operands);
}

static jq_exit_status take_letters(jq_option_parser* parser, const char* argument, argument_list* rest) {
  jq_exit_status status = JQ_PROCEED;
  for (const char* letter = argument + 1; *letter && status == JQ_PROCEED; letter++) {
    const jq_option* option = find_option(parser->command, NULL, *letter);
    if (!option) return jq_usage_error(parser, "Unknown option %s", argument);
    const char* attached = letter + 1;
    if (operand_count(option) && *attached) return apply(parser, option, &(argument_list){&attached, &attached + 1});
    status = apply(parser, option, rest);
  }
  return status;
}

static jq_exit_status take_operand(jq_option_parser* parser, const char* operand) {
  jq_options* options = parser->options;
  if (!parser->program && !parser->executable && !options->run_tests) {
    parser->program = operand;
  } else if (parser->operand_use == JQ_OPERANDS_ARE_FILES) {
    jq_strings_push(&options->files, operand);
  } else if (parser->operand_use == JQ_OPERANDS_ARE_STRINGS) {
    options->positional = jq_array_push(options->positional, jq_string_repaired(operand, strlen(operand)));
  } else {
    jq_value value;
    if (jq_parse_json_operand(parser, "jsonargs", operand, &value) != JQ_PROCEED) return JQ_EXIT_SYSTEM;
    options->positional = jq_array_push(options->positional, value);
  }
  return JQ_PROCEED;
}

static jq_exit_status take_argument(jq_option_parser* parser, argument_list* arguments) {
  const char* argument = *arguments->next++;
  // `-1` and `-.a` are filters.
  bool is_option = argument[0] == '-' && (argument[1] == '-' || isalpha((unsigned char)argument[1]));
  if (parser->is_past_options || !is_option) return take_operand(parser, argument);
  if (argument[1] != '-') return take_letters(parser, argument, arguments);
  if (!argument[2]) {
    parser->is_past_options = true;
    return JQ_PROCEED;
  }
  const jq_option* option = find_option(parser->command, argument + 2, 0);
  if (option) return apply(parser, option, arguments);
  // The test runner has options of its own.
  if (parser->options->run_tests) return take_operand(parser, argument);
  return jq_usage_error(parser, "Unknown option %s", argument);
}

static jq_exit_status take_all(jq_option_parser* parser, const char* const* items, size_t count) {
  jq_exit_status status = JQ_PROCEED;
  argument_list arguments = {items, count ? items + count : items};
  while (status == JQ_PROCEED && arguments.next != arguments.end) status = take_argument(parser, &arguments);
  // -M beats -C, whichever comes first.
  if (parser->is_monochrome) parser->options->color = JQ_NEVER;
  return status;
}

static jq_exit_status load_filter(const jq_option_parser* parser) {
  jq_options* options = parser->options;
  jq_buffer text = {0};
  if (!jq_load_bytes(parser->program, true, &text)) {
    jq_value error = jq_take_error();
    fprintf(stderr, "jq: %.*s\n", (int)jq_string_length(error), jq_string_text(&error).bytes);
    jq_release(error);
    return JQ_EXIT_SYSTEM;
  }
  options->filter_path = parser->program;
  options->filter = (jq_text){jq_options_adopt(options, text), text.length};
  return JQ_PROCEED;
}

static jq_exit_status find_filter(jq_option_parser* parser) {
  if (parser->program_is_file) {
    return parser->program ? load_filter(parser) : jq_usage_error(parser, "-f needs the name of a file");
  }
  if (!parser->program) {
    if (parser->command == JQ_COMMAND_JQC || (isatty(STDIN_FILENO) && isatty(STDOUT_FILENO))) {
      return jq_usage_error(parser, "no filter was given");
    }
    parser->program = ".";
  }
  parser->options->filter = (jq_text){parser->program, strlen(parser->program)};
  return JQ_PROCEED;
}

static bool are_one_file(const char* path, const char* other) {
  struct stat a, b;
  return path && other && stat(path, &a) == 0 && stat(other, &b) == 0 && S_ISREG(a.st_mode) && a.st_dev == b.st_dev &&
         a.st_ino == b.st_ino;
}

static bool is_input(const jq_options* options, const char* path) {
  for (size_t i = 0; i < options->files.count; i++) {
    const char* file = options->files.items[i];
    if (are_one_file(path, strcmp(file, "-") == 0 ? "/dev/stdin" : file)) return true;
  }
  return options->files.count == 0 && are_one_file(path, "/dev/stdin");
}

// An option that rows cannot honour, or NULL.
static const char* option_against_rows(const jq_options* options) {
  if (options->in_place) return "--in-place";
  if (options->reading.seq) return "--seq";
  if (options->join_output) return "--join-output";
  if (options->nul_output) return "--raw-output0";
  return options->style.ascii ? "--ascii-output" : NULL;
}

static jq_exit_status check_output(const jq_option_parser* parser) {
  const jq_options* options = parser->options;
  bool has_rows = options->output_format != JQ_OUTPUT_JSON;
  if (has_rows && option_against_rows(options)) {
    return jq_usage_error(parser, "--output-format cannot be used with %s", option_against_rows(options));
  }
  if (options->split_folder && options->in_place)
    return jq_usage_error(parser, "--in-place cannot be used with --split-into");
  if (!has_rows && (jq_size(options->columns) > 0 || options->verbatim_cells)) {
    return jq_usage_error(parser, "%s needs --output-format csv, tsv or table",
                          jq_size(options->columns) > 0 ? "--columns" : "--verbatim-cells");
  }
  return JQ_PROCEED;
}

static jq_exit_status check_combination(const jq_option_parser* parser) {
  const jq_options* options = parser->options;
  if (check_output(parser) != JQ_PROCEED) return JQ_EXIT_SYSTEM;
  if (options->on_invalid != JQ_INVALID_STOP && !options->raw_input && options->reading.seq) {
    return jq_usage_error(parser, "--on-invalid reads lines, so it cannot be used with --seq");
  }
  if (options->has_range && options->files.count > 1) return jq_usage_error(parser, "--byte-range takes one file");
  if (options->in_place && (options->has_range || options->report_path)) {
    return jq_usage_error(parser, "--in-place cannot be used with %s",
                          options->has_range ? "--byte-range" : "--report");
  }
  if (options->report_path && is_input(options, options->report_path)) {
    return jq_usage_error(parser, "--report would overwrite the input, %s", options->report_path);
  }
  if (!options->in_place || parser->command == JQ_COMMAND_JQC) return JQ_PROCEED;
  if (!options->files.count) return jq_usage_error(parser, "--in-place needs the names of files");
  for (size_t i = 0; i < options->files.count; i++) {
    if (strcmp(options->files.items[i], "-") == 0) {
      return jq_usage_error(parser, "--in-place cannot replace standard input");
    }
  }
  return JQ_PROCEED;
}

static jq_exit_status finish_for_jqc(const jq_option_parser* parser) {
  jq_options* options = parser->options;
  if (options->files.count) {
    return jq_usage_error(parser, "input files such as %s are given to the executable", options->files.items[0]);
  }
  if (!options->output_path && (options->emit == JQ_EMIT_NOTHING || options->emit == JQ_EMIT_OBJ)) {
    return jq_usage_error(parser, "name the output with -o");
  }
  if (are_one_file(options->filter_path, options->output_path)) {
    return jq_usage_error(parser, "-o would overwrite the filter, %s", options->filter_path);
  }
  if (options->output_path && strcmp(options->output_path, "-") == 0) options->output_path = NULL;
  jq_pass_on_arguments(options);
  return JQ_PROCEED;
}

jq_exit_status jq_parse_options(jq_options* options, jq_command command, int argc, char** argv) {
  jq_options_init(options);
  jq_option_parser parser = {options, command, command == JQ_COMMAND_JQC ? "jqc" : "jqj"};
  parser.is_called_jq = command == JQ_COMMAND_JQJ && argc > 0 && strcmp(basename(argv[0]), "jq") == 0;
  jq_exit_status status = take_all(&parser, (const char* const*)argv + 1, argc > 0 ? argc - 1 : 0);
  if (status != JQ_PROCEED || options->run_tests) return status;
  status = check_combination(&parser);
  if (status == JQ_PROCEED) status = find_filter(&parser);
  return status == JQ_PROCEED && command == JQ_COMMAND_JQC ? finish_for_jqc(&parser) : status;
}

static jq_exit_status check_parameters(const jq_option_parser* parser) {
  const jq_strings* parameters = &parser->executable->parameters;
  for (size_t i = 0; i < parameters->count; i++) {
    const char* parameter = parameters->items[i];
    jq_value name = jq_string_repaired(parameter, strlen(parameter));
    bool is_given = jq_object_has(parser->options->named, name);
    jq_release(name);
    if (!is_given) {
      return jq_usage_error(
          parser,
          "$%s is required: give a string with --arg %s TEXT, or a number or other value with --argjson %s JSON",
          parameter, parameter, parameter);
    }
  }
  return JQ_PROCEED;
}

// Named arguments override the defaults one by one, and positional ones all together, as do -r and its variants.
// The defaults for rows lapse with `--output-format json`.
static jq_exit_status override_defaults(jq_option_parser* parser, const char* const* items, size_t count) {
  jq_options* options = parser->options;
  jq_options defaults = *options;
  options->named = jq_empty_object();
  options->positional = jq_empty_array();
  options->raw_output = options->join_output = options->nul_output = false;
  options->columns = jq_empty_array();
  options->verbatim_cells = false;
  jq_exit_status status = take_all(parser, items, count);
  if (options->output_format != JQ_OUTPUT_JSON) {
    if (jq_size(options->columns) == 0) options->columns = defaults.columns;
    options->verbatim_cells |= defaults.verbatim_cells;
  }
  if (!options->raw_output) {
    options->raw_output = defaults.raw_output;
    options->join_output = defaults.join_output;
    options->nul_output = defaults.nul_output;
  }
  jq_value named = jq_object_merge(defaults.named, options->named);
  jq_release(options->named);
  options->named = named;
  if (parser->operand_use == JQ_OPERANDS_ARE_FILES) {
    options->positional = defaults.positional;
  } else {
    jq_release(defaults.positional);
  }
  return status;
}

jq_exit_status jq_parse_executable_options(jq_options* options, const jq_executable* executable, int argc,
                                           char** argv) {
  jq_options_init(options);
  options->filter = (jq_text){executable->filter, strlen(executable->filter)};
  jq_option_parser parser = {options, JQ_COMMAND_EXECUTABLE, argc > 0 ? basename(argv[0]) : "filter", executable};
  jq_option_parser for_defaults = parser;
  jq_exit_status status = take_all(&for_defaults, executable->defaults.items, executable->defaults.count);
  if (status == JQ_PROCEED) status = override_defaults(&parser, (const char* const*)argv + 1, argc > 0 ? argc - 1 : 0);
  if (status == JQ_PROCEED) status = check_combination(&parser);
  return status == JQ_PROCEED ? check_parameters(&parser) : status;
}
