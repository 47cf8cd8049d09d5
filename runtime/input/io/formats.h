// Recognising archives and encodings by their first bytes.
#pragma once

#include "runtime/input/io/decoders.h"

JQ_BEGIN_C

// A file's bytes on their way to being UTF-8 text.
typedef struct jq_decoding {
  jq_stream* stream;
  bool is_json;             // Then a UTF-8 byte-order mark is dropped, and UTF-16 needs none.
  const char* compression;  // The format's name, or NULL.
  unsigned layers;
  bool is_settled;
  jq_thread_allowance threads;  // It may change between reads.
  bool is_skipping;             // The stream has started with skippable frames, and their end is not yet found.
  uint64_t left_to_skip;        // Of the current one.
} jq_decoding;

// Stacks decoders on the stream until it gives text, or has ended with a problem. Returns false if that would block.
bool jq_settle_decoding(jq_decoding* decoding);

JQ_END_C
