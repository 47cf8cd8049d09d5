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

typedef struct loaded_program {
  jq_program program;
  jq_reader_compiler compiler;
  jq_native_reader reader;
} loaded_program;

// There is code for the one layout that the program was compiled for.
static jq_reader_answer code_for(jq_reader_compiler* compiler, jq_reader_request request) {
  const loaded_program* self = (loaded_program*)((char*)compiler - offsetof(loaded_program, compiler));
  return (jq_reader_answer){request.layout == self->program.sampled_layout ? self->reader : (jq_native_reader){0}};
}

typedef struct loaded_plan {
  jq_plan plan;
  const loaded_program* programs;
} loaded_plan;

static const jq_program* program_of(const jq_plan* plan, int32_t number) {
  const jq_program* program = &((const loaded_plan*)plan)->programs[number].program;
  return program->functions ? program : NULL;
}

static void load_program(loaded_program* self, const jq_program_image* source, const jq_compiled* code,
                         const jq_options* options) {
  jq_value* constants = jq_allocate_forever(2 * source->constant_count * sizeof *constants);
  jq_value* names = constants + source->constant_count;
  for (size_t i = 0; i < source->constant_count; i++) {
    names[i] = source->constants[i].name;
    constants[i] = jq_is(names[i], JQ_FALSE) ? source->constants[i].value : jq_global(options, names[i]);
  }
  *self = (loaded_program){{.functions = code->functions,
                            .constants = constants,
                            .constant_names = names,
                            .constant_count = source->constant_count,
                            .projection = source->projection,
                            .kept = source->kept,
                            .sampled_layout = source->layout,
                            .reader_compiler = &self->compiler},
                           {code_for},
                           code->reader};
}

static int run_filter(const jq_image* image, const jq_options* options) {
  loaded_program* programs = jq_allocate_forever(image->program_count * sizeof *programs);
  const jq_compiled* code = jq_compiled_programs;
  for (size_t i = 0; i < image->program_count; i++) {
    programs[i] = (loaded_program){0};
    if (!image->programs[i].is_needless) load_program(&programs[i], &image->programs[i], code++, options);
  }
  loaded_plan loaded = {image->plan, programs};
  loaded.plan.source = (jq_text){image->command_line.filter, strlen(image->command_line.filter)};
  loaded.plan.program = program_of;
  jq_input_stats stats = {0};
  int status = jq_drive(&loaded.plan, options, &stats);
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
