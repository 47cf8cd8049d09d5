#include "runtime/command/options/help.h"

enum { HELP_COLUMN = 30, HELP_WIDTH = 80 };

static const char jqj_introduction[] =
    "Usage: jqj [OPTIONS] FILTER [FILE...]\n"
    "       jqj [OPTIONS] FILTER --args [STRING...]\n"
    "       jqj [OPTIONS] FILTER --jsonargs [JSON...]\n"
    "\n"
    "Runs a jq filter on each JSON value in the files, or on standard input, and\n"
    "writes the results. Input may be compressed with gzip, zstd, xz, bzip2 or lz4.\n"
    "\n"
    "  jqj -c 'select(.level == \"error\") | {ts, msg}' app.ndjson\n";

static const char jqc_introduction[] =
    "Usage: jqc [OPTIONS] FILTER -o OUTPUT\n"
    "       jqc [OPTIONS] -f FILE -o OUTPUT\n"
    "\n"
    "Compiles a jq filter to an executable that needs nothing else to run. Options\n"
    "for input, output, arguments and running become the executable's defaults.\n"
    "\n"
    "  jqc -r 'select(.level == \"error\") | .msg' -o errors\n"
    "  ./errors app.ndjson\n";

static const char parameters_introduction[] =
    "\nGive each parameter with --arg if it is a string, and with --argjson if it is a\n"
    "number or other JSON: `--arg n 5` is \"5\", which does not equal 5. --slurpfile\n"
    "and --rawfile take one from a file. The parameters are:\n";

static void print_defaults(FILE* out, const jq_strings* defaults) {
  enum { LONGEST_SHOWN = 60 };
  if (defaults->count) fputs("\nDefaults:", out);
  for (size_t i = 0; i < defaults->count; i++) {
    const char* word = defaults->items[i];
    fputs(strncmp(word, "--", 2) == 0 && word[2] ? "\n  " : " ", out);
    fputs(strlen(word) > LONGEST_SHOWN ? "..." : word, out);
  }
  if (defaults->count) fputc('\n', out);
}

static void introduce_executable(FILE* out, const char* name, const jq_executable* executable) {
  const jq_strings* parameters = &executable->parameters;
  fprintf(out, "Usage: %s [OPTIONS]", name);
  for (size_t i = 0; i < parameters->count; i++) fprintf(out, " --arg|--argjson %s VALUE", parameters->items[i]);
  fputs(" [FILE...]\n\nRuns this jq filter on the files, or on standard input:\n\n", out);
  for (const char* line = executable->filter; *line;) {
    size_t length = strcspn(line, "\n");
    fprintf(out, "  %.*s\n", (int)length, line);
    line += length + (line[length] != '\0');
  }
  if (parameters->count) fputs(parameters_introduction, out);
  for (size_t i = 0; i < parameters->count; i++) fprintf(out, "  $%s\n", parameters->items[i]);
  print_defaults(out, &executable->defaults);
}

static void print_wrapped(FILE* out, int column, const char* text) {
  while (*text) {
    if (column >= HELP_COLUMN - 1) column = fprintf(out, "\n") - 1;
    int length = (int)strlen(text);
    if (length > HELP_WIDTH - HELP_COLUMN) length = (int)((char*)memrchr(text, ' ', HELP_WIDTH - HELP_COLUMN) - text);
    column += fprintf(out, "%*s%.*s", HELP_COLUMN - column, "", length, text) + HELP_COLUMN;
    text += length + (text[length] != '\0');
  }
  fputc('\n', out);
}

static void print_option(FILE* out, const jq_option* option) {
  int column = option->letter ? fprintf(out, "  -%c, ", option->letter) : fprintf(out, "      ");
  column += fprintf(out, "--%s%s%s", option->name, *option->operands ? " " : "", option->operands);
  print_wrapped(out, column, option->help);
}

void jq_print_help(FILE* out, const jq_option_parser* parser, const jq_option* table, size_t count) {
  if (parser->executable) {
    introduce_executable(out, parser->command_name, parser->executable);
  } else {
    fputs(parser->command == JQ_COMMAND_JQJ ? jqj_introduction : jqc_introduction, out);
  }
  for (const jq_option* option = table; option < table + count; option++) {
    if (!(option->commands & parser->command)) continue;
    if (option->name) {
      print_option(out, option);
    } else {
      fprintf(out, "\n%s:\n", option->help);
    }
  }
  fputs("\nAfter `--`, no argument is an option.\n", out);
}
