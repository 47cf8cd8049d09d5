#include "runtime/command/output/sink.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "runtime/command/output/replacement.h"
#include "runtime/command/output/results.h"

enum { WORTH_A_WRITE = 16 << 10, LARGEST_IDLE_BUFFER = 4 << 20, PATIENCE_MILLISECONDS = 250 };
static const double seconds_between_flushes = 0.05;

static bool outputs_are_joined(void) {
  enum { UNKNOWN, JOINED, SEPARATE };
  static atomic_int known;
  if (known == UNKNOWN) {
    struct stat out, err;
    bool are_open = fstat(STDOUT_FILENO, &out) == 0 && fstat(STDERR_FILENO, &err) == 0;
    known = are_open && out.st_dev == err.st_dev && out.st_ino == err.st_ino ? JOINED : SEPARATE;
  }
  return known == JOINED;
}

jq_buffer* jq_transcript_messages(jq_transcript* transcript, const jq_sink* sink) {
  bool are_joined = !sink->report && !sink->delivery && sink->descriptor == STDOUT_FILENO && outputs_are_joined();
  return are_joined ? &transcript->results : &transcript->messages;
}

void jq_transcript_free(jq_transcript* transcript) {
  jq_buffer_free(&transcript->results);
  jq_buffer_free(&transcript->messages);
}

// Empties the buffer. Returns 0 or an errno.
static int write_out(int descriptor, jq_buffer* buffer) {
  int error = 0;
  for (size_t done = 0; done < buffer->length && !error;) {
    ssize_t count = write(descriptor, buffer->bytes + done, buffer->length - done);
    if (count >= 0) {
      done += count;
    } else if (errno == EAGAIN) {
      poll(&(struct pollfd){descriptor, POLLOUT}, 1, -1);
    } else if (errno != EINTR) {
      error = errno;
    }
  }
  buffer->length = 0;
  if (buffer->capacity > LARGEST_IDLE_BUFFER) jq_buffer_free(buffer);
  return error;
}

// Ends the process as a write to the closed pipe would.
__attribute__((noreturn)) static void end_quietly(void) {
  raise(SIGPIPE);
  _exit(JQ_EXIT_SYSTEM);
}

static void report_write_failure(int error) {
  fprintf(stderr, "jq: error: writing output failed: %s\n", strerror(error));
}

static void write_results(jq_sink* sink, jq_buffer* results) {
  if (results->length == 0) return;
  sink->has_written = true;
  if (sink->progress->is_shown && sink->descriptor == STDOUT_FILENO && outputs_are_joined()) {
    jq_progress_hide(sink->progress);
  }
  int error = write_out(sink->descriptor, results);
  if (!error) return;
  jq_progress_hide(sink->progress);
  if (error == EPIPE) end_quietly();
  report_write_failure(error);
  jq_abandon_replacement();
  _exit(JQ_EXIT_SYSTEM);
}

void jq_sink_write_messages(jq_sink* sink, jq_buffer* messages) {
  if (messages->length == 0) return;
  jq_progress_hide(sink->progress);
  int error = write_out(sink->report ? sink->report : STDERR_FILENO, messages);
  if (!error || !sink->report) return;
  fprintf(stderr, "jq: error: writing the report failed: %s\n", strerror(error));
  _exit(JQ_EXIT_SYSTEM);
}

int jq_open_report(const char* path) {
  int opened = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND, DEFFILEMODE);
  // If a standard descriptor is closed, the report must not take its number.
  int descriptor = opened < 0 ? opened : fcntl(opened, F_DUPFD, STDERR_FILENO + 1);
  if (descriptor < 0) fprintf(stderr, "jq: error: cannot write the report to %s: %s\n", path, strerror(errno));
  if (opened >= 0) close(opened);
  return descriptor;
}

static void deliver(jq_sink* sink, jq_buffer* packets) {
  jq_deliver(sink->delivery, (jq_text){packets->bytes, packets->length}, &sink->pending);
  packets->length = 0;
}

void jq_sink_flush(jq_sink* sink, jq_transcript* transcript) {
  if (sink->delivery && transcript) deliver(sink, &transcript->results);
  write_results(sink, &sink->pending);
  if (!transcript) return;
  write_results(sink, &transcript->results);
  jq_sink_write_messages(sink, &transcript->messages);
}

void jq_sink_take(jq_sink* sink, jq_transcript* transcript) {
  jq_buffer* results = &transcript->results;
  if (sink->delivery) deliver(sink, results);
  if (results->length >= WORTH_A_WRITE || transcript->messages.length > 0) {
    jq_sink_flush(sink, transcript);
  } else if (results->length > 0) {
    jq_buffer_append(&sink->pending, results->bytes, results->length);
    results->length = 0;
  }
  if (sink->pending.length >= (size_t)2 * WORTH_A_WRITE) jq_sink_flush(sink, NULL);
}

bool jq_sink_open(jq_sink* sink, const jq_options* options) {
  return !jq_makes_packets(options) ||
         (sink->delivery = jq_delivery_new(options, sink->progress, &sink->pending, sink->memory_limit));
}

jq_delivered jq_sink_finish(jq_sink* sink) {
  while (sink->delivery && jq_deliver_rest(sink->delivery, &sink->pending)) jq_sink_flush(sink, NULL);
  jq_sink_flush(sink, NULL);
  return sink->delivery ? jq_delivery_outcome(sink->delivery) : (jq_delivered){0};
}

void jq_sink_free(jq_sink* sink) {
  jq_buffer_free(&sink->pending);
  if (sink->delivery) jq_delivery_free(sink->delivery);
  sink->delivery = NULL;
}

static bool has_lost_reader(struct pollfd output) { return output.revents & (POLLERR | POLLHUP); }

void jq_sink_tick(jq_sink* sink, uint64_t file_bytes, bool is_last) {
  double now = jq_seconds();
  if (sink->next_flush == 0) sink->next_flush = now + seconds_between_flushes;
  if (now >= sink->next_flush && !is_last) {
    struct pollfd output = {sink->descriptor};
    if (sink->has_written && poll(&output, 1, 0) > 0 && has_lost_reader(output)) {
      jq_progress_hide(sink->progress);
      end_quietly();
    }
    jq_sink_flush(sink, NULL);
    sink->next_flush = now + seconds_between_flushes;
  }
  jq_progress_add(sink->progress, file_bytes, now);
}

void jq_await_input(int input, int alarm, const jq_sink* sink) {
  struct pollfd events[] = {{input, POLLIN}, {alarm, POLLIN}, {-1}};
  // Input that is about to end anyway should end with its own status.
  if (poll(events, 2, PATIENCE_MILLISECONDS) != 0) return;
  // Other threads may yet have results for the files.
  while (sink->delivery && jq_delivery_flush_files(sink->delivery)) {
    if (poll(events, 2, PATIENCE_MILLISECONDS) != 0) return;
  }
  if (sink->has_written) events[2].fd = sink->descriptor;
  if (poll(events, 3, -1) > 0 && !events[0].revents && !events[1].revents && has_lost_reader(events[2])) end_quietly();
}

int jq_close_output(const jq_options* options, int status) {
  if (options->in_place || options->split_folder || options->output_path) return status;
  bool has_failed = ferror(stdout);
  if (fclose(stdout) == 0 && !has_failed) return status;
  bool is_reported = has_failed && status == JQ_EXIT_SYSTEM;
  if (!is_reported) report_write_failure(errno);
  return JQ_EXIT_SYSTEM;
}
