// Parsing a whole text, as `fromjson` and `--slurpfile` do.
#include "runtime/library/builtins/parse_json.h"

#include <pthread.h>

#include "runtime/core/base/buffer.h"
#include "runtime/core/base/bytes.h"
#include "runtime/core/json/exact_reader.h"
#include "runtime/core/json/fast_reader.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/array.h"

enum { SHORTEST_FAST = 24, LONGEST_COPIED = 1 << 20 };

// Each thread keeps its readers, and frees them when it ends.
typedef struct parser {
  jq_exact_reader* exact;
  jq_fast_reader* fast;
  jq_buffer copy;
} parser;

static pthread_key_t parser_key;

static void free_parser(void* argument) {
  parser* self = argument;
  jq_exact_reader_free(self->exact);
  jq_fast_reader_free(self->fast);
  jq_buffer_free(&self->copy);
}

static void create_parser_key(void) { pthread_key_create(&parser_key, free_parser); }

static parser* parser_of_thread(void) {
  static __thread parser self;
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  if (JQ_UNLIKELY(!self.exact)) {
    self.exact = jq_exact_reader_new((jq_read_options){.from_string = true});
    pthread_once(&once, create_parser_key);
    pthread_setspecific(parser_key, &self);
  }
  return &self;
}

// Consumes `message`.
static jq_value raise_about(jq_value message, jq_text text) {
  // As in jq, a NUL ends what is shown.
  jq_value source = jq_string_repaired(text.bytes, strnlen(text.bytes, text.length));
  jq_value failure = jq_raisef("%S (while parsing '%S')", message, source);
  jq_release(source);
  jq_release(message);
  return failure;
}

static jq_value parse_exactly(jq_exact_reader* reader, jq_text text) {
  jq_text rest = text;
  jq_value value, extra;
  jq_read_status status = jq_exact_read(reader, &rest, true, &value);
  if (status == JQ_READ_EXHAUSTED) return raise_about(jq_string_from_c("Expected JSON value"), text);
  if (status == JQ_READ_ERROR) return raise_about(value, text);
  status = jq_exact_read(reader, &rest, true, &extra);
  if (status == JQ_READ_EXHAUSTED) return value;
  jq_release(value);
  if (status == JQ_READ_ERROR) return raise_about(extra, text);
  jq_release(extra);
  return raise_about(jq_string_from_c("Unexpected extra JSON values"), text);
}

// The value of a text that is one standard record, or absent.
static jq_value parse_fast(parser* self, jq_text text) {
  if (!self->fast) self->fast = jq_fast_reader_new(JQ_FRAMING_FREE);
  char* copy = jq_buffer_reserve(&self->copy, text.length + 1 + JQ_TEXT_PADDING);
  memset(mempcpy(copy, text.bytes, text.length), '\n', 1 + JQ_TEXT_PADDING);
  jq_fast_reader_start(self->fast, (jq_text){copy, text.length + 1});
  jq_record record;
  if (jq_fast_read(self->fast, &record) != JQ_FAST_RECORD) return jq_absent();
  for (size_t i = jq_fast_reader_offset(self->fast); i < text.length; i++) {
    if (!jq_is_whitespace(copy[i])) return jq_absent();
  }
  if (text.length > LONGEST_COPIED) {
    jq_buffer run = self->copy;
    self->copy = (jq_buffer){0};
    return jq_fast_reader_surrender(self->fast, &record, run);
  }
  jq_lease lease = {0};
  jq_value value = jq_lease_begin(&lease, &record);
  jq_lease_free(&lease);
  return value;
}

jq_value jq_parse_json(jq_text text) {
  parser* self = parser_of_thread();
  bool may_gain = text.length >= SHORTEST_FAST && jq_ends_word(*text.bytes);
  jq_value value = may_gain ? parse_fast(self, text) : jq_absent();
  if (!jq_is_absent(value)) return value;
  value = parse_exactly(self->exact, text);
  jq_exact_reader_restart(self->exact, (jq_position){1, 0});
  return value;
}

jq_value jq_parse_json_sequence(jq_text text) {
  jq_exact_reader* reader = jq_exact_reader_new((jq_read_options){0});
  jq_value values = jq_empty_array(), value;
  jq_read_status status;
  while ((status = jq_exact_read(reader, &text, true, &value)) == JQ_READ_VALUE)
    values = jq_array_push(values, jq_freeze(value));
  jq_exact_reader_free(reader);
  if (status == JQ_READ_EXHAUSTED) return values;
  jq_release(values);
  return jq_raise(value);
}
