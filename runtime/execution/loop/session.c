#include "runtime/execution/loop/session.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "runtime/command/terminal/palette.h"
#include "runtime/core/base/memory.h"
#include "runtime/input/io/file.h"
#include "runtime/input/reader/advice.h"

static jq_reader_options reader_options(const jq_options* options) {
  if (options->raw_input) return (jq_reader_options){JQ_SYNTAX_RAW, .slurp = options->slurp};
  jq_syntax syntax = options->on_invalid == JQ_INVALID_STOP ? JQ_SYNTAX_JSON : JQ_SYNTAX_JSON_LINES;
  jq_reader_options reading = {syntax, options->reading, options->on_invalid == JQ_INVALID_RAW, options->slurp};
  reading.salvages = reading.exact.mends = options->on_invalid == JQ_INVALID_SALVAGE;
  return reading;
}

static bool wants_color(const jq_options* options, bool is_terminal) {
  if (options->color != JQ_ON_TERMINAL) return options->color == JQ_ALWAYS;
  const char* refusal = getenv("NO_COLOR");
  return is_terminal && !(refusal && *refusal);
}

struct jq_stagings {
  jq_staging of_records;
  jq_staging of_documents;
};

static bool is_plain_json(const jq_reader_options* reading) {
  return reading->syntax != JQ_SYNTAX_RAW && !reading->exact.seq && !reading->exact.stream;
}

// A learner for the values that `program` is run on.
static jq_learner* new_learner(const jq_session* session, const jq_program* program, jq_separation separation,
                               bool wants_loop) {
  if (!is_plain_json(&session->reading)) return NULL;
  return jq_learner_new((jq_learner_options){.projection = program->plan.projection,
                                             .copies_views = session->format.copies_views,
                                             .separation = separation,
                                             .compiler = program->reader_compiler,
                                             .wants_loop = wants_loop,
                                             .known = program->sampled_layout,
                                             .forced_sample = session->options->forced_sample});
}

static jq_staging new_staging(const jq_session* session, const jq_program* program, jq_separation separation) {
  jq_staging staging = {program, session->reading, session->format};
  staging.reading.learner = new_learner(session, program->stage, separation, true);
  return staging;
}

static const jq_program* streamed_program(const jq_program* program) {
  return program->streamed ? program->streamed(program) : NULL;
}

// The program that can take the place of --slurp, or NULL.
static const jq_program* program_for_slurp(const jq_session* session) {
  if (session->options->null_input || !is_plain_json(&session->reading)) return NULL;
  const jq_program* streamed = streamed_program(session->program);
  return streamed && jq_size(streamed->plan.path) == 0 ? streamed : NULL;
}

// Carries out the plan: decides which program meets the records first, and gives that one the learner.
static void choose_way(jq_session* session) {
  jq_reader_options* reading = &session->reading;
  jq_separation separation = reading->syntax == JQ_SYNTAX_JSON_LINES ? JQ_BY_LINES : JQ_BY_SPACE;
  if (reading->salvages) separation = JQ_BY_PARTS;
  const jq_program* program = reading->slurp ? program_for_slurp(session) : session->program;
  if (!program) return;
  session->is_streamed = reading->keeps_last_file = reading->slurp;
  reading->slurp = false;
  if (program->stage && !reading->exact.seq && !reading->exact.stream) {
    session->stagings->of_records = new_staging(session, program, separation);
    session->staging = &session->stagings->of_records;
  } else {
    reading->learner = new_learner(session, program, separation, !jq_session_is_in_order(session));
  }
}

