// Streams that decompress or transcode another, which they own.
#pragma once

#include "runtime/input/io/stream.h"

JQ_BEGIN_C

// Each reads any number of members or frames.
jq_stream* jq_decode_gzip(jq_stream* inner);
jq_stream* jq_decode_gzip_with_zlib(jq_stream* inner);
jq_stream* jq_decode_zstd(jq_stream* inner);
jq_stream* jq_decode_xz(jq_stream* inner);
jq_stream* jq_decode_bzip2(jq_stream* inner);
jq_stream* jq_decode_lz4(jq_stream* inner);

// These give UTF-8, in which half a surrogate pair is U+FFFD.
jq_stream* jq_decode_utf16_little(jq_stream* inner);
jq_stream* jq_decode_utf16_big(jq_stream* inner);

JQ_END_C
