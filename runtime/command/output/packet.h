// Results that cannot simply be copied to standard output: rows, and the values of --split-into.
//
// Threads format them without sharing anything, into packets. Only the sink, which meets the packets in order, knows
// the columns and the files. A packet is this header and then its three parts, with no alignment.
#pragma once

#include "runtime/core/base/buffer.h"

JQ_BEGIN_C

typedef struct jq_packet_header {
  size_t name_length;  // The file's, for --split-into.
  size_t keys_length;  // Those of a row, without --columns: for each a uint32_t, and so many bytes.
  size_t text_length;  // One row or one value, with its ending.
  size_t guarded_cells;
} jq_packet_header;

typedef struct jq_packet {
  jq_text name;
  jq_text keys;
  jq_text text;
  size_t guarded_cells;
} jq_packet;

// Appends the name, and returns where the packet starts. Append the keys and the text, and then end it.
static inline size_t jq_begin_packet(jq_buffer* out, jq_text name) {
  size_t start = out->length;
  jq_buffer_reserve(out, sizeof(jq_packet_header));
  out->length += sizeof(jq_packet_header);
  if (name.length > 0) jq_buffer_append(out, name.bytes, name.length);
  return start;
}

static inline void jq_end_packet(jq_buffer* out, size_t start, jq_packet_header header) {
  header.text_length = out->length - start - sizeof header - header.name_length - header.keys_length;
  memcpy(out->bytes + start, &header, sizeof header);
}

// Takes the first packet off `*bytes`, if all of it is there.
static inline bool jq_take_packet(jq_text* bytes, jq_packet* packet) {
  jq_packet_header header;
  if (bytes->length < sizeof header) return false;
  memcpy(&header, bytes->bytes, sizeof header);
  size_t size = sizeof header + header.name_length + header.keys_length + header.text_length;
  if (bytes->length < size) return false;
  const char *name = bytes->bytes + sizeof header, *keys = name + header.name_length;
  *packet = (jq_packet){{name, header.name_length},
                        {keys, header.keys_length},
                        {keys + header.keys_length, header.text_length},
                        header.guarded_cells};
  *bytes = (jq_text){bytes->bytes + size, bytes->length - size};
  return true;
}

JQ_END_C
