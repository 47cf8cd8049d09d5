// Streams of bytes that never block: a file, or a decoder on top of another stream.
#pragma once

#include "runtime/input/io/problem.h"

JQ_BEGIN_C

typedef enum jq_flow { JQ_FLOWING, JQ_WOULD_BLOCK, JQ_ENDED } jq_flow;

typedef struct jq_stream jq_stream;
struct jq_stream {
  // Appends up to about `room` bytes: perhaps none if it is JQ_FLOWING, and perhaps some if it has JQ_ENDED.
  jq_flow (*produce)(jq_stream* stream, jq_buffer* out, size_t room);
  void (*release)(jq_stream* stream);  // Or NULL.
  jq_stream* inner;
  jq_buffer window;  // From `window_start` on: bytes that have been produced but not read.
  size_t window_start;
  bool has_ended;
  jq_problem problem;  // Why it ended.
};

// A zeroed block of `size` bytes that starts with a jq_stream. It owns `inner`, which may be NULL.
void* jq_stream_new(size_t size, jq_stream* inner, jq_flow (*produce)(jq_stream*, jq_buffer*, size_t));
void jq_stream_free(jq_stream* stream);

// Appends up to about `room` bytes. JQ_ENDED may come with the last of them.
jq_flow jq_stream_read(jq_stream* stream, jq_buffer* out, size_t room);

// Puts back the end of what was read since the last such call.
void jq_stream_unread(jq_stream* stream, jq_text text);

// Produces more into the window.
jq_flow jq_stream_fill(jq_stream* stream);

static inline jq_text jq_stream_window(const jq_stream* stream) {
  jq_text text = {stream->window.bytes ? stream->window.bytes + stream->window_start : "",
                  stream->window.length - stream->window_start};
  return text;
}

// For `produce`: ends the stream. A problem of the inner stream is the cause of any other, and replaces it.
jq_flow jq_stream_end(jq_stream* stream, jq_problem problem);

JQ_END_C
