// The settings of one run of jqj, of jqc, or of an executable that jqc has made.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/json/exact_reader.h"
#include "runtime/core/json/writer.h"
#include "runtime/input/io/range.h"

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
typedef enum jq_emit {
  JQ_EMIT_NOTHING,
  JQ_EMIT_AST,
  JQ_EMIT_IR,
  JQ_EMIT_PLAN,
  JQ_EMIT_PLAN_JSON,
  JQ_EMIT_LLVM,
  JQ_EMIT_ASM,
  JQ_EMIT_OBJ
} jq_emit;
typedef enum jq_on_invalid { JQ_INVALID_STOP, JQ_INVALID_SKIP, JQ_INVALID_RAW, JQ_INVALID_SALVAGE } jq_on_invalid;
typedef enum jq_output_format { JQ_OUTPUT_JSON, JQ_OUTPUT_CSV, JQ_OUTPUT_TSV, JQ_OUTPUT_TABLE } jq_output_format;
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
  const char* sample_path;  // Or NULL.
  jq_strings parameters;
  jq_strings defaults;  // The run-time options, for jq_executable.defaults. They name no files.

  // Input.
  jq_strings files;
  const char* stdin_name;  // Or NULL.
  bool has_range;
  jq_byte_range range;
  bool null_input;
  bool raw_input;
  bool slurp;
  jq_read_options reading;
  jq_on_invalid on_invalid;
  bool is_plain_input;   // $JQJ_PLAIN_INPUT: its first bytes say nothing about its format.
  size_t forced_sample;  // $JQJ_LEARN_FROM, for tests: see jq_learner_options.
  size_t memory_limit;   // Or 0 for the default.
  size_t chunk_size;     // $JQJ_CHUNK_SIZE, for tests.

  // $JQJ_STREAM_AFTER, for tests, sets all three: a record that is unfinished after so many bytes is a document
  // whatever it holds, and a Spool, or rows that wait for their header, go to a temporary file after so many.
  size_t smallest_document;
  size_t held_in_memory;
  bool forces_documents;

  bool forces_search_indexes;  // $JQJ_INDEX_ALWAYS, for tests.

  // Output.
  jq_style style;  // Without a palette: the record loop applies `color`.
  jq_when color;
  bool raw_output;
  bool join_output;
  bool nul_output;
  bool unbuffered;
  bool in_place;
  jq_output_format output_format;
  jq_value columns;  // A frozen array of distinct keys, which is empty without --columns.
  bool verbatim_cells;
  const char* split_folder;  // Or NULL.

  // The run.
  bool exit_status;
  bool strict;
  bool stats;
  const char* report_path;  // Or NULL.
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

// Sets the defaults, and what the environment says.
void jq_options_init(jq_options* options);
void jq_options_free(jq_options* options);

// Takes over `text`, and returns it as a C string that lasts as long as the options.
const char* jq_options_adopt(jq_options* options, jq_buffer text);

// About how many bytes of the files, or of standard input, will be read. 0 if that cannot be known, as for a pipe.
uint64_t jq_input_size(const jq_options* options);

// The list does not own `item`.
void jq_strings_push(jq_strings* strings, const char* item);

JQ_END_C
