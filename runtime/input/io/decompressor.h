// What the decoders of archives share. An archive is any number of *members*, which may be padded with NULs.
#pragma once

#include "runtime/input/io/stream.h"

JQ_BEGIN_C

typedef struct jq_decompressor jq_decompressor;

// One format, as its library reads it.
typedef struct jq_codec {
  const char* name;
  jq_text magic;              // Of a member.
  bool has_skippable_frames;  // Those of zstd and lz4, which are members too.
  void (*begin_member)(jq_decompressor* self);
  // Takes from `*input` and appends to `out`. Clears `is_inside_member` once it has given out all. The input is empty
  // only when there is no more for now, and then appending nothing means that the library holds nothing back.
  jq_problem (*step)(jq_decompressor* self, jq_text* input, jq_buffer* out, size_t room);
  void (*release)(jq_stream* stream);  // Or NULL.
  size_t lookahead;                    // What `begin_member` needs in the inner window. No whole member is shorter.
} jq_codec;

// A codec's own state follows it.
struct jq_decompressor {
  jq_stream stream;
  const jq_codec* codec;
  bool is_inside_member;
  bool is_drained;  // The last step had no input and gave nothing. libzstd fails after 16 of those.
};

// A zeroed block of `size` bytes that starts with a jq_decompressor.
jq_stream* jq_decompressor_new(size_t size, const jq_codec* codec, jq_stream* inner);

// Whether `text` starts as a skippable frame does, for as far as it goes. It must not be empty.
bool jq_may_start_skippable_frame(jq_text text);

static inline void jq_drop_input(jq_text* input, size_t count) {
  input->bytes += count;
  input->length -= count;
}

static inline jq_problem jq_damage(const jq_decompressor* self, const char* detail) {
  jq_problem problem = {JQ_DAMAGED, 0, self->codec->name, detail};
  return problem;
}

static inline jq_problem jq_lack_of_memory(const jq_decompressor* self) {
  jq_problem problem = {JQ_NO_MEMORY_TO_DECOMPRESS, 0, self->codec->name};
  return problem;
}

JQ_END_C
