// Records as the fast reader and the matcher leave them, singly and in batches, and the way from there to values.
#pragma once

#include "runtime/core/value/view.h"

JQ_BEGIN_C

// How deep the readers let containers nest.
enum { JQ_MAX_NESTING = 10000 };

typedef struct jq_record {
  jq_text text;  // From the value's first byte to its last.
  const jq_node* tape;
  uint32_t tape_length;
  jq_node root;
} jq_record;

// Lends one record at a time to values. Zero-initialise it. It stays on one thread.
typedef struct jq_lease {
  jq_backing* backing;
} jq_lease;

// The value of `record`, which the caller owns. End the lease before the next one, and before the record's text or tape
// changes.
jq_value jq_lease_begin(jq_lease* lease, const jq_record* record);

// Gives any views that remain their own copy of the record. Does nothing if no record is lent.
void jq_lease_end(jq_lease* lease);

// Ends the lease, and leaves it with a backing for the next record.
void jq_lease_renew(jq_lease* lease);

// Ends the lease too.
void jq_lease_free(jq_lease* lease);

typedef struct jq_batch_entry {
  const char* text;
  uint32_t text_length;
  uint32_t tape_length;
  size_t tape_start;
  jq_node root;
} jq_batch_entry;

// Records with their tapes, in memory that may cross threads. Zero-initialise it. The text stays the run's.
typedef struct jq_batch {
  // Set it before filling an empty batch whose records will all be kept, and then use jq_batch_append_to rather than
  // jq_batch_record. They must come from one run, of less than 4 GiB.
  bool is_joined;
  size_t count;
  size_t capacity;
  jq_batch_entry* entries;
  jq_tape tape;
} jq_batch;

static inline jq_record jq_batch_record(const jq_batch* batch, size_t position) {
  const jq_batch_entry* entry = &batch->entries[position];
  jq_record record = {
      {entry->text, entry->text_length}, batch->tape.nodes + entry->tape_start, entry->tape_length, entry->root};
  return record;
}

// For a record whose tape is, or will be, in the batch's.
void jq_batch_add_entry(jq_batch* batch, jq_batch_entry entry);

// Adds a record, with a copy of its tape, to a batch that is not joined.
void jq_batch_add(jq_batch* batch, const jq_record* record);

// Consumes `array` and appends the records of a joined batch, as views of one shared copy of their text and tape.
jq_value jq_batch_append_to(jq_value array, const jq_batch* batch);

// Empties the batch but keeps its memory.
void jq_batch_clear(jq_batch* batch);
void jq_batch_free(jq_batch* batch);

JQ_END_C
