#include "runtime/execution/standalone/image.h"

#include "runtime/core/base/memory.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

// Seven bits to a byte, the lowest first.
static void put_count(jq_buffer* out, uint64_t count) {
  for (; count >= 0x80; count >>= 7) jq_buffer_push(out, (char)(count | 0x80));
  jq_buffer_push(out, (char)count);
}

static uint64_t get_count(const char** in) {
  uint64_t count = 0;
  for (unsigned shift = 0;; shift += 7) {
    uint8_t byte = *(*in)++;
    count |= (uint64_t)(byte & 0x7F) << shift;
    if (byte < 0x80) return count;
  }
}

static void put_text(jq_buffer* out, jq_text text) {
  put_count(out, text.length);
  jq_buffer_append(out, text.bytes, text.length);
  jq_buffer_push(out, '\0');
}

static jq_text get_text(const char** in) {
  size_t length = get_count(in);
  jq_text text = {*in, length};
  *in += length + 1;
  return text;
}

static void put_strings(jq_buffer* out, jq_strings strings) {
  put_count(out, strings.count);
  for (size_t i = 0; i < strings.count; i++) put_text(out, (jq_text){strings.items[i], strlen(strings.items[i])});
}

static jq_strings get_strings(const char** in) {
  size_t count = get_count(in);
  jq_strings strings = {(const char**)jq_allocate_forever(count * sizeof(char*)), count};
  for (size_t i = 0; i < count; i++) strings.items[i] = get_text(in).bytes;
  return strings;
}

// The parts of a frozen value are frozen too, so none needs releasing.
static void put_value(jq_buffer* out, jq_value value) {
  put_count(out, (uint16_t)value.head);
  if (jq_is(value, JQ_STRING)) {
    put_text(out, jq_string_text(&value));
  } else if (jq_is_container(value)) {
    put_count(out, jq_size(value));
    for (uint32_t i = 0; i < jq_size(value); i++) {
      if (jq_is(value, JQ_OBJECT)) put_value(out, jq_object_key_at(value, i));
      put_value(out, jq_value_at(value, i));
    }
  } else {
    put_count(out, value.body);
    if (value.head & JQ_TAG_BOXED) put_text(out, jq_boxed_literal_text(value));
  }
}

static jq_value get_value(const char** in);

static jq_value get_container(const char** in, jq_kind kind) {
  size_t size = get_count(in);
  jq_value container = kind == JQ_ARRAY ? jq_array_with_capacity(size) : jq_object_with_capacity(size);
  for (size_t i = 0; i < size; i++) {
    jq_value first = get_value(in);
    container = kind == JQ_ARRAY ? jq_array_push(container, first) : jq_object_set(container, first, get_value(in));
  }
  return jq_freeze(container);
}

static jq_value get_value(const char** in) {
  jq_value value = jq_make(get_count(in), 0);
  if (jq_is_container(value)) return get_container(in, jq_kind_of(value));
  if (jq_is(value, JQ_STRING)) {
    jq_text text = get_text(in);
    return jq_freeze(jq_string(text.bytes, text.length));
  }
  value.body = get_count(in);
  return value.head & JQ_TAG_BOXED ? jq_freeze(jq_boxed_literal(jq_number_value(value), get_text(in))) : value;
}

static void put_program(jq_buffer* out, const jq_program_image* program, int32_t operator_count) {
  put_count(out, program->is_needless);
  if (program->is_needless) return;
  put_value(out, program->projection);
  for (int32_t i = 0; i < operator_count; i++) put_value(out, program->kept[i]);
  put_text(out, program->layout ? (jq_text){(const char*)program->layout, program->layout->size} : (jq_text){"", 0});
  put_count(out, program->constant_count);
  for (size_t i = 0; i < program->constant_count; i++) {
    put_value(out, program->constants[i].value);
    put_value(out, program->constants[i].name);
  }
}

