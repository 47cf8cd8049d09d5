// Streams that decompress or transcode another, which they own.
#pragma once

#include "runtime/input/io/stream.h"

JQ_BEGIN_C

// The threads that a decoder may start.
typedef struct jq_thread_allowance {
  unsigned (*count)(const void* context);  // NULL for none. It reads files, and so is called only when they would help.
  const void* context;
} jq_thread_allowance;

// Each reads any number of members or frames.
jq_stream* jq_decode_gzip(jq_stream* inner);
jq_stream* jq_decode_gzip_with_zlib(jq_stream* inner);
jq_stream* jq_decode_zstd(jq_stream* inner);
jq_stream* jq_decode_xz(jq_stream* inner);
jq_stream* jq_decode_bzip2(jq_stream* inner);
jq_stream* jq_decode_lz4(jq_stream* inner);

// Lets a stream from jq_decode_xz unpack blocks in parallel. It consults `allowance` at the start of each member.
void jq_allow_xz_threads(jq_stream* stream, const jq_thread_allowance* allowance);

// These give UTF-8, in which half a surrogate pair is U+FFFD.
jq_stream* jq_decode_utf16_little(jq_stream* inner);
jq_stream* jq_decode_utf16_big(jq_stream* inner);

JQ_END_C
