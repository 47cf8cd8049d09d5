#include "runtime/execution/driver/driver.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "runtime/command/output/fatal_flush.h"
#include "runtime/command/output/replacement.h"
#include "runtime/execution/loop/session.h"
#include "runtime/execution/threads/resources.h"
#include "runtime/execution/threads/worker.h"
#include "runtime/library/reuse/lists.h"
#include "runtime/library/reuse/searches.h"

static int run_session(jq_session* session, jq_input_stats* stats) {
  jq_run_workers(session);
  const jq_reader_counts* counts = &session->tally.counts;
  stats->records += counts->records;
  stats->matched_records += counts->matched_records;
  stats->native_records += counts->native_records;
  stats->staged_records += counts->staged_records;
  stats->documents += counts->documents;
  stats->condensed_bytes += counts->dropped_bytes;
  stats->operators_run |= session->tally.operators_run;
  stats->spilled_bytes += session->tally.spilled_bytes;
  stats->bytes += counts->bytes;
  // Work in advance and the reader may both have read the same bytes.
  stats->fast_bytes += counts->bytes > counts->exact_bytes ? counts->bytes - counts->exact_bytes : 0;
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

// Unlike with a file that is missing, the program does not run at all: -n or -s would still give a result.
static bool accepts_range(jq_session* session) {
  const jq_options* options = session->options;
  if (!options->has_range) return true;
  const char* path = strcmp(session->files.items[0], "-") == 0 ? NULL : session->files.items[0];
  jq_buffer reason = {0};
  bool is_accepted = jq_check_range_input(path, session->reading.syntax, options->is_plain_input, &reason);
  if (!is_accepted) fprintf(stderr, "jq: error: %.*s\n", (int)reason.length, reason.bytes);
  jq_buffer_free(&reason);
  return is_accepted;
}

static size_t memory_limit(const jq_options* options) {
  return options->memory_limit ? options->memory_limit : jq_available_memory() / 2;
}

static int run_once(jq_session* session, jq_input_stats* stats) {
  const char* report_path = session->options->report_path;
  if (report_path) session->sink.report = jq_open_report(report_path);
  if (session->sink.report < 0) return JQ_EXIT_SYSTEM;
  if (jq_makes_packets(session->options)) session->sink.memory_limit = memory_limit(session->options);
  int status = accepts_range(session) && jq_sink_open(&session->sink, session->options) ? run_session(session, stats)
                                                                                        : JQ_EXIT_SYSTEM;
  if (report_path) close(session->sink.report);
  return status;
}

int jq_drive(const jq_plan* plan, const jq_options* options, jq_input_stats* stats) {
  *stats = (jq_input_stats){0};
  // A limit on the size of files is then an error like a full disk.
  signal(SIGXFSZ, SIG_IGN);
  jq_copies_parts = (plan->reads_input || options->slurp) && !plan->keeps_identity;
  if (options->forces_search_indexes) jq_force_search_indexes();
  if (options->forces_search_indexes) jq_force_list_indexes();
  jq_progress progress = jq_progress_start(options);
  jq_session session = jq_session_new(plan, options, &progress);
  session.memory_limit = memory_limit;
  jq_flush_on_fatal_errors(&session.sink);
  int status = options->in_place ? edit_each(&session, stats) : run_once(&session, stats);
  jq_flush_on_fatal_errors(NULL);
  jq_session_free(&session);
  jq_progress_end(&progress);
  return status;
}

static void print_share(const char* name, uint64_t part, uint64_t whole) {
  // A scan counts its matches in advance, and the run may end before it reaches them all.
  if (part > whole) part = whole;
  fprintf(stderr, "%s: %.1f%%\n", name, whole ? 100.0 * (double)part / (double)whole : 0);
}

static void print_operators(uint64_t kinds) {
  static const char* const names[] = {
#define JQ_OPERATOR(kind, name, implementation, rows, builtin, holds) name,
#include "runtime/core/program/operators.def"
#undef JQ_OPERATOR
  };
  fprintf(stderr, "operators:%s", kinds ? "" : " none");
  const char* latest = NULL;
  for (int kind = 0; kind < JQ_OPERATOR_KINDS; kind++) {
    if (!(kinds >> kind & 1) || (latest && strcmp(latest, names[kind]) == 0)) continue;
    fprintf(stderr, "%s %s", latest ? "," : "", names[kind]);
    latest = names[kind];
  }
  fprintf(stderr, "\n");
}

void jq_print_input_stats(const jq_input_stats* stats) {
  fprintf(stderr, "records: %" PRIu64 "\nbytes: %" PRIu64 "\n", stats->records, stats->bytes);
  print_share("fast reader", stats->fast_bytes, stats->bytes);
  fprintf(stderr, "threads: %u\n", stats->threads);
  print_share("matched a layout", stats->matched_records, stats->records);
  print_share("matched in native code", stats->native_records, stats->records);
  fprintf(stderr, "staged: %" PRIu64 "\ndocuments streamed: %" PRIu64 "\n", stats->staged_records, stats->documents);
  if (stats->condensed_bytes) fprintf(stderr, "bytes unpacked ahead: %" PRIu64 "\n", stats->condensed_bytes);
  print_operators(stats->operators_run);
  fprintf(stderr, "bytes spilled: %" PRIu64 "\n", stats->spilled_bytes);
}
