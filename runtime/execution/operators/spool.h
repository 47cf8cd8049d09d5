// Spool: rows that are read again later, in their order.
#pragma once

#include "runtime/execution/operators/local_rows.h"

JQ_BEGIN_C

typedef struct jq_spool {
  jq_relation relation;
  jq_query* query;
  jq_store rows;
  jq_buffer ends;  // Of each morsel, as uint64_t.

  // What is dropped at its start, and at its end: so many morsels, and then so many rows.
  struct {
    size_t morsels;
    uint32_t rows;
  } dropped[2];
} jq_spool;

void jq_spool_append(jq_spool* self, jq_text rows);
void jq_spool_finish(jq_spool* self);
void jq_spool_free(jq_spool* self);

// Appends the bytes of a morsel, and returns their offset among all.
uint64_t jq_spool_read(const jq_spool* self, size_t morsel, jq_buffer* out);

JQ_END_C
