// gzip, where ISA-L is not built, as on AArch64, or cannot run, as on a processor with AVX2 and no BMI2. The tests also
// check ISA-L's results against it.
#define ZLIB_CONST
#include <zlib.h>

#include "runtime/core/base/fatal.h"
#include "runtime/input/io/decoders.h"
#include "runtime/input/io/decompressor.h"

enum { GZIP_WRAPPER = 16 };

typedef struct gzip_decoder {
  jq_decompressor base;
  z_stream zlib;
} gzip_decoder;

static void begin_member(jq_decompressor* self) {
  z_stream* zlib = &((gzip_decoder*)self)->zlib;
  int status = zlib->state ? inflateReset(zlib) : inflateInit2(zlib, MAX_WBITS + GZIP_WRAPPER);
  if (status != Z_OK) jq_fatal("cannot allocate memory");
}

static jq_problem step(jq_decompressor* self, jq_text* input, jq_buffer* out, size_t room) {
  z_stream* zlib = &((gzip_decoder*)self)->zlib;
  zlib->next_in = (const Bytef*)input->bytes;
  zlib->avail_in = input->length;
  zlib->next_out = (Bytef*)jq_buffer_reserve(out, room);
  zlib->avail_out = room;
  int status = inflate(zlib, Z_NO_FLUSH);
  jq_drop_input(input, input->length - zlib->avail_in);
  out->length += room - zlib->avail_out;
  self->is_inside_member = status != Z_STREAM_END;
  if (status == Z_OK || status == Z_STREAM_END || status == Z_BUF_ERROR) return (jq_problem){0};
  return status == Z_MEM_ERROR ? jq_lack_of_memory(self) : jq_damage(self, zlib->msg ? zlib->msg : zError(status));
}

static void release(jq_stream* stream) { inflateEnd(&((gzip_decoder*)stream)->zlib); }

jq_stream* jq_decode_gzip_with_zlib(jq_stream* inner) {
  static const jq_codec codec = {"gzip", {"\x1F\x8B", 2}, false, begin_member, step, release};
  return jq_decompressor_new(sizeof(gzip_decoder), &codec, inner);
}
