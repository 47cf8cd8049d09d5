#include "runtime/io/place.h"

#include <string.h>

enum { BLOCK = 128, BLOCKS_PER_SUM = 255 };

// Every byte of input passes through here. One counter for each byte of a block makes a loop that vectorises well.
static inline __attribute__((always_inline)) size_t count_in_blocks(const char* bytes, size_t blocks) {
  size_t count = 0;
  while (blocks > 0) {
    uint8_t counters[BLOCK] = {0};
    size_t run = blocks < BLOCKS_PER_SUM ? blocks : BLOCKS_PER_SUM;
    for (blocks -= run; run > 0; run--, bytes += BLOCK) {
#pragma clang loop unroll(full)
      for (size_t i = 0; i < BLOCK; i++) counters[i] += bytes[i] == '\n';
    }
    for (size_t i = 0; i < BLOCK; i++) count += counters[i];
  }
  return count;
}

#ifdef __x86_64__
__attribute__((target("avx2"))) static size_t count_with_avx2(const char* bytes, size_t blocks) {
  return count_in_blocks(bytes, blocks);
}
#endif

static size_t count_blocks(const char* bytes, size_t blocks) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return count_with_avx2(bytes, blocks);
#endif
  return count_in_blocks(bytes, blocks);
}

size_t jq_count_line_feeds(jq_text text) {
  size_t count = count_blocks(text.bytes, text.length / BLOCK);
  for (size_t i = text.length - text.length % BLOCK; i < text.length; i++) count += text.bytes[i] == '\n';
  return count;
}

jq_lines jq_lines_of(jq_text text, size_t line_feeds) {
  if (line_feeds == 0) return (jq_lines){0, text.length};
  const char* last = memrchr(text.bytes, '\n', text.length);
  return (jq_lines){line_feeds, text.bytes + text.length - last - 1};
}

void jq_place_advance(jq_place* place, jq_lines lines) {
  if (lines.line_feeds > 0) place->column = place->parser.column = 0;
  place->line_feeds += lines.line_feeds;
  place->parser.line += lines.line_feeds;
  place->column += lines.tail;
  place->parser.column += lines.tail;
}

void jq_place_enter_file(jq_place* place, const char* file) { *place = (jq_place){file, 0, 0, place->parser}; }
