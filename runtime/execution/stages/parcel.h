// Parcels: values as plain bytes, to be passed to another thread of this process.
//
// A value itself must stay on its thread, because its counts are not atomic. A parcel keeps all that a program could
// tell apart, such as which numbers are literals, but only of the parts that a projection needs.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/program/projection.h"

JQ_BEGIN_C

// For the values that one record gives. Views of one document share it again when they are unpacked.
typedef struct jq_parcel_context {
  bool keeps_identity;    // Whether it matters that two equal containers are one.
  size_t most_bytes;      // Packing gives up once its buffer is longer. A copy of shared parts may be far larger.
  jq_document* document;  // The latest, which it holds a reference to unless that is only borrowed text.
  bool holds_document;
} jq_parcel_context;

// Call it between records, and at the end.
void jq_parcel_context_clear(jq_parcel_context* context);

// Appends a multiple of eight bytes. Returns false for a value that a copy could be told from, or that is very deep
// or large.
bool jq_pack(jq_buffer* out, jq_value value, jq_projection projection, jq_parcel_context* context);

jq_value jq_unpack_counted(const char** parcel, jq_value header, jq_parcel_context* context);

// Moves `*parcel` past the value.
static inline jq_value jq_unpack(const char** parcel, jq_parcel_context* context) {
  jq_value header;
  memcpy(&header, *parcel, sizeof header);
  *parcel += sizeof header;
  return jq_is_counted(header) ? jq_unpack_counted(parcel, header, context) : header;
}

JQ_END_C
