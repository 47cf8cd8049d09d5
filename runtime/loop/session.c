#include "runtime/loop/session.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "runtime/terminal/palette.h"

static jq_reader_options reader_options(const jq_options* options) {
  if (options->raw_input) return (jq_reader_options){JQ_SYNTAX_RAW, .slurp = options->slurp};
  jq_syntax syntax = options->on_invalid == JQ_INVALID_STOP ? JQ_SYNTAX_JSON : JQ_SYNTAX_JSON_LINES;
  return (jq_reader_options){syntax, options->reading, options->on_invalid == JQ_INVALID_RAW, options->slurp};
}

static bool wants_color(const jq_options* options, bool is_terminal) {
  if (options->color != JQ_ON_TERMINAL) return options->color == JQ_ALWAYS;
  const char* refusal = getenv("NO_COLOR");
  return is_terminal && !(refusal && *refusal);
}

jq_session jq_session_new(const jq_program* program, const jq_options* options, jq_progress* progress) {
  static const char* standard_input[] = {"-"};
  bool is_terminal = !options->in_place && isatty(STDOUT_FILENO);
  const jq_palette* palette = jq_palette_from_environment();
  if (!wants_color(options, is_terminal)) palette = NULL;
  return (jq_session){
      .program = program,
      .options = options,
      .files = options->files.count ? options->files : (jq_strings){standard_input, 1},
      .reading = reader_options(options),
      .format = jq_result_format_of(options, palette),
      .debug_style = {.ascii = options->style.ascii, .sort_keys = options->style.sort_keys, .palette = palette},
      .is_unbuffered = options->unbuffered || is_terminal,
      .sink = {STDOUT_FILENO, progress},
  };
}

bool jq_session_is_in_order(const jq_session* session) {
  const jq_reader_options* reading = &session->reading;
  return session->options->null_input || reading->slurp || reading->exact.seq || session->program->plan.reads_input;
}

jq_learner* jq_session_new_learner(const jq_session* session) {
  const jq_reader_options* reading = &session->reading;
  const jq_program* program = session->program;
  if (reading->syntax == JQ_SYNTAX_RAW || reading->exact.seq || reading->exact.stream || reading->slurp) return NULL;
  return jq_learner_new((jq_learner_options){.projection = program->plan.projection,
                                             .copies_views = session->format.copies_views,
                                             .by_lines = reading->syntax == JQ_SYNTAX_JSON_LINES,
                                             .compiler = program->reader_compiler,
                                             .wants_loop = !jq_session_is_in_order(session),
                                             .known = program->sampled_layout,
                                             .forced_sample = session->options->forced_sample});
}

static void report_skipped(const jq_reader_counts* counts) {
  bool is_one = counts->skipped_lines == 1;
  // Even pretty-printed text has some lines that are values.
  bool are_most = counts->skipped_lines > 2 * counts->records;
  fprintf(stderr, "jq: skipped %" PRIu64 " %s line %" PRIu64 " of %s%s\n", counts->skipped_lines,
          is_one ? "line that is not JSON:" : "lines that are not JSON; the first is", counts->first_skipped.line,
          counts->first_skipped.file,
          are_most ? " (--on-invalid needs each value on one line, ended by a line feed)" : "");
}

int jq_conclude(jq_session* session) {
  jq_sink_flush(&session->sink, NULL);
  jq_buffer_free(&session->sink.pending);
  if (session->tally.counts.skipped_lines) {
    jq_progress_hide(session->sink.progress);
    report_skipped(&session->tally.counts);
  }
  return jq_tally_status(&session->tally, session->options);
}
