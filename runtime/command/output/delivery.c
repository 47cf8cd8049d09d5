#include "runtime/command/output/delivery.h"

#include <pthread.h>
#include <stdlib.h>

#include "runtime/command/output/folder.h"
#include "runtime/command/output/packet.h"
#include "runtime/command/output/sheet.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/base/store.h"

enum { BLOCK = 256 << 10 };

// Writing every file takes long if they are many, so it is done seldom, and in a small share of the time.
static const double seconds_between_flushes = 1, pause_for_each_second_of_flushing = 20;

// Rows wait in blocks, each of which is its size and then some batches. A batch is this header, a shape, and
// consecutive rows of one output that all have that shape.
typedef struct batch {
  size_t output;
  size_t shape_length;
  size_t rows_length;
} batch;

struct jq_delivery {
  const jq_options* options;
  pthread_mutex_t lock;
  jq_folder* folder;  // Or NULL, and then the only output is number 0.
  double next_flush;
  jq_buffer partial;  // The start of a packet.

  jq_row_format format;
  bool rows_wait;
  jq_buffer sheets;  // One for each output, if there are rows.
  jq_buffer laid_out;
  uint64_t guarded_cells;

  jq_buffer block;  // The one that is being filled, or read back.
  batch last_batch;
  size_t last_batch_start;
  jq_store store;
  jq_account account;

  // Where reading back has got to: in the store, in the block, and in the batch's rows.
  bool has_headers;
  uint64_t next_block;
  size_t next_batch;
  size_t next_row;
};

static jq_text text_of(const jq_buffer* buffer) { return (jq_text){buffer->bytes, buffer->length}; }
static size_t sheet_count(const jq_delivery* self) { return self->sheets.length / sizeof(jq_sheet); }
static jq_sheet* sheet_of(const jq_delivery* self, size_t output) { return (jq_sheet*)self->sheets.bytes + output; }

// Text for an output is appended to the buffer that the first returns, and then dispatched by the second.

static jq_buffer* buffer_for(jq_delivery* self, jq_buffer* out) { return self->folder ? &self->laid_out : out; }

static void dispatch(jq_delivery* self, size_t output) {
  if (self->laid_out.length > 0) jq_folder_append(self->folder, output, text_of(&self->laid_out));
  self->laid_out.length = 0;
}

static void write_header(jq_delivery* self, size_t output, jq_buffer* out) {
  self->guarded_cells += jq_sheet_write_header(sheet_of(self, output), buffer_for(self, out));
  dispatch(self, output);
}

static void add_sheet(jq_delivery* self, jq_buffer* out) {
  jq_sheet sheet = jq_sheet_new(&self->format);
  jq_buffer_append(&self->sheets, (const char*)&sheet, sizeof sheet);
  if (!self->rows_wait) write_header(self, sheet_count(self) - 1, out);
}

jq_delivery* jq_delivery_new(const jq_options* options, jq_progress* progress, jq_buffer* out, size_t memory_limit) {
  jq_folder* folder = options->split_folder ? jq_folder_open(options->split_folder, progress) : NULL;
  if (options->split_folder && !folder) return NULL;
  jq_delivery* self = jq_require_memory(malloc(sizeof *self));
  *self = (jq_delivery){options,
                        PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP,
                        folder,
                        jq_seconds() + seconds_between_flushes,
                        .format = jq_row_format_of(options),
                        .rows_wait = options->output_format == JQ_OUTPUT_TABLE || jq_size(options->columns) == 0,
                        .account = {.limit = memory_limit}};
  if (!folder) add_sheet(self, out);
  return self;
}

void jq_delivery_free(jq_delivery* self) {
  if (self->folder) jq_folder_free(self->folder);
  for (size_t i = 0; i < sheet_count(self); i++) jq_sheet_free(sheet_of(self, i));
  jq_buffer* buffers[] = {&self->partial, &self->sheets, &self->laid_out, &self->block};
  for (size_t i = 0; i < sizeof buffers / sizeof *buffers; i++) jq_buffer_free(buffers[i]);
  jq_store_free(&self->store);
  free(self);
}

static void store_block(jq_delivery* self) {
  if (self->block.length == 0) return;
  memcpy(self->block.bytes, &self->block.length, sizeof(size_t));
  jq_store_append(&self->store, text_of(&self->block), self->options->held_in_memory, &self->account);
  self->block.length = 0;
}

