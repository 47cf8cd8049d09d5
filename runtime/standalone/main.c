// The entry point of an executable that jqc makes.
#include "runtime/base/memory.h"
#include "runtime/base/stack.h"
#include "runtime/driver/driver.h"
#include "runtime/options/command_line.h"
#include "runtime/options/globals.h"
#include "runtime/output/sink.h"
#include "runtime/standalone/cpu.h"
#include "runtime/standalone/image.h"
#include "runtime/value/string.h"

extern const jq_compiled jq_this_executable;

typedef struct invocation {
  int argc;
  char** argv;
  int status;
} invocation;

// Has code for the one layout that the executable was compiled for.
typedef struct compiled_reader {
  jq_reader_compiler interface;
  const jq_layout* layout;
} compiled_reader;

static jq_native_reader code_for(jq_reader_compiler* self, jq_reader_request request) {
  return request.layout == ((compiled_reader*)self)->layout ? jq_this_executable.reader : (jq_native_reader){0};
}

static int run_filter(const jq_image* image, const jq_options* options) {
  jq_value* constants = jq_allocate_forever(image->constant_count * sizeof *constants);
  for (size_t i = 0; i < image->constant_count; i++) {
    const jq_image_constant* constant = &image->constants[i];
    constants[i] = constant->is_global ? jq_global(options, jq_string_text(&constant->value)) : constant->value;
  }
  compiled_reader reader = {{code_for}, image->layout};
  jq_program program = {.functions = jq_this_executable.functions,
                        .constants = constants,
                        .plan = image->plan,
                        .sampled_layout = image->layout,
                        .reader_compiler = &reader.interface,
                        .source = {image->command_line.filter, strlen(image->command_line.filter)}};
  jq_input_stats stats = {0};
  int status = jq_drive(&program, options, &stats);
  if (options->stats) jq_print_input_stats(&stats);
  return status;
}

static void run(void* argument) {
  invocation* command = argument;
  jq_image image = jq_image_decode(jq_this_executable.image);
  if (*image.cpu) jq_explain_illegal_instructions(image.cpu);
  jq_options options;
  command->status = jq_parse_executable_options(&options, &image.command_line, command->argc, command->argv);
  if (command->status == JQ_PROCEED) command->status = run_filter(&image, &options);
  command->status = jq_close_output(&options, command->status);
  jq_options_free(&options);
}

int main(int argc, char** argv) {
  invocation command = {argc, argv, 0};
  jq_on_large_stack(run, &command);
  return command.status;
}
