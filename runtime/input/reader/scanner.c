#include "runtime/input/reader/scanner.h"

#include "runtime/core/json/salvage.h"
#include "runtime/core/text/utf8.h"

// Each of the next two steps over the gap at the start of `*rest`, and returns false if it cannot tell where that ends.

static bool pass_line(jq_text* rest, jq_scan* scan) {
  size_t blank = strspn(rest->bytes, " \t\r\n");
  const char* line_feed = memchr(rest->bytes + blank, '\n', rest->length - blank);
  size_t length = line_feed ? (size_t)(line_feed + 1 - rest->bytes) : rest->length;
  // Salvage reads `\xHH` as any byte.
  scan->has_repair =
      scan->has_repair || !jq_utf8_is_valid((jq_text){rest->bytes, length}) || memmem(rest->bytes, length, "\\x", 2);
  *rest = (jq_text){rest->bytes + length, rest->length - length};
  return true;
}

// The values are dropped, and read again later, because they must not cross threads.
static bool pass_values(jq_scanner* scanner, jq_text* rest, jq_scan* scan) {
  if (!scanner->exact) scanner->exact = jq_exact_reader_new((jq_read_options){0});
  jq_exact_reader_restart(scanner->exact, (jq_position){1, 0});
  jq_read_status status;
  do {
    jq_value value = jq_null();
    status = jq_exact_read(scanner->exact, rest, false, &value);
    jq_release(value);
  } while (status == JQ_READ_VALUE && !jq_exact_reader_is_idle(scanner->exact));
  if (jq_exact_reader_take_repaired_line(scanner->exact)) scan->has_repair = true;
  bool has_passed = status != JQ_READ_ERROR && jq_exact_reader_is_idle(scanner->exact);
  jq_exact_reader_restart(scanner->exact, (jq_position){1, 0});
  return has_passed;
}

// As jq_fast_read_batch, from the fast reader's offset, which it moves on. That reader takes only the misses.
static jq_fast_status match_batch(jq_scanner* scanner, jq_text text, jq_scan* scan) {
  jq_layout_reader* matching = &scanner->matching;
  while (jq_is_matching(matching)) {
    const char* from = text.bytes + jq_fast_reader_offset(scanner->fast);
    size_t earlier = scan->batch.count;
    jq_record record;
    for (; jq_layout_read(matching, from, &record); from = record.text.bytes + record.text.length)
      jq_batch_add(&scan->batch, &record);
    scan->matched_records += scan->batch.count - earlier;
    if (matching->native.match) scan->native_records += scan->batch.count - earlier - jq_take_fallbacks(matching, from);

    jq_fast_reader_skip_to(scanner->fast, from - text.bytes);
    if (jq_note_miss(matching, from) || !jq_is_matching(matching)) continue;
    jq_fast_reader_expect_little(scanner->fast);
    jq_fast_status status = jq_fast_read(scanner->fast, &record);
    if (status != JQ_FAST_RECORD) return status;
    jq_batch_add(&scan->batch, &record);
  }
  return jq_fast_read_batch(scanner->fast, &scan->batch);
}

// Returns whether it reached the end.
static bool scan_json(jq_scanner* scanner, jq_chunk* chunk) {
  jq_text text = jq_chunk_text(chunk);
  jq_scan* scan = &chunk->scan;
  bool by_lines = scanner->syntax == JQ_SYNTAX_JSON_LINES;
  if (!scanner->fast) scanner->fast = jq_fast_reader_new(by_lines ? JQ_FRAMING_LINES : JQ_FRAMING_FREE);
  scan->batch.is_joined = scanner->joins;
  jq_fast_reader_start(scanner->fast, text);
  if (scanner->learner && !scanner->joins)
    jq_layout_reader_start(&scanner->matching, scanner->learner, text, &chunk->index);
  for (;;) {
    jq_fast_status status = match_batch(scanner, text, scan);
    scan->end = status == JQ_FAST_END ? text.length : jq_fast_reader_offset(scanner->fast);
    if (status != JQ_FAST_UNSURE || scanner->joins) return status == JQ_FAST_END;
    jq_text rest = {text.bytes + scan->end, text.length - scan->end};
    if (!(by_lines ? pass_line(&rest, scan) : pass_values(scanner, &rest, scan))) return false;
    jq_gap gap = {scan->batch.count, scan->end};
    jq_buffer_append(&scan->gaps, (const char*)&gap, sizeof gap);
    jq_fast_reader_skip_to(scanner->fast, text.length - rest.length);
  }
}

void jq_scan_chunk(jq_scanner* scanner, jq_chunk* chunk) {
  jq_scan* scan = &chunk->scan;
  bool ends_line = chunk->lines.tail == 0;
  if (!chunk->starts_line || chunk->problem.kind) return;
  switch (scanner->syntax) {
    case JQ_SYNTAX_JSON:
      // A byte-order mark in a gap is not counted as a column, which shows if the line goes on.
      scan->is_whole = scan_json(scanner, chunk) && (ends_line || scan->gaps.length == 0);
      break;
    case JQ_SYNTAX_JSON_LINES:
      scan->is_whole = (ends_line || chunk->ends_file) && scan_json(scanner, chunk) &&
                       (chunk->ends_file || !jq_leaves_indented_record_open(jq_chunk_text(chunk)));
      break;
    case JQ_SYNTAX_RAW:
      scan->is_whole = ends_line;
      scan->has_repair = !jq_utf8_is_valid(jq_chunk_text(chunk));
      break;
  }
  jq_layout_reader_stop(&scanner->matching);
}

void jq_scanner_free(jq_scanner* scanner) {
  if (scanner->fast) jq_fast_reader_free(scanner->fast);
  jq_layout_reader_free(&scanner->matching);
  jq_exact_reader_free(scanner->exact);
}
