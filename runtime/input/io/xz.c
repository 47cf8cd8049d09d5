// xz. `xz -T` writes blocks whose headers give their sizes, and liblzma can unpack those on threads of its own.
#include <lzma.h>
#include <pthread.h>

#include "runtime/core/base/fatal.h"
#include "runtime/core/base/stack.h"
#include "runtime/input/io/decoders.h"
#include "runtime/input/io/decompressor.h"

enum {
  // A block's header has a byte for its length, one for flags, and then the two sizes.
  BLOCK_FLAGS_OFFSET = LZMA_STREAM_HEADER_SIZE + 1,
  HAS_BOTH_SIZES = 0xC0,
  END_OF_SIZES = BLOCK_FLAGS_OFFSET + 1 + 2 * LZMA_VLI_BYTES_MAX,
  SMALLEST_THREADED_BLOCK = 256 << 10,
  MEMORY_FOR_THREADS = 256 << 20,
  // `ulimit -v` also counts each thread's stack and malloc arena.
  LIMIT_PER_MEMORY_FOR_THREADS = 32,
  MOST_THREADS = 16,
};

typedef struct xz_decoder {
  jq_decompressor base;
  lzma_stream xz;
  const jq_thread_allowance* allowance;  // Or NULL.
} xz_decoder;

// The size of the text in the first block of the member that starts `input`, or 0 if its header does not say.
static uint64_t first_block_size(jq_text input) {
  const uint8_t* bytes = (const uint8_t*)input.bytes;
  if (input.length < END_OF_SIZES || (bytes[BLOCK_FLAGS_OFFSET] & HAS_BOTH_SIZES) != HAS_BOTH_SIZES) return 0;
  size_t position = BLOCK_FLAGS_OFFSET + 1;
  lzma_vli packed, unpacked;
  bool is_valid = lzma_vli_decode(&packed, NULL, bytes, &position, END_OF_SIZES) == LZMA_OK &&
                  lzma_vli_decode(&unpacked, NULL, bytes, &position, END_OF_SIZES) == LZMA_OK;
  return is_valid ? unpacked : 0;
}

// Starts `*left` threads, each from the one before, and counts them down.
static void* start_chain(void* left) {
  pthread_t next;
  if (*(unsigned*)left == 0) return NULL;
  --*(unsigned*)left;
  if (pthread_create(&next, NULL, start_chain, left) == 0) {
    pthread_join(next, NULL);
  } else {
    ++*(unsigned*)left;
  }
  return NULL;
}

static bool can_start_threads(unsigned count) {
  start_chain(&count);
  return count == 0;
}

// liblzma gives up if it cannot have a thread or its memory, so it gets none where the process is short of either.
static unsigned threads_for(const xz_decoder* self, uint64_t block_size) {
  if (!self->allowance || !self->allowance->count || block_size < SMALLEST_THREADED_BLOCK) return 1;
  if (jq_memory_limit() / LIMIT_PER_MEMORY_FOR_THREADS < MEMORY_FOR_THREADS) return 1;
  unsigned allowed = self->allowance->count(self->allowance->context);
  uint64_t count = MEMORY_FOR_THREADS / block_size;
  if (count > MOST_THREADS) count = MOST_THREADS;
  if (count > allowed) count = allowed;
  // As many as are allowed may yet start to run the filter.
  return count > 1 && can_start_threads(count + allowed) ? count : 1;
}

static lzma_ret start_decoder(lzma_stream* xz, __attribute__((unused)) unsigned threads) {
#if LZMA_VERSION >= 50040002  // 5.4.0
  lzma_mt options = {.threads = threads, .memlimit_threading = MEMORY_FOR_THREADS, .memlimit_stop = UINT64_MAX};
  if (threads > 1) return lzma_stream_decoder_mt(xz, &options);
#endif
  return lzma_stream_decoder(xz, UINT64_MAX, 0);
}

static void begin_member(jq_decompressor* base) {
  xz_decoder* self = (xz_decoder*)base;
  unsigned threads = threads_for(self, first_block_size(jq_stream_window(base->stream.inner)));
  if (start_decoder(&self->xz, threads) != LZMA_OK) jq_fatal("cannot allocate memory");
}

static jq_problem step(jq_decompressor* self, jq_text* input, jq_buffer* out, size_t room) {
  lzma_stream* xz = &((xz_decoder*)self)->xz;
  xz->next_in = (const uint8_t*)input->bytes;
  xz->avail_in = input->length;
  xz->next_out = (uint8_t*)jq_buffer_reserve(out, room);
  xz->avail_out = room;
  lzma_ret status = lzma_code(xz, LZMA_RUN);
  // Without input it waits for its threads, but not in the call after one that has filled the output.
  if (status == LZMA_OK && input->length == 0 && xz->avail_out == room) status = lzma_code(xz, LZMA_RUN);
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
  static const jq_codec codec = {"xz", {"\xFD\x37zXZ\0", 6}, false, begin_member, step, release, END_OF_SIZES};
  return jq_decompressor_new(sizeof(xz_decoder), &codec, inner);
}

void jq_allow_xz_threads(jq_stream* stream, const jq_thread_allowance* allowance) {
  ((xz_decoder*)stream)->allowance = allowance;
}
