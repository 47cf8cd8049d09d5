#include "runtime/command/options/option_table.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>

#include "runtime/command/options/help.h"
#include "runtime/command/options/version.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/object.h"
#include "runtime/input/io/whole_file.h"
#include "runtime/library/builtins/parse_json.h"

enum { WIDEST_INDENT = 7, MOST_THREADS = 1024 };

// Defines what an option does. Most need only some of the parameters.
#define ACTION(name)                                                           \
  static jq_exit_status name(__attribute__((unused)) jq_option_parser* parser, \
                             __attribute__((unused)) const jq_option* option,  \
                             __attribute__((unused)) const char* const* operands)

static void* field_of(const jq_option_parser* parser, const jq_option* option) {
  return (char*)parser->options + option->field;
}

ACTION(ignore) { return JQ_PROCEED; }

ACTION(set_flag) {
  *(bool*)field_of(parser, option) = true;
  return JQ_PROCEED;
}

ACTION(set_text) {
  *(const char**)field_of(parser, option) = operands[0];
  return JQ_PROCEED;
}

ACTION(add_text) {
  jq_strings_push(field_of(parser, option), operands[0]);
  return JQ_PROCEED;
}

ACTION(set_always) {
  *(jq_when*)field_of(parser, option) = JQ_ALWAYS;
  return JQ_PROCEED;
}

ACTION(set_never) {
  *(jq_when*)field_of(parser, option) = JQ_NEVER;
  return JQ_PROCEED;
}

// The position of `word` among the choices, which are written `a|b|c`, or -1.
static int find_choice(const char* choices, const char* word) {
  for (int position = 0;; position++) {
    size_t length = strcspn(choices, "|");
    if (length == strlen(word) && memcmp(choices, word, length) == 0) return position;
    if (!choices[length]) return -1;
    choices += length + 1;
  }
}

// The row lists the choices in the order of the field's enumeration.
ACTION(set_choice) {
  int choice = find_choice(option->operands, operands[0]);
  if (choice < 0) return jq_usage_error(parser, "--%s takes %s, not '%s'", option->name, option->operands, operands[0]);
  *(unsigned*)field_of(parser, option) = choice;
  return JQ_PROCEED;
}

ACTION(set_emit) {
  jq_exit_status status = set_choice(parser, option, operands);
  parser->options->emit += JQ_EMIT_AST;
  return status;
}

ACTION(set_threads) {
  char* end;
  long count = strtol(operands[0], &end, 10);
  if (*end || count < 1 || count > MOST_THREADS) {
    return jq_usage_error(parser, "--threads takes a number between 1 and %d", MOST_THREADS);
  }
  parser->options->threads = count;
  return JQ_PROCEED;
}

ACTION(set_memory_limit) {
  static const char units[] = "KMGT";
  char* end;
  double size = strtod(operands[0], &end);
  bool is_decimal = end > operands[0] && strspn(operands[0], "0123456789.") == (size_t)(end - operands[0]);
  const char* unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
  if (unit) size *= (double)(1ULL << 10 * (unit - units + 1));
  const char* rest = end + (unit != NULL);
  bool has_ended = !*rest || strcasecmp(rest, "B") == 0 || (unit && strcasecmp(rest, "iB") == 0);
  if (!is_decimal || !has_ended || size < 1 || size >= 0x1p63)
    return jq_usage_error(parser, "--memory-limit takes a size, such as 500M or 2G");
  parser->options->memory_limit = (size_t)size;
  return JQ_PROCEED;
}

// Reads the digits at `*text`, if there are any. Returns false if the number is too large.
static bool take_offset(const char** text, uint64_t* offset) {
  size_t digits = strspn(*text, "0123456789");
  errno = 0;
  if (digits > 0) *offset = strtoull(*text, NULL, 10);
  *text += digits;
  return errno == 0;
}

