#include <lz4frame.h>

#include "runtime/core/base/fatal.h"
#include "runtime/input/io/decoders.h"
#include "runtime/input/io/decompressor.h"

enum { BLOCK_HEADER = 4 };

typedef struct lz4_decoder {
  jq_decompressor base;
  LZ4F_dctx* context;
} lz4_decoder;

static void begin_member(jq_decompressor* base) {
  lz4_decoder* self = (lz4_decoder*)base;
  if (!self->context && LZ4F_isError(LZ4F_createDecompressionContext(&self->context, LZ4F_VERSION)))
    jq_fatal("cannot allocate memory");
}

// The library has only identifiers for its errors.
static jq_problem problem_of(const jq_decompressor* self, size_t error) {
  const char* name = LZ4F_getErrorName(error);
  if (strstr(name, "allocation")) return jq_lack_of_memory(self);
  return jq_damage(self, strstr(name, "Checksum") ? "incorrect data check" : "invalid block or header");
}

// Like libzstd, liblz4 withholds the output of a call that fails, and so is given one block at a time.
static jq_problem step(jq_decompressor* self, jq_text* input, jq_buffer* out, size_t room) {
  LZ4F_dctx* context = ((lz4_decoder*)self)->context;
  char* target = jq_buffer_reserve(out, room);
  size_t written = room, taken = 0;
  size_t wanted = LZ4F_decompress(context, target, &written, input->bytes, &taken, NULL);
  if (!LZ4F_isError(wanted) && wanted > 0 && written == 0 && input->length > 0) {
    size_t portion = wanted > BLOCK_HEADER ? wanted - BLOCK_HEADER : 1;
    taken = portion < input->length ? portion : input->length;
    written = room;
    wanted = LZ4F_decompress(context, target, &written, input->bytes, &taken, NULL);
  }
  if (LZ4F_isError(wanted)) return problem_of(self, wanted);
  jq_drop_input(input, taken);
  out->length += written;
  self->is_inside_member = wanted > 0;
  return (jq_problem){0};
}

static void release(jq_stream* stream) { LZ4F_freeDecompressionContext(((lz4_decoder*)stream)->context); }

jq_stream* jq_decode_lz4(jq_stream* inner) {
  static const jq_codec codec = {"lz4", {"\x04\x22\x4D\x18", 4}, true, begin_member, step, release};
  return jq_decompressor_new(sizeof(lz4_decoder), &codec, inner);
}
