// The entry point of an executable that jqc makes.
#include "runtime/command/options/command_line.h"
#include "runtime/command/options/globals.h"
#include "runtime/command/output/sink.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/base/stack.h"
#include "runtime/execution/driver/driver.h"
#include "runtime/execution/standalone/cpu.h"
#include "runtime/execution/standalone/image.h"
#include "runtime/library/reuse/forget.h"

typedef struct invocation {
  int argc;
  char** argv;
  int status;
} invocation;

// One of the executable's programs. They are adjacent, in the order of the image.
typedef struct loaded_program {
  jq_program program;
  jq_reader_compiler compiler;
  jq_native_reader reader;
} loaded_program;

// There is code for the one layout that the program was compiled for.
static jq_native_reader code_for(jq_reader_compiler* compiler, jq_reader_request request) {
  const loaded_program* self = (loaded_program*)((char*)compiler - offsetof(loaded_program, compiler));
  return request.layout == self->program.sampled_layout ? self->reader : (jq_native_reader){0};
}

static const jq_program* next_program(const jq_program* self) { return &((const loaded_program*)self)[1].program; }

static void load_program(loaded_program* self, const jq_image* image, size_t position, const jq_options* options) {
  const jq_program_image* source = &image->programs[position];
  jq_value* constants = jq_allocate_forever(source->constant_count * sizeof *constants);
  for (size_t i = 0; i < source->constant_count; i++) {
    const jq_image_constant* constant = &source->constants[i];
    constants[i] = constant->is_global ? jq_global(options, constant->value) : constant->value;
  }
  size_t later = image->program_count - position - 1;
  *self = (loaded_program){{.functions = jq_compiled_programs[position].functions,
                            .constants = constants,
                            .plan = source->plan,
                            .sampled_layout = source->layout,
                            .reader_compiler = &self->compiler,
                            .source = {image->command_line.filter, strlen(image->command_line.filter)},
                            .stage = later == 1 ? &self[1].program : NULL,
                            .streamed = later == 2 ? next_program : NULL},
                           {code_for},
                           jq_compiled_programs[position].reader};
}

static int run_filter(const jq_image* image, const jq_options* options) {
  loaded_program programs[JQ_MOST_PROGRAMS];
  for (size_t i = 0; i < image->program_count; i++) load_program(&programs[i], image, i, options);
  jq_input_stats stats = {0};
  int status = jq_drive(&programs[0].program, options, &stats);
  if (options->stats) jq_print_input_stats(&stats);
  return status;
}

static void run(void* argument) {
  invocation* command = argument;
  jq_image image = jq_image_decode(jq_encoded_image);
  if (*image.cpu) jq_explain_illegal_instructions(image.cpu);
  jq_options options;
  command->status = jq_parse_executable_options(&options, &image.command_line, command->argc, command->argv);
  if (command->status == JQ_PROCEED) command->status = run_filter(&image, &options);
  command->status = jq_close_output(&options, command->status);
  jq_forget_reusable_work();
  jq_options_free(&options);
}

int main(int argc, char** argv) {
  invocation command = {argc, argv, 0};
  jq_on_large_stack(run, &command);
  return command.status;
}
