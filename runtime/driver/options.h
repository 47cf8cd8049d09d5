// The command lines of jqj, of jqc, and of the executables that jqc makes.
#pragma once

#include "runtime/json/exact_reader.h"
#include "runtime/json/writer.h"

JQ_BEGIN_C

typedef enum jq_command { JQ_COMMAND_JQJ = 1, JQ_COMMAND_JQC = 2, JQ_COMMAND_EXECUTABLE = 4 } jq_command;

typedef enum jq_exit_status {
  JQ_PROCEED = -1,  // Not a status: the command line asks for work.
  JQ_EXIT_SUCCESS = 0,
  JQ_EXIT_FALSY = 1,
  JQ_EXIT_SYSTEM = 2,  // Bad usage, or a file that cannot be read or written.
  JQ_EXIT_COMPILE = 3,
  JQ_EXIT_NO_RESULT = 4,
  JQ_EXIT_ERROR = 5,
} jq_exit_status;

typedef enum jq_engine { JQ_ENGINE_AUTO, JQ_ENGINE_INTERPRETER, JQ_ENGINE_JIT } jq_engine;
typedef enum jq_emit { JQ_EMIT_NOTHING, JQ_EMIT_AST, JQ_EMIT_IR, JQ_EMIT_LLVM, JQ_EMIT_ASM, JQ_EMIT_OBJ } jq_emit;
typedef enum jq_on_invalid { JQ_INVALID_STOP, JQ_INVALID_SKIP, JQ_INVALID_RAW } jq_on_invalid;
typedef enum jq_when { JQ_ON_TERMINAL, JQ_ALWAYS, JQ_NEVER } jq_when;

typedef struct jq_strings {
  const char** items;
  size_t count;
} jq_strings;

// Its strings point into the command line, or last until jq_options_free.
typedef struct jq_options {
  // The program.
  jq_text filter;           // With -f, the content of the file. `.` when jqj is given none. NUL-terminated.
  const char* filter_path;  // With -f; otherwise NULL.
  jq_strings library_paths;
  jq_engine engine;
  jq_emit emit;
  bool no_optimize;
  bool run_tests;  // `files` then holds the arguments that follow --run-tests.

  // For jqc.
  const char* output_path;  // NULL only with --emit, which then writes to standard output.
  const char* cpu;          // Or NULL.
  jq_strings parameters;
  jq_strings defaults;  // The run-time options, for jq_executable.defaults. They name no files.

  // Input.
  jq_strings files;
  bool null_input;
  bool raw_input;
  bool slurp;
  jq_read_options reading;
  jq_on_invalid on_invalid;

  // Output.
  jq_style style;  // Without a palette: the record loop applies `color`.
  jq_when color;
  bool raw_output;
  bool join_output;
  bool nul_output;
  bool unbuffered;
  bool in_place;

  // The run.
  bool exit_status;
  bool strict;
  bool stats;
  jq_when progress;
  unsigned threads;  // 0 for one on each core.
  jq_value named;
  jq_value positional;

  jq_strings owned;  // From malloc.
} jq_options;

// What jqc records in an executable.
typedef struct jq_executable {
  const char* filter;
  jq_strings parameters;
  jq_strings defaults;
} jq_executable;

// Fills `*options` for jqj or jqc. Returns JQ_PROCEED, or the status to exit with after printing the help, the version
// or an error. Call jq_options_free either way.
jq_exit_status jq_parse_options(jq_options* options, jq_command command, int argc, char** argv);

// The same for an executable, whose own arguments override its defaults.
jq_exit_status jq_parse_executable_options(jq_options* options, const jq_executable* executable, int argc, char** argv);

void jq_options_free(jq_options* options);

// An array of the names, without `$`, that a program may use unbound: the named arguments, the parameters, ENV, ARGS
// and JQ_BUILD_CONFIGURATION.
jq_value jq_global_names(const jq_options* options);

// The frozen value of one of those, or jq_absent(). Each call makes it anew.
jq_value jq_global(const jq_options* options, jq_text name);

JQ_END_C
