// Where results and messages leave the process. A failure to write ends it, with status 2.
#pragma once

#include <stdatomic.h>

#include "runtime/command/output/delivery.h"

JQ_BEGIN_C

// What a stretch of input has caused and that has not been written yet.
typedef struct jq_transcript {
  jq_buffer results;
  jq_buffer messages;
} jq_transcript;

static inline size_t jq_transcript_size(const jq_transcript* transcript) {
  return transcript->results.length + transcript->messages.length;
}

// One thread at a time may use it.
typedef struct jq_sink {
  int descriptor;
  jq_progress* progress;
  int report;             // The descriptor that takes the messages, or 0 for standard error.
  jq_buffer pending;      // Small transcripts, gathered to save system calls.
  jq_delivery* delivery;  // If results are packets. Otherwise NULL.
  size_t memory_limit;    // For rows that wait for their header.
  double next_flush;
  atomic_bool has_written;
} jq_sink;

// Prepares for rows and for --split-into, if the options ask. Returns false after a message.
bool jq_sink_open(jq_sink* sink, const jq_options* options);

// Writes all that is held back, even rows that have waited for their header. No results may follow.
jq_delivered jq_sink_finish(jq_sink* sink);

// Once no other thread is left.
void jq_sink_free(jq_sink* sink);

// The buffer for messages. That is the one for results if both are text for the same place, which keeps them in order.
jq_buffer* jq_transcript_messages(jq_transcript* transcript, const jq_sink* sink);
void jq_transcript_free(jq_transcript* transcript);

// Empties the transcript. Some of it may be held back until the next flush.
void jq_sink_take(jq_sink* sink, jq_transcript* transcript);

// Empties the transcript, which may be NULL, and holds nothing back.
void jq_sink_flush(jq_sink* sink, jq_transcript* transcript);

// Empties `messages`.
void jq_sink_write_messages(jq_sink* sink, jq_buffer* messages);

// Makes the file of --report, and returns its descriptor. Returns -1 after a message.
int jq_open_report(const char* path);

// Call it after each chunk: it shows progress, keeps sparse results from waiting long, and notices a closed output.
void jq_sink_tick(jq_sink* sink, uint64_t file_bytes, bool is_last);

// Closes standard output, unless the options send the results elsewhere: a network file system may report a full disk
// only now. Returns `status`, or 2 after a message. Nothing may be written afterwards.
int jq_close_output(const jq_options* options, int status);

// Waits until `input` or `alarm`, which may be -1, is readable. Ends the process if the sink's reader goes away
// meanwhile. Any thread may call it.
void jq_await_input(int input, int alarm, const jq_sink* sink);

JQ_END_C
