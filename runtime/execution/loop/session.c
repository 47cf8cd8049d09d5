#include "runtime/execution/loop/session.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "runtime/command/terminal/palette.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/text/utf8.h"
#include "runtime/input/io/file.h"
#include "runtime/input/reader/advice.h"
#include "runtime/input/reader/parse_site.h"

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

static bool is_plain_json(const jq_reader_options* reading) { return !reading->exact.seq && !reading->exact.stream; }

// A learner for the values that `program` is run on.
static jq_learner* new_learner(const jq_session* session, const jq_program* program, jq_separation separation,
                               bool wants_loop) {
  bool is_raw = separation == JQ_BY_RAW_LINES;
  jq_projection projection = is_raw ? jq_take_over_parsing(program) : program->projection;
  if (is_raw ? jq_is_absent(projection) : !is_plain_json(&session->reading) && separation != JQ_BY_COMMAS) return NULL;
  return jq_learner_new((jq_learner_options){.projection = projection,
                                             .copies_views = session->format.copies_views,
                                             .separation = separation,
                                             .compiler = program->reader_compiler,
                                             .wants_loop = wants_loop,
                                             .known = is_raw ? NULL : program->sampled_layout,
                                             .forced_sample = session->options->forced_sample});
}

static jq_separation separation_of_records(const jq_reader_options* reading) {
  if (reading->syntax == JQ_SYNTAX_RAW) return JQ_BY_RAW_LINES;
  return reading->salvages ? JQ_BY_PARTS : reading->syntax == JQ_SYNTAX_JSON_LINES ? JQ_BY_LINES : JQ_BY_SPACE;
}

bool jq_session_works_ahead(const jq_session* session) {
  return !session->reading.exact.seq && !session->reading.exact.stream && !session->reading.slurp;
}

bool jq_session_has_one_reader(const jq_session* session) {
  return session->options->null_input && session->plan->has_one_reader && jq_session_works_ahead(session);
}

jq_reader_options jq_session_reading_for(const jq_session* session, const jq_physical* scan, jq_kind container) {
  jq_reader_options reading = session->reading;
  jq_learner** learner = &session->learners[scan->plan->id];
  jq_separation separation = container == JQ_NULL    ? separation_of_records(&reading)
                             : container == JQ_ARRAY ? JQ_BY_COMMAS
                                                     : JQ_BY_MEMBERS;
  if (!*learner) *learner = new_learner(session, &scan->program, separation, true);
  reading.learner = *learner;
  return reading;
}

void jq_explain_collect(const jq_plan* plan, int32_t scan) {
  enum { LONGEST_SHOWN = 80 };
  static char purpose[LONGEST_SHOWN + 128];
  for (int32_t id = plan->operators[scan].first; id != JQ_NONE; id = plan->operators[id].next) {
    const jq_operator* sink = &plan->operators[id];
    if (sink->kind < JQ_COLLECT) continue;
    jq_text shown = {plan->source.bytes + sink->span.begin, sink->span.end - sink->span.begin};
    int length = (int)jq_utf8_skip(shown, LONGEST_SHOWN / 4 * 3);
    jq_explain_memory(NULL);
    snprintf(purpose, sizeof purpose, "`%.*s%s` needs the whole input at once (see --emit plan)",
             length < LONGEST_SHOWN ? length : LONGEST_SHOWN, shown.bytes, (size_t)length < shown.length ? "..." : "");
    return jq_explain_memory(purpose);
  }
}

static int32_t scan_for_slurp(const jq_session* session) {
  const jq_plan* plan = session->plan;
  const jq_reader_options* reading = &session->reading;
  if (session->options->null_input || reading->exact.seq || reading->exact.stream || plan->document == JQ_NONE)
    return JQ_NONE;
  if (plan->reads_file_name && session->files.count > 1) return JQ_NONE;
  int32_t scan =
      jq_scan_of_document(plan, plan->document, reading->syntax == JQ_SYNTAX_RAW ? JQ_FROM_LINES : JQ_FROM_ELEMENTS);
  if (scan == JQ_NONE || plan->program(plan, plan->operators[plan->document].fragment)) return scan;
  jq_explain_collect(plan, scan);
  return JQ_NONE;
}

// Where fragments take the records, they have learners of their own, and what they leave is read whole.
static void prepare_reading(jq_session* session) {
  jq_reader_options* reading = &session->reading;
  if (reading->slurp) session->slurping_scan = scan_for_slurp(session);
  if (session->slurping_scan != JQ_NONE) {
    reading->slurp = false;
    reading->keeps_last_file = true;
  } else if (!reading->slurp && !session->plan->scans_inputs) {
    reading->learner =
        new_learner(session, session->program, separation_of_records(reading), !jq_session_is_in_order(session));
  }
}

jq_session jq_session_new(const jq_plan* plan, const jq_options* options, jq_progress* progress) {
  static const char* standard_input[] = {"-"};
  bool is_terminal = !options->in_place && !options->split_folder && isatty(STDOUT_FILENO);
  const jq_palette* palette = jq_palette_from_environment();
  if (!wants_color(options, is_terminal)) palette = NULL;
  jq_session session = {
      .plan = plan,
      .program = plan->program(plan, 0),
      .options = options,
      .files = options->files.count ? options->files : (jq_strings){standard_input, 1},
      .reading = reader_options(options),
      .format = jq_result_format_of(options, palette),
      .debug_style = {.ascii = options->style.ascii, .sort_keys = options->style.sort_keys, .palette = palette},
      .is_unbuffered = options->unbuffered || is_terminal,
      .slurping_scan = JQ_NONE,
      .learners = (jq_learner**)jq_require_memory(calloc(plan->operator_count + 1, sizeof(jq_learner*))),
      .sink = {STDOUT_FILENO, progress},
  };
  if (session.reading.syntax == JQ_SYNTAX_JSON_LINES && !session.reading.keeps_invalid_lines)
    jq_remember_standard_input();
  prepare_reading(&session);
  return session;
}

void jq_session_free(jq_session* session) {
  jq_learner_free(session->reading.learner);
  for (int32_t i = 0; i < session->plan->operator_count; i++) jq_learner_free(session->learners[i]);
  free((void*)session->learners);
}

bool jq_runs_in_order(const jq_plan* plan, const jq_options* options) {
  return options->null_input || options->slurp || reader_options(options).exact.seq || plan->reads_input;
}

bool jq_session_is_in_order(const jq_session* session) { return jq_runs_in_order(session->plan, session->options); }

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
