#include <bzlib.h>

#include "runtime/core/base/fatal.h"
#include "runtime/input/io/decoders.h"
#include "runtime/input/io/decompressor.h"

typedef struct bzip2_decoder {
  jq_decompressor base;
  bz_stream bzip2;
} bzip2_decoder;

static void release(jq_stream* stream) { BZ2_bzDecompressEnd(&((bzip2_decoder*)stream)->bzip2); }

static void begin_member(jq_decompressor* self) {
  release(&self->stream);
  if (BZ2_bzDecompressInit(&((bzip2_decoder*)self)->bzip2, 0, 0) != BZ_OK) jq_fatal("cannot allocate memory");
}

static jq_problem step(jq_decompressor* self, jq_text* input, jq_buffer* out, size_t room) {
  bz_stream* bzip2 = &((bzip2_decoder*)self)->bzip2;
  bzip2->next_in = (char*)input->bytes;
  bzip2->avail_in = input->length;
  bzip2->next_out = jq_buffer_reserve(out, room);
  bzip2->avail_out = room;
  int status = BZ2_bzDecompress(bzip2);
  jq_drop_input(input, input->length - bzip2->avail_in);
  out->length += room - bzip2->avail_out;
  self->is_inside_member = status != BZ_STREAM_END;
  if (status == BZ_OK || status == BZ_STREAM_END) return (jq_problem){0};
  return status == BZ_MEM_ERROR ? jq_lack_of_memory(self) : jq_damage(self, "invalid data or incorrect check");
}

jq_stream* jq_decode_bzip2(jq_stream* inner) {
  static const jq_codec codec = {"bzip2", {"BZh", 3}, false, begin_member, step, release};
  return jq_decompressor_new(sizeof(bzip2_decoder), &codec, inner);
}
