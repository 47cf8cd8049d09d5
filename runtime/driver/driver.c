#include "runtime/driver/driver.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "runtime/driver/palette.h"
#include "runtime/driver/replacement.h"
#include "runtime/driver/rescue.h"
#include "runtime/driver/session.h"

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

static jq_session new_session(const jq_program* program, const jq_options* options, jq_progress* progress) {
  static const char* standard_input[] = {"-"};
  bool is_terminal = !options->in_place && isatty(STDOUT_FILENO);
  const jq_palette* palette = jq_palette_from_environment();
  jq_style style = options->style;
  if (wants_color(options, is_terminal)) style.palette = palette;
  return (jq_session){
      .program = program,
      .options = options,
      .files = options->files.count ? options->files : (jq_strings){standard_input, 1},
      .reading = reader_options(options),
      .style = style,
      .debug_style = {.ascii = style.ascii, .sort_keys = style.sort_keys, .palette = style.palette},
      .ending = {options->nul_output ? "" : "\n", options->nul_output || !options->join_output},
      .is_unbuffered = options->unbuffered || is_terminal,
      .sink = {STDOUT_FILENO, progress},
  };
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

static int run_session(jq_session* session, jq_input_stats* stats) {
  const jq_options* options = session->options;
  bool is_sequence = options->null_input || options->slurp || session->program->reads_input;
  (is_sequence ? jq_run_in_order : jq_run_in_parallel)(session);
  const jq_reader_counts* counts = &session->tally.counts;
  stats->records += counts->records;
  stats->bytes += counts->bytes;
  stats->fast_bytes += counts->bytes - counts->exact_bytes;
  if (session->threads > stats->threads) stats->threads = session->threads;
  return jq_conclude(session);
}

// Whether the results lack something of the file that the user did not ask to drop.
static bool has_lost_input(const jq_tally* tally) {
  bool has_skipped_all = tally->counts.skipped_lines > 0 && tally->counts.records == 0;
  return tally->has_error || tally->has_parse_error || tally->has_repair || has_skipped_all;
}

static int edit_in_place(jq_session* session, jq_input_stats* stats) {
  const char* path = session->files.items[0];
  jq_progress_hide(session->sink.progress);
  session->sink.descriptor = jq_begin_replacement(path);
  if (session->sink.descriptor < 0) return JQ_EXIT_SYSTEM;
  int status = run_session(session, stats);
  const jq_tally* tally = &session->tally;
  jq_progress_hide(session->sink.progress);
  if (status == JQ_EXIT_SUCCESS && !has_lost_input(tally) && !tally->stop) {
    return jq_commit_replacement() ? JQ_EXIT_SUCCESS : JQ_EXIT_SYSTEM;
  }
  jq_abandon_replacement();
  fprintf(stderr, "jq: %s was left unchanged\n", path);
  return status == JQ_EXIT_SUCCESS && has_lost_input(tally) ? JQ_EXIT_ERROR : status;
}

// Each file is a session of its own. The status is that of the last one that failed.
static int edit_each(const jq_session* model, jq_input_stats* stats) {
  int status = JQ_EXIT_SUCCESS;
  for (size_t i = 0; i < model->files.count; i++) {
    jq_session session = *model;
    session.files = (jq_strings){model->files.items + i, 1};
    int outcome = edit_in_place(&session, stats);
    if (outcome != JQ_EXIT_SUCCESS) status = outcome;
    if (session.tally.stop == JQ_STOPPED_BY_HALT) break;
  }
  return status;
}

int jq_drive(const jq_program* program, const jq_options* options, jq_input_stats* stats) {
  *stats = (jq_input_stats){0};
  // A limit on the size of files is then an error like a full disk.
  signal(SIGXFSZ, SIG_IGN);
  jq_progress progress = jq_progress_start(options);
  jq_session session = new_session(program, options, &progress);
  jq_install_rescues(&progress);
  int status = options->in_place ? edit_each(&session, stats) : run_session(&session, stats);
  jq_install_rescues(NULL);
  jq_progress_end(&progress);
  return status;
}

int jq_close_output(const jq_options* options, int status) {
  if (options->in_place || options->output_path) return status;
  bool has_failed = ferror(stdout);
  if (fclose(stdout) == 0 && !has_failed) return status;
  bool is_reported = has_failed && status == JQ_EXIT_SYSTEM;
  if (!is_reported) jq_report_write_failure(errno);
  return JQ_EXIT_SYSTEM;
}

void jq_print_input_stats(const jq_input_stats* stats) {
  double share = stats->bytes ? 100.0 * (double)stats->fast_bytes / (double)stats->bytes : 0;
  fprintf(stderr, "records: %" PRIu64 "\nbytes: %" PRIu64 "\nfast reader: %.1f%%\nthreads: %u\n", stats->records,
          stats->bytes, share, stats->threads);
}
