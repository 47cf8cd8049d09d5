#include "runtime/input/reader/advice.h"

#include "runtime/input/io/source.h"
#include "runtime/input/reader/reader.h"

enum { LONGEST_TRIAL = 16 << 20 };

typedef struct trial_input {
  const char* const* files;
  size_t file_count;
  bool was_read_to_end;
} trial_input;

// A trial passes if it finds values and no parse error. It has passed so far if it has not reached the end of the
// input.
typedef enum trial_result { FAILED, PASSED_SO_FAR, PASSED } trial_result;

typedef struct trial {
  jq_reader reader;
  jq_chunk chunk;
  bool has_error;
  bool has_indented_record;
} trial;

// Returns false once the outcome is known, or no more can be read.
static bool try_chunk(trial* self) {
  jq_reader_feed(&self->reader, &self->chunk);
  for (;;) {
    jq_value value = jq_null();
    jq_input input = jq_reader_next(&self->reader, &value);
    jq_release(value);
    self->has_error = input == JQ_INPUT_ERROR;
    self->has_indented_record = self->reader.salvager.was_indented;
    if (input != JQ_INPUT_RECORD || self->has_indented_record) return input == JQ_INPUT_EXHAUSTED;
  }
}

// Returns whether it reached the end.
static bool try_file(trial* self, trial_input input, size_t index) {
  const char* path = strcmp(input.files[index], "-") == 0 ? NULL : input.files[index];
  // After a run that has stopped early, how much of a pipe has been read is a matter of chance.
  jq_file* file = path || input.was_read_to_end ? jq_file_reopen(path) : NULL;
  if (!file) return false;
  jq_source* source = jq_source_of_file(file, path, self->reader.options.syntax, JQ_CHUNK_SIZE);
  bool goes_on;
  do {
    jq_source_read(source, &self->chunk);
    self->chunk.ends_input = self->chunk.ends_file && index + 1 == input.file_count;
    goes_on = self->reader.counts.bytes < LONGEST_TRIAL && try_chunk(self);
  } while (goes_on && !self->chunk.ends_file);
  jq_source_close(source);
  return goes_on;
}

static trial_result run(trial* self, trial_input input, jq_reader_options options) {
  *self = (trial){0};
  jq_reader_init(&self->reader, options);
  size_t done = 0;
  while (done < input.file_count && try_file(self, input, done)) done++;
  bool has_failed = self->has_error || self->reader.counts.records == 0;
  jq_reader_free(&self->reader);
  jq_chunk_free(&self->chunk);
  return has_failed ? FAILED : done < input.file_count ? PASSED_SO_FAR : PASSED;
}

// As events, a large value takes no memory.
static trial_result try_plain_json(trial_input input) {
  trial self;
  return run(&self, input, (jq_reader_options){JQ_SYNTAX_JSON, {.stream = true}});
}

static trial_result try_sequence(trial_input input) {
  trial self;
  return run(&self, input, (jq_reader_options){JQ_SYNTAX_JSON, {.seq = true, .stream = true}});
}

static bool try_indented_records(trial_input input) {
  trial self;
  run(&self, input, (jq_reader_options){JQ_SYNTAX_JSON_LINES, {.mends = true}, .salvages = true});
  return self.has_indented_record;
}

const char* jq_advice_on_losses(const jq_reader_counts* counts, const char* const* files, size_t file_count) {
  trial_input input = {files, file_count, counts->has_reached_end};
  const jq_loss_clues* clues = &counts->clues;
  // Even indented text has some lines that are values.
  bool are_most = counts->skipped_lines > 2 * counts->records;
  bool span_lines = are_most && 2 * clues->lines_of_larger_values > counts->skipped_lines;
  // --seq reads on past any error in the rest.
  bool is_sequence = clues->has_sequence && try_sequence(input) != FAILED;
  if (span_lines && is_sequence) return "this looks like application/json-seq: read it with --seq instead";
  trial_result plain = span_lines ? try_plain_json(input) : FAILED;
  if (plain == PASSED) return "the values seem to span lines: leave out --on-invalid to read them";
  if (clues->has_salvageable || (clues->has_opening_brace && try_indented_records(input))) {
    return is_sequence ? "this looks like application/json-seq: read it with --seq or --on-invalid salvage"
                       : "--on-invalid salvage recovers records from such lines";
  }
  if (plain == PASSED_SO_FAR) return "the first values are valid but span lines, and --on-invalid goes line by line";
  return are_most ? "--on-invalid raw passes such lines on as strings" : NULL;
}
