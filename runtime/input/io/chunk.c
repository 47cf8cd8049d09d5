#include "runtime/input/io/chunk.h"

void jq_chunk_clear(jq_chunk* chunk) {
  *chunk = (jq_chunk){.text = chunk->text,
                      .index = {.stops = chunk->index.stops, .capacity = chunk->index.capacity},
                      .scan = {chunk->scan.batch, chunk->scan.gaps},
                      .entries = chunk->entries};
  chunk->text.length = chunk->scan.gaps.length = chunk->entries.length = 0;
  jq_batch_clear(&chunk->scan.batch);
}

void jq_chunk_free(jq_chunk* chunk) {
  jq_buffer_free(&chunk->text);
  jq_text_index_free(&chunk->index);
  jq_buffer_free(&chunk->scan.gaps);
  jq_buffer_free(&chunk->entries);
  jq_batch_free(&chunk->scan.batch);
}
