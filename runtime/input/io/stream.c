#include "runtime/input/io/stream.h"

#include <stdlib.h>

#include "runtime/core/base/memory.h"

enum { FILL_SIZE = 32 << 10 };

void* jq_stream_new(size_t size, jq_stream* inner, jq_flow (*produce)(jq_stream*, jq_buffer*, size_t)) {
  jq_stream* stream = jq_require_memory(calloc(1, size));
  stream->produce = produce;
  stream->inner = inner;
  return stream;
}

void jq_stream_free(jq_stream* stream) {
  while (stream) {
    jq_stream* inner = stream->inner;
    if (stream->release) stream->release(stream);
    jq_buffer_free(&stream->window);
    free(stream);
    stream = inner;
  }
}

jq_flow jq_stream_end(jq_stream* stream, jq_problem problem) {
  stream->problem = stream->inner && stream->inner->problem.kind ? stream->inner->problem : problem;
  stream->has_ended = true;
  return JQ_ENDED;
}

jq_flow jq_stream_read(jq_stream* stream, jq_buffer* out, size_t room) {
  jq_text window = jq_stream_window(stream);
  if (window.length == 0) return stream->has_ended ? JQ_ENDED : stream->produce(stream, out, room);
  size_t length = window.length < room ? window.length : room;
  jq_buffer_append(out, window.bytes, length);
  stream->window_start += length;
  return stream->has_ended && length == window.length ? JQ_ENDED : JQ_FLOWING;
}

void jq_stream_unread(jq_stream* stream, jq_text text) {
  if (jq_stream_window(stream).length > 0) {
    stream->window_start -= text.length;
    return;
  }
  stream->window_start = stream->window.length = 0;
  if (text.length > 0) jq_buffer_append(&stream->window, text.bytes, text.length);
}

jq_flow jq_stream_fill(jq_stream* stream) {
  if (stream->has_ended) return JQ_ENDED;
  jq_text window = jq_stream_window(stream);
  if (stream->window_start > 0) memmove(stream->window.bytes, window.bytes, window.length);
  stream->window_start = 0;
  stream->window.length = window.length;
  return stream->produce(stream, &stream->window, FILL_SIZE);
}
