// UTF-16 to UTF-8.
#include "runtime/core/text/utf8.h"
#include "runtime/input/io/decoders.h"

enum {
  HIGH_SURROGATE = 0xD800,
  LOW_SURROGATE = 0xDC00,
  SURROGATE_BITS = 10,
  FIRST_PAIRED = 0x10000,
  LONGEST_CHARACTER = 4
};

typedef struct transcoder {
  jq_stream stream;
  bool is_big_endian;
} transcoder;

static uint32_t unit_at(const transcoder* self, const char* bytes) {
  return (uint8_t)bytes[!self->is_big_endian] << 8 | (uint8_t)bytes[self->is_big_endian];
}

static bool is_half(uint32_t unit, uint32_t first) { return unit - first < 1U << SURROGATE_BITS; }

// Decodes the first character of `input` and returns its size, or 0 if more input is needed.
static size_t decode(const transcoder* self, jq_text input, uint32_t* code_point) {
  if (input.length < 2) return 0;
  uint32_t unit = unit_at(self, input.bytes);
  *code_point = is_half(unit, HIGH_SURROGATE) || is_half(unit, LOW_SURROGATE) ? JQ_REPLACEMENT_CHARACTER : unit;
  if (!is_half(unit, HIGH_SURROGATE)) return 2;
  if (input.length < 4) return self->stream.inner->has_ended ? 2 : 0;
  uint32_t low = unit_at(self, input.bytes + 2);
  if (!is_half(low, LOW_SURROGATE)) return 2;
  *code_point = FIRST_PAIRED + ((unit - HIGH_SURROGATE) << SURROGATE_BITS | (low - LOW_SURROGATE));
  return 4;
}

static jq_flow produce(jq_stream* stream, jq_buffer* out, size_t room) {
  jq_text input = jq_stream_window(stream->inner);
  char* start = jq_buffer_reserve(out, room + LONGEST_CHARACTER);
  char* cursor = start;
  size_t used = 0;
  while (cursor < start + room) {
    uint32_t code_point;
    size_t size = decode((transcoder*)stream, (jq_text){input.bytes + used, input.length - used}, &code_point);
    if (size == 0) break;
    used += size;
    if (code_point < 0x80) {
      *cursor++ = (char)code_point;
    } else {
      cursor += jq_utf8_encode(code_point, cursor);
    }
  }
  out->length += cursor - start;
  stream->inner->window_start += used;
  if (used > 0) return JQ_FLOWING;
  if (!stream->inner->has_ended) return jq_stream_fill(stream->inner) == JQ_WOULD_BLOCK ? JQ_WOULD_BLOCK : JQ_FLOWING;
  jq_problem odd_byte = {JQ_DAMAGED, 0, "UTF-16", "it ends inside a character"};
  return jq_stream_end(stream, input.length > 0 ? odd_byte : (jq_problem){0});
}

jq_stream* jq_decode_utf16_little(jq_stream* inner) { return jq_stream_new(sizeof(transcoder), inner, produce); }

jq_stream* jq_decode_utf16_big(jq_stream* inner) {
  jq_stream* stream = jq_decode_utf16_little(inner);
  ((transcoder*)stream)->is_big_endian = true;
  return stream;
}
