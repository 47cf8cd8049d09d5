#include "runtime/input/reader/parse_site.h"

#include <pthread.h>
#include <stdlib.h>

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/processor/kernels.h"
#include "runtime/core/value/array.h"
#include "runtime/input/layout/layout_reader.h"
#include "runtime/library/builtins/primitives.h"

// In bytes of text. A thread deals with the learner once in each period, as a reader does once for each chunk.
enum { PERIOD = 128 << 10, LONGEST_MATCHED = 256 << 10 };

typedef struct site site;
struct site {
  site* earlier;
  size_t number;
  jq_learner* learner;
  size_t period;
  bool is_taken_over;  // Then an object that reaches it is what the reader has made of a line.
};

// One thread's use of one site.
typedef struct parser {
  jq_layout_reader matching;
  jq_lease lease;  // The latest value borrows `copy` until the next text comes, by when it is usually gone.
  jq_buffer copy;
  size_t bytes;  // In this period.
  bool is_sampling;
  jq_buffer sample;
} parser;

typedef struct thread_state {
  parser** parsers;  // By the number of their site, or NULL.
  size_t count;
  jq_parse_counts counts;
} thread_state;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static site* latest_site;
static jq_parse_counts counts_of_ended_threads;
static pthread_key_t thread_key;
static __thread thread_state this_thread;

static void end_thread(void* argument) {
  thread_state* state = argument;
  for (size_t i = 0; i < state->count; i++) {
    parser* self = state->parsers[i];
    if (!self) continue;
    jq_lease_free(&self->lease);
    jq_layout_reader_free(&self->matching);
    jq_buffer_free(&self->copy);
    jq_buffer_free(&self->sample);
    free(self);
  }
  free((void*)state->parsers);
  pthread_mutex_lock(&lock);
  counts_of_ended_threads.matched += state->counts.matched;
  counts_of_ended_threads.native += state->counts.native;
  pthread_mutex_unlock(&lock);
}

jq_parse_counts jq_count_parsed_texts(void) {
  pthread_mutex_lock(&lock);
  jq_parse_counts ended = counts_of_ended_threads;
  pthread_mutex_unlock(&lock);
  return (jq_parse_counts){ended.matched + this_thread.counts.matched, ended.native + this_thread.counts.native};
}

jq_value jq_new_parse_site(jq_projection projection, jq_reader_compiler* compiler, size_t forced_sample) {
  jq_learner_options options = {.projection = projection, .compiler = compiler, .forced_sample = forced_sample};
  jq_learner* learner = jq_learner_new(options);
  site* made = jq_require_memory(malloc(sizeof *made));
  pthread_mutex_lock(&lock);
  if (!latest_site) pthread_key_create(&thread_key, end_thread);
  *made = (site){latest_site, latest_site ? latest_site->number + 1 : 0, learner, forced_sample ? 0 : PERIOD};
  latest_site = made;
  pthread_mutex_unlock(&lock);
  return jq_make(JQ_NUMBER, (uintptr_t)made);
}

jq_projection jq_take_over_parsing(const jq_program* program) {
  for (size_t i = 0; i < program->constant_count; i++) {
    jq_value name = program->constant_names[i];
    if (!jq_is(name, JQ_ARRAY) || !jq_is_truthy(jq_array_items(name)[1])) continue;
    ((site*)(uintptr_t)program->constants[i].body)->is_taken_over = true;
    return jq_array_items(name)[0];
  }
  return jq_absent();
}

JQ_COLD static parser* add_parser(const site* place) {
  thread_state* state = &this_thread;
  if (place->number >= state->count) {
    size_t count = 2 * place->number + 1;
    state->parsers = (parser**)jq_require_memory(realloc((void*)state->parsers, count * sizeof(parser*)));
    while (state->count < count) state->parsers[state->count++] = NULL;
    pthread_setspecific(thread_key, state);
  }
  parser* self = jq_require_memory(calloc(1, sizeof *self));
  self->is_sampling = place->period == 0;
  return state->parsers[place->number] = self;
}

// Makes a run for the matcher of the content of `buffer`.
static jq_text padded(jq_buffer* buffer) {
  memset(jq_buffer_reserve(buffer, JQ_MATCHER_PADDING), 0, JQ_MATCHER_PADDING);
  return (jq_text){buffer->bytes, buffer->length};
}

// The texts of a period are gathered only if the learner has wanted a sample at its start.
JQ_COLD static void end_period(parser* self, jq_learner* learner) {
  jq_layout_reader_stop(&self->matching);
  if (jq_learner_admits(learner, self->bytes))
    jq_layout_reader_consult(&self->matching, learner, padded(&self->sample));
  self->is_sampling = jq_learner_is_sampling(learner);
  self->bytes = 0;
  jq_buffer_free(&self->sample);
}

// The value of `text`, or absent if it misses.
static jq_value match(parser* self, jq_text text) {
  jq_layout_reader* matching = &self->matching;
  jq_lease_end(&self->lease);
  // Between line feeds, it is matched as a record of a log is. Spaces fill its last block, which is then indexed
  // faster.
  size_t length = (text.length + 2 + JQ_STOP_BLOCK - 1) / JQ_STOP_BLOCK * JQ_STOP_BLOCK;
  char* copy = jq_buffer_reserve(&self->copy, JQ_STOP_BLOCK + length + JQ_MATCHER_PADDING);
  copy += -(uintptr_t)copy % JQ_STOP_BLOCK;
  memset(copy + length - JQ_STOP_BLOCK, ' ', JQ_STOP_BLOCK);
  char* end = mempcpy(copy + 1, text.bytes, text.length);
  memset(copy + length, 0, JQ_MATCHER_PADDING);
  *copy = *end = '\n';
  if (!jq_layout_reader_enter(matching, (jq_text){copy, length})) return jq_absent();

  jq_record record;
  while (!jq_layout_read(matching, copy, &record)) {
    if (!jq_note_miss(matching, copy)) return jq_absent();
  }
  const char* rest = record.text.bytes + record.text.length;
  matching->score.matched_bytes += copy + length - rest;
  while (rest < end && jq_is_whitespace(*rest)) rest++;
  if (rest < end) return jq_absent();
  this_thread.counts.matched++;
  if (matching->native.match) this_thread.counts.native += 1 - jq_take_fallbacks(matching, end);
  return jq_lease_begin(&self->lease, &record);
}

jq_value jq_op_parse_at(jq_value string, jq_value handle) {
  const site* place = (const site*)(uintptr_t)handle.body;
  if (place->is_taken_over && jq_is(string, JQ_OBJECT)) return jq_retain(string);
  jq_text text = jq_is(string, JQ_STRING) ? jq_string_text(&string) : (jq_text){0};
  if (text.length == 0 || text.length > LONGEST_MATCHED || (*text.bytes != '{' && *text.bytes != '['))
    return jq_op_fromjson(string);

  parser* self = place->number < this_thread.count ? this_thread.parsers[place->number] : NULL;
  if (JQ_UNLIKELY(!self)) self = add_parser(place);
  if (JQ_UNLIKELY(self->is_sampling)) {
    jq_buffer_append(&self->sample, text.bytes, text.length);
    jq_buffer_push(&self->sample, '\n');
  }
  self->bytes += text.length + 1;
  if (JQ_UNLIKELY(self->bytes > place->period)) end_period(self, place->learner);
  jq_value value = jq_is_matching(&self->matching) ? match(self, text) : jq_absent();
  return JQ_LIKELY(!jq_is_absent(value)) ? value : jq_op_fromjson(string);
}
