#include "runtime/input/io/decompressor.h"

// Whether `text` agrees with the magic for as far as both go.
static bool agrees(jq_text text, jq_text magic) {
  return memcmp(text.bytes, magic.bytes, text.length < magic.length ? text.length : magic.length) == 0;
}

static bool may_start_member(const jq_codec* codec, jq_text text) {
  bool is_skippable =
      (*text.bytes & 0xF0) == 0x50 && agrees((jq_text){text.bytes + 1, text.length - 1}, (jq_text){"\x2A\x4D\x18", 3});
  return agrees(text, codec->magic) || (codec->has_skippable_frames && is_skippable);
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
  self->codec->begin_member(self);
  self->is_inside_member = true;
  return JQ_FLOWING;
}

static jq_flow produce(jq_stream* stream, jq_buffer* out, size_t room) {
  jq_decompressor* self = (jq_decompressor*)stream;
  if (!self->is_inside_member) return find_member(self);
  jq_text input = jq_stream_window(stream->inner);
  size_t available = input.length;
  size_t before = out->length;
  jq_problem problem = self->codec->step(self, &input, out, room);
  stream->inner->window_start += available - input.length;
  if (problem.kind) return jq_stream_end(stream, problem);
  if (available > 0 || out->length > before || !self->is_inside_member) return JQ_FLOWING;
  return stream->inner->has_ended ? jq_stream_end(stream, jq_damage(self, "it ends too soon")) : await_input(stream);
}

jq_stream* jq_decompressor_new(size_t size, const jq_codec* codec, jq_stream* inner) {
  jq_decompressor* self = jq_stream_new(size, inner, produce);
  self->stream.release = codec->release;
  self->codec = codec;
  return &self->stream;
}