ACTION(set_range) {
  jq_byte_range range = {0, UINT64_MAX};
  const char* text = operands[0];
  const char* end = take_offset(&text, &range.start) && *text == ':' ? text + 1 : NULL;
  if (!end || !take_offset(&end, &range.end) || *end) {
    return jq_usage_error(parser, "--byte-range takes two offsets in bytes, as in 0:1000000, not '%s'", operands[0]);
  }
  if (range.start > range.end) return jq_usage_error(parser, "--byte-range %s ends before it starts", operands[0]);
  parser->options->range = range;
  parser->options->has_range = true;
  return JQ_PROCEED;
}

static jq_exit_status lay_out(const jq_option_parser* parser, long indent) {
  jq_style* style = &parser->options->style;
  style->pretty = indent != 0;
  style->tab = indent < 0;
  style->indent = indent < 0 ? 0 : indent;
  return JQ_PROCEED;
}

ACTION(set_compact) { return lay_out(parser, 0); }
ACTION(set_tab) { return lay_out(parser, -1); }

// As in jq, what is not a number counts as zero.
ACTION(set_indent) {
  long indent = strtol(operands[0], NULL, 10);
  if (indent >= -1 && indent <= WIDEST_INDENT) return lay_out(parser, indent);
  return jq_usage_error(parser, "--indent takes a number between -1 and %d", WIDEST_INDENT);
}

ACTION(set_raw_variant) {
  parser->options->raw_output = true;
  return set_flag(parser, option, operands);
}

ACTION(set_columns) {
  jq_value columns = jq_empty_array(), seen = jq_empty_object();
  bool has_blank = false;
  for (const char *start = operands[0], *end = ","; *end; start = end + 1) {
    end = strchrnul(start, ',');
    has_blank |= end == start;
    jq_value key = jq_string_repaired(start, end - start);
    seen = jq_object_set(seen, key, jq_null());
    columns = jq_array_push(columns, key);
  }
  bool is_valid = !has_blank && jq_size(seen) == jq_size(columns);
  jq_release(seen);
  parser->options->columns = jq_freeze(columns);
  if (is_valid) return JQ_PROCEED;
  return jq_usage_error(parser, "--columns takes different keys with commas between, as in ts,msg, not '%s'",
                        operands[0]);
}

ACTION(set_stream_errors) {
  parser->options->reading.stream = parser->options->reading.stream_errors = true;
  return JQ_PROCEED;
}

ACTION(set_monochrome) {
  parser->is_monochrome = true;
  return JQ_PROCEED;
}

ACTION(set_from_file) {
  parser->program_is_file = true;
  return JQ_PROCEED;
}

ACTION(take_strings) {
  parser->operand_use = JQ_OPERANDS_ARE_STRINGS;
  return JQ_PROCEED;
}

ACTION(take_json) {
  parser->operand_use = JQ_OPERANDS_ARE_JSON;
  return JQ_PROCEED;
}

static jq_exit_status load_argument(const jq_option* option, const char* const* operands, jq_value* value) {
  *value = strcmp(option->name, "rawfile") == 0 ? jq_load_text(operands[1]) : jq_load_values(operands[1]);
  if (!jq_is_failed(*value)) return JQ_PROCEED;
  jq_value error = jq_take_error();
  jq_text reason = jq_string_text(&error);
  fprintf(stderr, "jq: Bad JSON in --%s %s %s: %.*s\n", option->name, operands[0], operands[1], (int)reason.length,
          reason.bytes);
  jq_release(error);
  return JQ_EXIT_SYSTEM;
}

static jq_exit_status argument_value(const jq_option_parser* parser, const jq_option* option,
                                     const char* const* operands, jq_value* value) {
  if (strcmp(option->name, "argjson") == 0) return jq_parse_json_operand(parser, option->name, operands[1], value);
  if (strcmp(option->name, "arg") != 0) return load_argument(option, operands, value);
  *value = jq_string_repaired(operands[1], strlen(operands[1]));
  return JQ_PROCEED;
}

// As in jq, the first value for a name stands, and a later one is not even looked at.
ACTION(bind_argument) {
  jq_value* named = &parser->options->named;
  jq_value name = jq_string_repaired(operands[0], strlen(operands[0]));
  jq_exit_status status = JQ_PROCEED;
  if (!jq_object_has(*named, name)) {
    jq_value value;
    status = argument_value(parser, option, operands, &value);
    if (status == JQ_PROCEED) *named = jq_object_set(*named, name, value);
  }
  jq_release(name);
  return status;
}

