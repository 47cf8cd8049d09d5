// gzip and zstd.
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "runtime/base/fatal.h"
#include "runtime/base/memory.h"
#include "runtime/io/decoders.h"

// What `zstd --long=31` needs. Memory is taken only for the window that a frame asks for.
enum { LARGEST_WINDOW_LOG = 31, GZIP_WRAPPER = 16 };

typedef struct decompressor decompressor;
struct decompressor {
  jq_stream stream;
  const char* format;
  // Takes from `*input` and appends to `out`.
  jq_problem (*step)(decompressor* self, jq_text* input, jq_buffer* out, size_t room);
  bool is_inside_member;
  z_stream gzip;
  ZSTD_DCtx* zstd;
};

static void drop(jq_text* text, size_t count) {
  text->bytes += count;
  text->length -= count;
}

static jq_problem damage(const decompressor* self, const char* detail) {
  return (jq_problem){JQ_DAMAGED, 0, self->format, detail};
}

static jq_problem lack_of_memory(const decompressor* self) {
  return (jq_problem){JQ_NO_MEMORY_TO_DECOMPRESS, 0, self->format};
}

static jq_problem step_gzip(decompressor* self, jq_text* input, jq_buffer* out, size_t room) {
  z_stream* gzip = &self->gzip;
  if (!self->is_inside_member) {
    // Like gzip itself, allow padding after a member.
    while (input->length > 0 && *input->bytes == '\0') drop(input, 1);
    if (input->length == 0) return (jq_problem){0};
    inflateReset(gzip);
  }
  gzip->next_in = (const Bytef*)input->bytes;
  gzip->avail_in = input->length;
  gzip->next_out = (Bytef*)jq_buffer_reserve(out, room);
  gzip->avail_out = room;
  int status = inflate(gzip, Z_NO_FLUSH);
  drop(input, input->length - gzip->avail_in);
  out->length += room - gzip->avail_out;
  self->is_inside_member = status != Z_STREAM_END;
  if (status == Z_OK || status == Z_STREAM_END || status == Z_BUF_ERROR) return (jq_problem){0};
  return status == Z_MEM_ERROR ? lack_of_memory(self) : damage(self, gzip->msg ? gzip->msg : zError(status));
}

static jq_problem zstd_problem(const decompressor* self, size_t error) {
  switch (ZSTD_getErrorCode(error)) {
    case ZSTD_error_memory_allocation: return lack_of_memory(self);
    case ZSTD_error_dictionary_wrong:
      return (jq_problem){JQ_UNSUPPORTED, 0, "dictionary-compressed zstd", "zstd -dc -D DICTIONARY"};
    default: return damage(self, ZSTD_getErrorName(error));
  }
}

// libzstd withholds the output of a call that fails. So it is offered input only when it has no output left, and then
// only as much as it asks for, which is one block.
static jq_problem step_zstd(decompressor* self, jq_text* input, jq_buffer* out, size_t room) {
  ZSTD_outBuffer target = {jq_buffer_reserve(out, room), room, 0};
  ZSTD_inBuffer source = {input->bytes, 0, 0};
  size_t wanted = self->is_inside_member ? ZSTD_decompressStream(self->zstd, &target, &source) : 1;
  if (!ZSTD_isError(wanted) && wanted > 0 && target.pos == 0 && input->length > 0) {
    enum { BLOCK_HEADER = 3, CHECKSUM = 4 };
    size_t portion = wanted > CHECKSUM ? wanted - BLOCK_HEADER : 1;
    source.size = portion < input->length ? portion : input->length;
    wanted = ZSTD_decompressStream(self->zstd, &target, &source);
    self->is_inside_member = true;
  }
  if (ZSTD_isError(wanted)) return zstd_problem(self, wanted);
  drop(input, source.pos);
  out->length += target.pos;
  if (wanted == 0) self->is_inside_member = false;
  return (jq_problem){0};
}

static jq_flow produce(jq_stream* stream, jq_buffer* out, size_t room) {
  decompressor* self = (decompressor*)stream;
  jq_text input = jq_stream_window(stream->inner);
  size_t available = input.length;
  size_t before = out->length;
  jq_problem problem = self->step(self, &input, out, room);
  stream->inner->window_start += available - input.length;
  if (problem.kind) return jq_stream_end(stream, problem);
  if (available > 0 || out->length > before) return JQ_FLOWING;
  if (!stream->inner->has_ended) return jq_stream_fill(stream->inner) == JQ_WOULD_BLOCK ? JQ_WOULD_BLOCK : JQ_FLOWING;
  return jq_stream_end(stream, self->is_inside_member ? damage(self, "it ends too soon") : (jq_problem){0});
}

static void release_gzip(jq_stream* stream) { inflateEnd(&((decompressor*)stream)->gzip); }
static void release_zstd(jq_stream* stream) { ZSTD_freeDCtx(((decompressor*)stream)->zstd); }

jq_stream* jq_decode_gzip(jq_stream* inner) {
  decompressor* self = jq_stream_new(sizeof *self, inner, produce);
  self->stream.release = release_gzip;
  self->format = "gzip";
  self->step = step_gzip;
  if (inflateInit2(&self->gzip, MAX_WBITS + GZIP_WRAPPER) != Z_OK) jq_fatal("cannot allocate memory");
  return &self->stream;
}

jq_stream* jq_decode_zstd(jq_stream* inner) {
  decompressor* self = jq_stream_new(sizeof *self, inner, produce);
  self->stream.release = release_zstd;
  self->format = "zstd";
  self->step = step_zstd;
  self->zstd = jq_require_memory(ZSTD_createDCtx());
  ZSTD_DCtx_setParameter(self->zstd, ZSTD_d_windowLogMax, LARGEST_WINDOW_LOG);
  return &self->stream;
}