jq_session jq_session_new(const jq_program* program, const jq_options* options, jq_progress* progress) {
  static const char* standard_input[] = {"-"};
  bool is_terminal = !options->in_place && !options->split_folder && isatty(STDOUT_FILENO);
  const jq_palette* palette = jq_palette_from_environment();
  if (!wants_color(options, is_terminal)) palette = NULL;
  jq_session session = {
      .program = program,
      .options = options,
      .files = options->files.count ? options->files : (jq_strings){standard_input, 1},
      .reading = reader_options(options),
      .format = jq_result_format_of(options, palette),
      .debug_style = {.ascii = options->style.ascii, .sort_keys = options->style.sort_keys, .palette = palette},
      .is_unbuffered = options->unbuffered || is_terminal,
      .stagings = jq_require_memory(calloc(1, sizeof(jq_stagings))),
      .sink = {STDOUT_FILENO, progress},
  };
  if (session.reading.syntax == JQ_SYNTAX_JSON_LINES && !session.reading.keeps_invalid_lines)
    jq_remember_standard_input();
  choose_way(&session);
  return session;
}

void jq_session_free(jq_session* session) {
  jq_learner_free(session->reading.learner);
  jq_learner_free(session->stagings->of_records.reading.learner);
  jq_learner_free(session->stagings->of_documents.reading.learner);
  free(session->stagings);
}

const jq_staging* jq_session_document_staging(const jq_session* session) {
  jq_staging* staging = &session->stagings->of_documents;
  const jq_program* streamed = is_plain_json(&session->reading) ? streamed_program(session->program) : NULL;
  if (streamed && !staging->program) *staging = new_staging(session, streamed, JQ_BY_COMMAS);
  return streamed ? staging : NULL;
}

bool jq_runs_in_order(const jq_plan* plan, const jq_options* options) {
  return options->null_input || options->slurp || reader_options(options).exact.seq || plan->reads_input;
}

bool jq_session_is_in_order(const jq_session* session) {
  return jq_runs_in_order(&session->program->plan, session->options);
}

void jq_session_say(jq_session* session, jq_message_kind kind, jq_message* message) {
  jq_buffer text = {0};
  jq_render_message(&text, session->options, kind, message);
  jq_sink_write_messages(&session->sink, &text);
  jq_buffer_free(&text);
}

static void report_skipped(jq_session* session) {
  const jq_reader_counts* counts = &session->tally.counts;
  bool is_one = counts->skipped_lines == 1;
  // A trial would read more than the range.
  const char* advice =
      jq_advice_on_losses(counts, session->files.items, session->options->has_range ? 0 : session->files.count);
  jq_message note = {0};
  jq_buffer_printf(&note.text, "jq: skipped %" PRIu64 " %s line ", counts->skipped_lines,
                   is_one ? "line that is not JSON:" : "lines that are not JSON; the first is");
  jq_message_add_line(&note, counts->first_skipped.line);
  jq_buffer_printf(&note.text, " of %s", counts->first_skipped.file);
  if (advice) jq_buffer_printf(&note.text, " (%s)", advice);
  jq_buffer_push(&note.text, '\n');
  jq_session_say(session, JQ_MESSAGE_SKIPPED, &note);
}

static void report_guarded(jq_session* session, uint64_t cells) {
  jq_message note = {0};
  jq_buffer_printf(&note.text,
                   "jq: put a ' before %" PRIu64
                   " %s that a spreadsheet would take for a formula; --verbatim-cells turns that off\n",
                   cells, cells == 1 ? "cell" : "cells");
  jq_session_say(session, JQ_MESSAGE_GUARDED, &note);
}

static void summarise(jq_session* session, int status) {
  jq_buffer text = {0};
  jq_render_summary(&text, &session->tally, status);
  jq_sink_write_messages(&session->sink, &text);
  jq_buffer_free(&text);
}

int jq_conclude(jq_session* session) {
  jq_delivered delivered = jq_sink_finish(&session->sink);
  jq_sink_free(&session->sink);
  if (delivered.guarded_cells) report_guarded(session, delivered.guarded_cells);
  if (session->tally.counts.skipped_lines) report_skipped(session);
  int status = delivered.has_lost_file ? JQ_EXIT_SYSTEM : jq_tally_status(&session->tally, session->options);
  if (session->options->report_path) summarise(session, status);
  return status;
}