ACTION(show_help) {
  jq_print_help(stdout, parser, jq_option_table, jq_option_count);
  return JQ_EXIT_SUCCESS;
}

ACTION(show_version) {
  // Scripts parse what `jq --version` prints.
  puts(parser->is_called_jq ? jq_language_version : jq_version);
  return JQ_EXIT_SUCCESS;
}

ACTION(show_configuration) {
  puts(jq_build_configuration);
  return JQ_EXIT_SUCCESS;
}

enum {
  JQJ = JQ_COMMAND_JQJ,
  JQC = JQ_COMMAND_JQC,
  COMPILERS = JQJ | JQC,
  RUNNERS = JQJ | JQ_COMMAND_EXECUTABLE,
  ALL = COMPILERS | JQ_COMMAND_EXECUTABLE,
};

#define FIELD(name) offsetof(jq_options, name)
#define HEADING(text, commands) {NULL, 0, "", commands, text}

const jq_option jq_option_table[] = {
    HEADING("Program", COMPILERS),
    {"from-file", 'f', "", COMPILERS, "read the filter from the file that FILTER names", set_from_file},
    {"library-path", 'L', "DIR", COMPILERS, "search DIR for modules", add_text, FIELD(library_paths)},
    {"output", 'o', "FILE", JQC, "write the executable to FILE", set_text, FIELD(output_path)},
    {"param", 0, "NAME", JQC, "declare a $NAME that must be given at run time", add_text, FIELD(parameters)},
    {"cpu", 0, "NAME", JQC, "tune for one processor, or `native` for this one", set_text, FIELD(cpu)},
    {"sample", 0, "FILE", JQC, "compile a reader for records like those in FILE", set_text, FIELD(sample_path)},
    {"engine", 0, "auto|interpreter|jit", JQJ, "choose what runs the filter", set_choice, FIELD(engine)},
    {"emit", 0, "ast|ir|plan|plan-json|llvm|asm", JQJ, "print one form of the program and stop", set_emit, FIELD(emit)},
    {"emit", 0, "ast|ir|plan|plan-json|llvm|asm|obj", JQC, "write one form of the program and stop", set_emit,
     FIELD(emit)},
    {"no-optimize", 0, "", COMPILERS, "skip the optional passes", set_flag, FIELD(no_optimize)},
    {"run-tests", 0, "", JQJ, "run the tests in a file, or on standard input", set_flag, FIELD(run_tests)},

    HEADING("Input", ALL),
    {"null-input", 'n', "", ALL, "run once, on null; `inputs` reads the records", set_flag, FIELD(null_input)},
    {"raw-input", 'R', "", ALL, "read each line as a string", set_flag, FIELD(raw_input)},
    {"slurp", 's', "", ALL, "read all input into one array, or string with -R", set_flag, FIELD(slurp)},
    {"stream", 0, "", ALL, "read [path, leaf] events instead of whole values", set_flag, FIELD(reading.stream)},
    {"stream-errors", 0, "", ALL, "like --stream, with parse errors as events", set_stream_errors},
    {"seq", 0, "", ALL, "read and write application/json-seq", set_flag, FIELD(reading.seq)},
    {"on-invalid", 0, "stop|skip|raw|salvage", ALL,
     "stop at a line that is not JSON, drop it, read it as a string, or recover the records in it", set_choice,
     FIELD(on_invalid)},
    {"byte-range", 0, "START:END", RUNNERS, "read only the lines that start in this part of a plain file", set_range},
    {"stdin-name", 0, "NAME", RUNNERS, "call standard input NAME in messages and input_filename", set_text,
     FIELD(stdin_name)},

    HEADING("Output", ALL),
    {"compact-output", 'c', "", ALL, "write each result on one line", set_compact},
    {"raw-output", 'r', "", ALL, "write strings without quotes and escapes", set_flag, FIELD(raw_output)},
    {"join-output", 'j', "", ALL, "like -r, with nothing after each result", set_raw_variant, FIELD(join_output)},
    {"raw-output0", 0, "", ALL, "like -r, with NUL after each result", set_raw_variant, FIELD(nul_output)},
    {"ascii-output", 'a', "", ALL, "escape every character that is not ASCII", set_flag, FIELD(style.ascii)},
    {"sort-keys", 'S', "", ALL, "write the members of objects in order of key", set_flag, FIELD(style.sort_keys)},
    {"tab", 0, "", ALL, "indent with tabs", set_tab},
    {"indent", 0, "N", ALL, "indent with N spaces, up to 7", set_indent},
    {"color-output", 'C', "", ALL, "use colours even if not on a terminal", set_always, FIELD(color)},
    {"monochrome-output", 'M', "", ALL, "use no colours", set_monochrome},
    {"unbuffered", 0, "", ALL, "flush after each result", set_flag, FIELD(unbuffered)},
    {"in-place", 'i', "", ALL, "replace each file with its results", set_flag, FIELD(in_place)},
    {"output-format", 0, "json|csv|tsv|table", ALL, "write objects as rows under a header, instead of JSON", set_choice,
     FIELD(output_format)},
    {"columns", 0, "KEYS", ALL, "choose the columns, as in ts,msg; CSV and TSV then come out at once", set_columns},
    {"verbatim-cells", 0, "", ALL, "put no ' before text that a spreadsheet would take for a formula", set_flag,
     FIELD(verbatim_cells)},
    {"split-into", 0, "DIR", ALL, "write the VALUE of each result [NAME, VALUE] to the file DIR/NAME", set_text,
     FIELD(split_folder)},
    {"binary", 'b', "", ALL, "no effect: line ends are never translated", ignore},

    HEADING("Arguments", ALL),
    {"arg", 0, "NAME TEXT", ALL, "set $NAME to a string", bind_argument},
    {"argjson", 0, "NAME JSON", ALL, "set $NAME to a JSON value", bind_argument},
    {"slurpfile", 0, "NAME FILE", ALL, "set $NAME to an array of the values in FILE", bind_argument},
    {"rawfile", 0, "NAME FILE", ALL, "set $NAME to the text of FILE", bind_argument},
    {"args", 0, "", ALL, "put later operands in $ARGS.positional as strings", take_strings},
    {"jsonargs", 0, "", ALL, "put later operands in $ARGS.positional as JSON", take_json},

    HEADING("Running", ALL),
    {"exit-status", 'e', "", ALL, "exit 1 if the last result is false or null, and 4 if there is none", set_flag,
     FIELD(exit_status)},
    {"strict", 0, "", ALL, "exit 5 if any record raised an error", set_flag, FIELD(strict)},
    {"threads", 0, "N", ALL, "use up to N threads instead of one per core", set_threads},
    {"memory-limit", 0, "SIZE", ALL, "sort and group in SIZE, and use temporary files past it", set_memory_limit},
    {"progress", 0, "", ALL, "show progress on standard error", set_always, FIELD(progress)},
    {"no-progress", 0, "", ALL, "never show progress", set_never, FIELD(progress)},
    {"stats", 0, "", ALL, "describe the run on standard error", set_flag, FIELD(stats)},
    {"report", 0, "FILE", RUNNERS, "write messages and a summary to FILE as JSON Lines", set_text, FIELD(report_path)},
    {"help", 'h', "", ALL, "show this help", show_help},
    {"version", 'V', "", ALL, "show the version", show_version},
    {"build-configuration", 0, "", ALL, "show how this program was built", show_configuration},
};

const size_t jq_option_count = sizeof jq_option_table / sizeof *jq_option_table;

// Arguments are passed on as values instead, because an executable must not need their files.
bool jq_option_is_passed_on(const jq_option* option) {
  return (option->commands & JQ_COMMAND_EXECUTABLE) && option->apply != bind_argument &&
         option->apply != take_strings && option->apply != take_json;
}
