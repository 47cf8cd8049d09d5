// A relation: the rows that a Sort, a Group or a Spool has gathered, which can be read again in parts.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

typedef struct jq_relation jq_relation;
struct jq_relation {
  size_t morsels;  // Parts that are small enough to be in memory as values.
  // An array of the rows of one morsel. Threads may read different ones at once.
  jq_value (*read)(jq_relation* self, size_t morsel);
  jq_value rows;    // Null, or all of them, once a program has asked for that.
  bool lends_rows;  // Whether the rows are its own values, so that a thread must keep no reference to them.
  bool has_keys;    // Whether the rows are the members of an object, and each comes after its key.
};

// An address travels through programs and states as the bits of a number. It owns nothing.
static inline jq_value jq_address_value(const void* address) { return jq_make(JQ_NUMBER, (uintptr_t)address); }
static inline void* jq_address_in(jq_value value) { return (void*)(uintptr_t)value.body; }

JQ_END_C
