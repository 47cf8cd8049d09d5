#include <lzma.h>

#include "runtime/core/base/fatal.h"
#include "runtime/input/io/decoders.h"
#include "runtime/input/io/decompressor.h"

typedef struct xz_decoder {
  jq_decompressor base;
  lzma_stream xz;
} xz_decoder;

static void begin_member(jq_decompressor* self) {
  if (lzma_stream_decoder(&((xz_decoder*)self)->xz, UINT64_MAX, 0) != LZMA_OK) jq_fatal("cannot allocate memory");
}

static jq_problem step(jq_decompressor* self, jq_text* input, jq_buffer* out, size_t room) {
  lzma_stream* xz = &((xz_decoder*)self)->xz;
  xz->next_in = (const uint8_t*)input->bytes;
  xz->avail_in = input->length;
  xz->next_out = (uint8_t*)jq_buffer_reserve(out, room);
  xz->avail_out = room;
  lzma_ret status = lzma_code(xz, LZMA_RUN);
  jq_drop_input(input, input->length - xz->avail_in);
  out->length += room - xz->avail_out;
  self->is_inside_member = status != LZMA_STREAM_END;
  switch (status) {
    case LZMA_OK:
    case LZMA_STREAM_END:
    case LZMA_BUF_ERROR: return (jq_problem){0};
    case LZMA_MEM_ERROR: return jq_lack_of_memory(self);
    case LZMA_OPTIONS_ERROR: return jq_damage(self, "unknown filter or option");
    default: return jq_damage(self, "invalid data or incorrect check");
  }
}

static void release(jq_stream* stream) { lzma_end(&((xz_decoder*)stream)->xz); }

jq_stream* jq_decode_xz(jq_stream* inner) {
  static const jq_codec codec = {"xz", {"\xFD\x37zXZ\0", 6}, false, begin_member, step, release};
  return jq_decompressor_new(sizeof(xz_decoder), &codec, inner);
}
