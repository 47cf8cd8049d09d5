#include "runtime/input/io/decompressor.h"

// Whether `text` agrees with the magic for as far as both go.
static bool agrees(jq_text text, jq_text magic) {
  return memcmp(text.bytes, magic.bytes, text.length < magic.length ? text.length : magic.length) == 0;
}

bool jq_may_start_skippable_frame(jq_text text) {
  return (*text.bytes & 0xF0) == 0x50 &&
         agrees((jq_text){text.bytes + 1, text.length - 1}, (jq_text){"\x2A\x4D\x18", 3});
}

static bool may_start_member(const jq_codec* codec, jq_text text) {
  return agrees(text, codec->magic) || (codec->has_skippable_frames && jq_may_start_skippable_frame(text));
}

static jq_flow await_input(jq_stream* stream) {
  return jq_stream_fill(stream->inner) == JQ_WOULD_BLOCK ? JQ_WOULD_BLOCK : JQ_FLOWING;
}

static jq_flow find_member(jq_decompressor* self) {
  jq_stream *stream = &self->stream, *inner = stream->inner;
  while (jq_stream_window(inner).length > 0 && *jq_stream_window(inner).bytes == '\0') inner->window_start++;
  jq_text input = jq_stream_window(inner);
  if (input.length < self->codec->magic.length && !inner->has_ended) return await_input(stream);
  if (input.length == 0) return jq_stream_end(stream, (jq_problem){0});
  if (!may_start_member(self->codec, input))
    return jq_stream_end(stream, (jq_problem){JQ_TRAILING_BYTES, 0, self->codec->name});
  if (input.length < self->codec->lookahead && !inner->has_ended) return await_input(stream);
  self->codec->begin_member(self);
  self->is_inside_member = true;
  return JQ_FLOWING;
}

static jq_flow step(jq_decompressor* self, jq_buffer* out, size_t room) {
  jq_stream* inner = self->stream.inner;
  jq_text input = jq_stream_window(inner);
  size_t available = input.length;
  size_t before = out->length;
  jq_problem problem = self->codec->step(self, &input, out, room);
  inner->window_start += available - input.length;
  self->is_drained = available == 0 && out->length == before;
  return problem.kind ? jq_stream_end(&self->stream, problem) : JQ_FLOWING;
}

// Input comes first, so that a library with threads has work for all of them.
static jq_flow produce(jq_stream* stream, jq_buffer* out, size_t room) {
  jq_decompressor* self = (jq_decompressor*)stream;
  if (!self->is_inside_member) return find_member(self);
  jq_flow supply = jq_stream_window(stream->inner).length > 0 ? JQ_FLOWING : jq_stream_fill(stream->inner);
  if (jq_stream_window(stream->inner).length > 0) return step(self, out, room);
  if (supply == JQ_FLOWING) return JQ_FLOWING;
  if (!self->is_drained) return step(self, out, room);
  return supply == JQ_ENDED ? jq_stream_end(stream, jq_damage(self, "it ends too soon")) : JQ_WOULD_BLOCK;
}

jq_stream* jq_decompressor_new(size_t size, const jq_codec* codec, jq_stream* inner) {
  jq_decompressor* self = jq_stream_new(size, inner, produce);
  self->stream.release = codec->release;
  self->codec = codec;
  return &self->stream;
}
