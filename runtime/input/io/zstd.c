#include <zstd.h>
#include <zstd_errors.h>

#include "runtime/core/base/memory.h"
#include "runtime/input/io/decoders.h"
#include "runtime/input/io/decompressor.h"

// What `zstd --long=31` needs. Memory is taken only for the window that a frame asks for.
enum { LARGEST_WINDOW_LOG = 31, BLOCK_HEADER = 3, CHECKSUM = 4 };

typedef struct zstd_decoder {
  jq_decompressor base;
  ZSTD_DCtx* context;
} zstd_decoder;

static void begin_member(jq_decompressor* base) {
  zstd_decoder* self = (zstd_decoder*)base;
  if (self->context) return;
  self->context = jq_require_memory(ZSTD_createDCtx());
  ZSTD_DCtx_setParameter(self->context, ZSTD_d_windowLogMax, LARGEST_WINDOW_LOG);
}

static jq_problem problem_of(const jq_decompressor* self, size_t error) {
  switch (ZSTD_getErrorCode(error)) {
    case ZSTD_error_memory_allocation: return jq_lack_of_memory(self);
    case ZSTD_error_dictionary_wrong:
      return (jq_problem){JQ_UNSUPPORTED, 0, "dictionary-compressed zstd", "zstd -dc -D DICTIONARY"};
    default: return jq_damage(self, ZSTD_getErrorName(error));
  }
}

// libzstd withholds the output of a call that fails. So it is offered input only when it has no output left, and then
// only as much as it asks for, which is one block.
static jq_problem step(jq_decompressor* self, jq_text* input, jq_buffer* out, size_t room) {
  ZSTD_DCtx* context = ((zstd_decoder*)self)->context;
  ZSTD_outBuffer target = {jq_buffer_reserve(out, room), room, 0};
  ZSTD_inBuffer source = {input->bytes, 0, 0};
  size_t wanted = ZSTD_decompressStream(context, &target, &source);
  if (!ZSTD_isError(wanted) && wanted > 0 && target.pos == 0 && input->length > 0) {
    size_t portion = wanted > CHECKSUM ? wanted - BLOCK_HEADER : 1;
    source.size = portion < input->length ? portion : input->length;
    wanted = ZSTD_decompressStream(context, &target, &source);
  }
  if (ZSTD_isError(wanted)) return problem_of(self, wanted);
  jq_drop_input(input, source.pos);
  out->length += target.pos;
  self->is_inside_member = wanted > 0;
  return (jq_problem){0};
}

static void release(jq_stream* stream) { ZSTD_freeDCtx(((zstd_decoder*)stream)->context); }

jq_stream* jq_decode_zstd(jq_stream* inner) {
  static const jq_codec codec = {"zstd", {"\x28\xB5\x2F\xFD", 4}, true, begin_member, step, release};
  return jq_decompressor_new(sizeof(zstd_decoder), &codec, inner);
}
