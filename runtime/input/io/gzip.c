// gzip, with ISA-L if the build has it and the processor can run it.
//
// One core must unpack a file, so its decoder sets the speed, and ISA-L is over twice as fast as zlib. libdeflate
// cannot stream, so its memory would grow with the file.
#include "runtime/core/processor/kernels.h"
#include "runtime/input/io/decoders.h"
#include "runtime/input/io/decompressor.h"

#ifdef JQ_HAS_ISAL
#include <igzip_lib.h>

enum { RESERVED_FLAGS = 0xE0 };

typedef struct gzip_decoder {
  jq_decompressor base;
  // isal_inflate forgets a header between calls, so one that arrives in pieces has to be read separately.
  struct isal_gzip_header header;
  bool is_in_header;
  struct inflate_state state;
} gzip_decoder;

static void begin_member(jq_decompressor* base) {
  gzip_decoder* self = (gzip_decoder*)base;
  isal_inflate_init(&self->state);
  self->state.crc_flag = ISAL_GZIP_NO_HDR_VER;
  self->header = (struct isal_gzip_header){0};
  self->is_in_header = true;
}

static const char* describe(int status) {
  switch (status) {
    case ISAL_INVALID_BLOCK: return "invalid block";
    case ISAL_INVALID_SYMBOL: return "invalid code";
    case ISAL_INVALID_LOOKBACK: return "invalid distance too far back";
    case ISAL_INCORRECT_CHECKSUM: return "incorrect data check";
    case ISAL_UNSUPPORTED_METHOD: return "unknown compression method";
    default: return "incorrect header";
  }
}

static int inflate_into(struct inflate_state* state, jq_buffer* out, size_t room) {
  state->next_out = (uint8_t*)jq_buffer_reserve(out, room);
  state->avail_out = room;
  int status = isal_inflate(state);
  out->length += room - state->avail_out;
  // The text before the damage for which there was no room.
  if (status < 0 && state->tmp_out_valid > state->tmp_out_processed) {
    jq_buffer_append(out, (const char*)state->tmp_out_buffer + state->tmp_out_processed,
                     state->tmp_out_valid - state->tmp_out_processed);
  }
  return status;
}

static jq_problem step(jq_decompressor* base, jq_text* input, jq_buffer* out, size_t room) {
  gzip_decoder* self = (gzip_decoder*)base;
  struct inflate_state* state = &self->state;
  state->next_in = (uint8_t*)input->bytes;
  state->avail_in = input->length;
  int status = self->is_in_header ? isal_read_gzip_header(state, &self->header) : inflate_into(state, out, room);
  jq_drop_input(input, input->length - state->avail_in);
  // They would announce fields that ISA-L does not know to skip.
  if (self->header.flags & RESERVED_FLAGS) return jq_damage(base, "unknown header flags set");
  self->is_in_header &= status == ISAL_END_INPUT;
  base->is_inside_member = state->block_state != ISAL_BLOCK_FINISH;
  return status < 0 ? jq_damage(base, describe(status)) : (jq_problem){0};
}

jq_stream* jq_decode_gzip(jq_stream* inner) {
  static const jq_codec codec = {"gzip", {"\x1F\x8B", 2}, false, begin_member, step};
  if (!jq_has_what_isal_assumes()) return jq_decode_gzip_with_zlib(inner);
  return jq_decompressor_new(sizeof(gzip_decoder), &codec, inner);
}
#else
jq_stream* jq_decode_gzip(jq_stream* inner) { return jq_decode_gzip_with_zlib(inner); }
#endif
