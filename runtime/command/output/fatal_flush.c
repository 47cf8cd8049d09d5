#include "runtime/command/output/fatal_flush.h"

#include "runtime/command/output/replacement.h"
#include "runtime/core/base/fatal.h"
#include "runtime/core/program/error.h"

static jq_sink* flushed_sink;
static __thread void (*thread_flush)(void*);
static __thread void* flush_argument;

static void on_fatal_error(void) {
  if (thread_flush) thread_flush(flush_argument);
  if (thread_flush && flushed_sink->delivery) jq_sink_finish(flushed_sink);
  jq_progress_hide(flushed_sink->progress);
  jq_abandon_replacement();
}

void jq_flush_on_fatal_errors(jq_sink* sink) {
  flushed_sink = sink;
  jq_set_fatal_hook(sink ? on_fatal_error : NULL);
}

void jq_set_fatal_flush(void (*flush)(void*), void* argument) {
  thread_flush = flush;
  flush_argument = argument;
}