static void hold_row(jq_delivery* self, size_t output, const jq_packet* row) {
  jq_sheet* sheet = sheet_of(self, output);
  jq_buffer* block = &self->block;
  if (jq_sheet_see_row(sheet, row->keys, row->text) || block->length == 0 || self->last_batch.output != output) {
    size_t start = block->length > 0 ? block->length : sizeof(size_t);
    jq_buffer_reserve(block, sizeof(size_t) + sizeof(batch));
    block->length = start + sizeof(batch);
    self->last_batch_start = start;
    self->last_batch = (batch){output, sheet->shape.length};
    if (sheet->shape.length > 0) jq_buffer_append(block, sheet->shape.bytes, sheet->shape.length);
  }
  jq_buffer_append(block, row->text.bytes, row->text.length);
  self->last_batch.rows_length += row->text.length;
  memcpy(block->bytes + self->last_batch_start, &self->last_batch, sizeof(batch));
  if (block->length >= BLOCK || block->length >= self->options->held_in_memory) store_block(self);
}

static void deliver_packet(jq_delivery* self, const jq_packet* packet, jq_buffer* out) {
  size_t output = self->folder ? jq_folder_file(self->folder, packet->name) : 0;
  if (self->options->output_format == JQ_OUTPUT_JSON) return jq_folder_append(self->folder, output, packet->text);
  if (output == sheet_count(self)) add_sheet(self, out);
  self->guarded_cells += packet->guarded_cells;
  if (self->rows_wait) return hold_row(self, output, packet);
  jq_sheet_lay_out(sheet_of(self, output), text_of(&sheet_of(self, output)->shape), packet->text,
                   buffer_for(self, out));
  dispatch(self, output);
}

// Fails if this thread has met a fatal error in the middle of a delivery, which nothing can then be added to.
static bool lock(jq_delivery* self) { return pthread_mutex_lock(&self->lock) == 0; }

static void flush_files_if_due(jq_delivery* self) {
  double start = jq_seconds();
  if (start < self->next_flush && !self->options->unbuffered) return;
  jq_folder_flush(self->folder);
  self->next_flush = start + seconds_between_flushes + pause_for_each_second_of_flushing * (jq_seconds() - start);
}

void jq_deliver(jq_delivery* self, jq_text packets, jq_buffer* out) {
  if (!lock(self)) return;
  jq_buffer* partial = &self->partial;
  if (partial->length > 0 && packets.length > 0) {
    jq_buffer_append(partial, packets.bytes, packets.length);
    packets = text_of(partial);
    partial->length = 0;
  }
  for (jq_packet packet; jq_take_packet(&packets, &packet);) deliver_packet(self, &packet, out);
  if (packets.length > 0) {
    // If the rest is in `partial`, that has room for it, and so stays where it is.
    if (packets.bytes != partial->bytes)
      memmove(jq_buffer_reserve(partial, packets.length), packets.bytes, packets.length);
    partial->length = packets.length;
  }
  if (self->folder) flush_files_if_due(self);
  pthread_mutex_unlock(&self->lock);
}

static void read_next_block(jq_delivery* self) {
  size_t size;
  self->block.length = 0;
  jq_store_read(&self->store, self->next_block, sizeof size, &self->block);
  memcpy(&size, self->block.bytes, sizeof size);
  jq_store_read(&self->store, self->next_block + sizeof size, size - sizeof size, &self->block);
  self->next_block += size;
  self->next_batch = sizeof size;
}

// Delivers the rows of one batch, or some of them. Returns false if none are left.
static bool deliver_held_rows(jq_delivery* self, jq_buffer* out) {
  if (self->next_batch == self->block.length) {
    if (self->next_block == jq_store_size(&self->store)) return false;
    read_next_block(self);
  }
  batch header;
  memcpy(&header, self->block.bytes + self->next_batch, sizeof header);
  jq_text shape = {self->block.bytes + self->next_batch + sizeof header, header.shape_length};
  jq_text rows = {shape.bytes + shape.length + self->next_row, header.rows_length - self->next_row};
  self->next_row += jq_sheet_lay_out(sheet_of(self, header.output), shape, rows, buffer_for(self, out));
  dispatch(self, header.output);
  if (self->next_row < header.rows_length) return true;
  self->next_batch += sizeof header + header.shape_length + header.rows_length;
  self->next_row = 0;
  return true;
}

bool jq_deliver_rest(jq_delivery* self, jq_buffer* out) {
  if (!lock(self)) return false;
  if (self->rows_wait && !self->has_headers) {
    store_block(self);
    for (size_t output = 0; output < sheet_count(self); output++) write_header(self, output, out);
    self->has_headers = true;
  }
  bool has_more = true;
  while (has_more && out->length < BLOCK) has_more = deliver_held_rows(self, out);
  if (!has_more && self->folder) jq_folder_flush(self->folder);
  pthread_mutex_unlock(&self->lock);
  return has_more;
}

bool jq_delivery_flush_files(jq_delivery* self) {
  if (!self->folder || !lock(self)) return false;
  jq_folder_flush(self->folder);
  pthread_mutex_unlock(&self->lock);
  return true;
}

jq_delivered jq_delivery_outcome(const jq_delivery* self) {
  return (jq_delivered){self->guarded_cells, self->folder && jq_folder_has_lost_file(self->folder)};
}