static void* get_copy(const char** in) {
  jq_text bytes = get_text(in);
  return bytes.length ? memcpy(jq_allocate_forever(bytes.length), bytes.bytes, bytes.length) : NULL;
}

static jq_program_image get_program(const char** in, int32_t operator_count) {
  jq_program_image program = {.is_needless = get_count(in)};
  if (program.is_needless) return program;
  program.projection = get_value(in);
  jq_projection* kept = jq_allocate_forever(operator_count * sizeof *kept);
  for (int32_t i = 0; i < operator_count; i++) kept[i] = get_value(in);
  program.kept = kept;
  program.layout = get_copy(in);
  program.constant_count = get_count(in);
  jq_image_constant* constants = jq_allocate_forever(program.constant_count * sizeof *constants);
  for (size_t i = 0; i < program.constant_count; i++) {
    constants[i].value = get_value(in);
    constants[i].name = get_value(in);
  }
  program.constants = constants;
  return program;
}

// The same bytes each time, so neither padding nor addresses.
#define EACH_NUMBER_OF_PLAN(visit)                                                                        \
  visit(operator_count) visit(document) visit(discard[0]) visit(discard[1]) visit(copy[0]) visit(copy[1]) \
      visit(reads_input) visit(scans_inputs) visit(has_one_reader) visit(reads_file_name) visit(keeps_identity)
#define EACH_NUMBER_OF_OPERATOR(visit)                                                                    \
  visit(kind) visit(id) visit(scope) visit(first) visit(next) visit(fragment) visit(document) visit(then) \
      visit(is_only_printed) visit(sources) visit(depth) visit(count) visit(dropped[0]) visit(dropped[1]) \
          visit(from_end) visit(cuts_arrays) visit(span.begin) visit(span.end)
#define PUT(field) put_count(out, (uint32_t)self->field);
#define GET(field) self->field = (__typeof__(self->field))get_count(in);

static void put_operator(jq_buffer* out, const jq_operator* self) {
  EACH_NUMBER_OF_OPERATOR(PUT)
  put_value(out, self->name);
}

static void get_operator(const char** in, jq_operator* self) {
  EACH_NUMBER_OF_OPERATOR(GET)
  self->name = get_value(in);
}

static void put_plan(jq_buffer* out, const jq_plan* self) {
  EACH_NUMBER_OF_PLAN(PUT)
  for (int32_t i = 0; i < self->operator_count; i++) put_operator(out, &self->operators[i]);
}

static void get_plan(const char** in, jq_plan* self) {
  EACH_NUMBER_OF_PLAN(GET)
  jq_operator* operators = jq_allocate_forever(self->operator_count * sizeof *operators);
  for (int32_t i = 0; i < self->operator_count; i++) get_operator(in, &operators[i]);
  self->operators = operators;
}

void jq_image_encode(jq_buffer* out, const jq_image* image) {
  put_text(out, (jq_text){image->command_line.filter, strlen(image->command_line.filter)});
  put_strings(out, image->command_line.parameters);
  put_strings(out, image->command_line.defaults);
  put_text(out, (jq_text){image->cpu, strlen(image->cpu)});
  put_plan(out, &image->plan);
  put_count(out, image->program_count);
  for (size_t i = 0; i < image->program_count; i++) put_program(out, &image->programs[i], image->plan.operator_count);
}

jq_image jq_image_decode(const char* bytes) {
  jq_image image = {0};
  image.command_line.filter = get_text(&bytes).bytes;
  image.command_line.parameters = get_strings(&bytes);
  image.command_line.defaults = get_strings(&bytes);
  image.cpu = get_text(&bytes).bytes;
  get_plan(&bytes, &image.plan);
  image.program_count = get_count(&bytes);
  jq_program_image* programs = jq_allocate_forever(image.program_count * sizeof *programs);
  for (size_t i = 0; i < image.program_count; i++) programs[i] = get_program(&bytes, image.plan.operator_count);
  image.programs = programs;
  return image;
}
