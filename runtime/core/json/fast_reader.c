// Drives the walk over the pieces of a run, and frames its records.
#include "runtime/core/json/fast_reader.h"

#include <stdlib.h>

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/json/walk.h"

// Leaves room for one more piece below the largest offset of a node.
static const size_t longest_record = UINT32_MAX - (1U << 27);

struct jq_fast_reader {
  jq_framing framing;
  size_t offset;  // Of the record in progress, or just past the last one.
  jq_cutter cutter;
  jq_walk walk;
};

static const char* text_at(const jq_fast_reader* reader, size_t offset) { return reader->cutter.run.bytes + offset; }
static bool is_in_record(const jq_fast_reader* reader) { return reader->walk.nesting > 0; }
static bool piece_is_spent(const jq_walk* walk) { return walk->token == walk->piece.last_token; }
static size_t token_offset(const jq_walk* walk) { return walk->piece.start + *walk->token; }

static size_t skip_whitespace(const jq_fast_reader* reader, size_t offset) {
  while (offset < reader->cutter.run.length && jq_is_whitespace(*text_at(reader, offset))) offset++;
  return offset;
}

static void restart_at(jq_fast_reader* reader, size_t offset) {
  jq_walk_abandon(&reader->walk);
  reader->walk.token = reader->walk.piece.last_token;
  reader->offset = offset;
  jq_cutter_seek(&reader->cutter, offset);
}

jq_fast_reader* jq_fast_reader_new(jq_framing framing) {
  jq_fast_reader* reader = jq_require_memory(calloc(1, sizeof *reader));
  reader->framing = framing;
  jq_walk_init(&reader->walk);
  jq_cutter_init(&reader->cutter, framing == JQ_FRAMING_LINES);
  return reader;
}

void jq_fast_reader_free(jq_fast_reader* reader) {
  if (!reader) return;
  jq_cutter_free(&reader->cutter);
  jq_walk_free(&reader->walk);
  free(reader);
}

void jq_fast_reader_start(jq_fast_reader* reader, jq_text run) {
  reader->cutter.run = run;
  reader->cutter.refused_end = 0;
  restart_at(reader, 0);
}

size_t jq_fast_reader_offset(const jq_fast_reader* reader) { return reader->offset; }

void jq_fast_reader_skip_to(jq_fast_reader* reader, size_t offset) {
  jq_walk* walk = &reader->walk;
  reader->offset = skip_whitespace(reader, offset);
  while (!piece_is_spent(walk) && token_offset(walk) < reader->offset) walk->token++;
  if (piece_is_spent(walk) || token_offset(walk) != reader->offset) restart_at(reader, reader->offset);
}

void jq_fast_reader_expect_little(jq_fast_reader* reader) { reader->cutter.trust = 0; }

void jq_fast_reader_extend(jq_fast_reader* reader, jq_text run) {
  reader->cutter.run = run;
  reader->cutter.next -= reader->offset;
  reader->cutter.refused_end = reader->offset = 0;
  reader->walk.text_origin = run.bytes;
}

// Goes back to the record's first token if that is in this piece, so that later records reuse the piece.
static jq_fast_status give_up(jq_fast_reader* reader) {
  jq_walk* walk = &reader->walk;
  if (piece_is_spent(walk) || reader->offset < walk->piece.start) {
    restart_at(reader, reader->offset);
  } else {
    while (token_offset(walk) > reader->offset) walk->token--;
    jq_walk_abandon(walk);
  }
  return JQ_FAST_UNSURE;
}

static bool has_line_feed(const jq_fast_reader* reader, size_t end) {
  return memchr(text_at(reader, reader->offset), '\n', end - reader->offset) != NULL;
}

// Where a value spans lines, each of them will be tried in turn. Pieces of one line keep that from being quadratic.
static jq_fast_status give_up_lines(jq_fast_reader* reader) {
  reader->cutter.trust = 0;
  restart_at(reader, reader->offset);
  return JQ_FAST_UNSURE;
}

// Returns JQ_FAST_RECORD if the walk can go on.
__attribute__((noinline)) static jq_fast_status next_piece(jq_fast_reader* reader) {
  jq_walk* walk = &reader->walk;
  jq_cutter* cutter = &reader->cutter;
  bool by_lines = reader->framing == JQ_FRAMING_LINES;
  if (!is_in_record(reader)) {
    reader->offset = cutter->next = skip_whitespace(reader, cutter->next);
    if (reader->offset == cutter->run.length) return JQ_FAST_END;
  } else if (by_lines && *text_at(reader, cutter->next - 1) == '\n') {
    return give_up_lines(reader);
  }
  jq_cut_status status = jq_cut(cutter, &walk->piece);
  if (status == JQ_CUT_STARVED && !by_lines) return JQ_FAST_INCOMPLETE;
  if (status != JQ_CUT || !jq_walk_enter_piece(walk) || cutter->next - reader->offset > longest_record) {
    restart_at(reader, reader->offset);
    return JQ_FAST_UNSURE;
  }
  if (is_in_record(reader)) walk->piece_offset = text_at(reader, walk->piece.start) - walk->text_origin;
  return JQ_FAST_RECORD;
}

// The walk has stopped at a token that does not fit, or at the end of a piece.
static jq_fast_status carry_on(jq_fast_reader* reader) {
  jq_walk* walk = &reader->walk;
  do {
    if (!piece_is_spent(walk)) {
      bool spans_lines = reader->framing == JQ_FRAMING_LINES && has_line_feed(reader, token_offset(walk));
      return spans_lines ? give_up_lines(reader) : give_up(reader);
    }
    jq_fast_status status = next_piece(reader);
    if (status != JQ_FAST_RECORD) return status;
  } while (!jq_walk_on(walk));
  return JQ_FAST_RECORD;
}

static jq_fast_status check_line(jq_fast_reader* reader, size_t end) {
  const jq_walk* walk = &reader->walk;
  bool may_have_whitespace =
      jq_node_kind(walk->root) >= JQ_ARRAY && walk->tape.nodes[walk->tape_origin + walk->root.offset - 1].info == 0;
  if (may_have_whitespace && has_line_feed(reader, end)) return give_up_lines(reader);
  for (; end < reader->cutter.run.length && *text_at(reader, end) != '\n'; end++) {
    if (!jq_is_whitespace(*text_at(reader, end))) return give_up(reader);
  }
  return JQ_FAST_RECORD;
}

// What jq makes of a number or keyword depends on the byte after it.
static jq_fast_status check_word(jq_fast_reader* reader, size_t end) {
  return jq_is_whitespace(*text_at(reader, end)) ? JQ_FAST_RECORD : give_up(reader);
}

// Adds a record to the walk's tape. Offsets count from `origin`, or if that is NULL from the record's own text.
JQ_ALWAYS_INLINE jq_fast_status read_record(jq_fast_reader* reader, const char* origin, jq_text* text) {
  jq_walk* walk = &reader->walk;
  jq_fast_status status = JQ_FAST_RECORD;
  if (JQ_UNLIKELY(is_in_record(reader))) {
    status = carry_on(reader);
  } else {
    if (JQ_UNLIKELY(piece_is_spent(walk)) && (status = next_piece(reader)) != JQ_FAST_RECORD) return status;
    reader->offset = token_offset(walk);
    walk->text_origin = origin ? origin : text_at(reader, reader->offset);
    walk->piece_offset = text_at(reader, walk->piece.start) - walk->text_origin;
    if (JQ_UNLIKELY(!jq_walk_on(walk))) status = carry_on(reader);
  }
  if (JQ_UNLIKELY(status != JQ_FAST_RECORD)) return status;
  size_t end = walk->piece.start + walk->end;
  if (JQ_UNLIKELY(reader->framing == JQ_FRAMING_LINES)) {
    status = check_line(reader, end);
  } else if (JQ_UNLIKELY(jq_node_kind(walk->root) < JQ_STRING)) {
    status = check_word(reader, end);
  }
  if (JQ_UNLIKELY(status != JQ_FAST_RECORD)) return status;
  *text = (jq_text){text_at(reader, reader->offset), end - reader->offset};
  reader->offset = end;
  return JQ_FAST_RECORD;
}

jq_fast_status jq_fast_read(jq_fast_reader* reader, jq_record* record) {
  jq_walk* walk = &reader->walk;
  if (JQ_LIKELY(!is_in_record(reader))) walk->tape.length = walk->tape_origin = 0;
  jq_fast_status status = read_record(reader, NULL, &record->text);
  record->tape = walk->tape.nodes;
  record->tape_length = walk->tape.length;
  record->root = walk->root;
  return status;
}

static inline void add_entry(jq_batch* batch, const jq_walk* walk, jq_text text, size_t tape_start) {
  jq_batch_add_entry(batch,
                     (jq_batch_entry){text.bytes, text.length, walk->tape.length - tape_start, tape_start, walk->root});
}

static void swap_tapes(jq_tape* a, jq_tape* b) {
  jq_tape first = *a;
  *a = *b;
  *b = first;
}

// The walk writes to the batch's tape meanwhile.
static jq_fast_status fill_batch(jq_fast_reader* reader, jq_batch* batch) {
  jq_walk* walk = &reader->walk;
  const char* origin = batch->is_joined ? batch->entries[0].text : NULL;
  for (;;) {
    size_t tape_start = walk->tape.length;
    walk->tape_origin = batch->is_joined ? 0 : tape_start;
    jq_text text;
    jq_fast_status status = read_record(reader, origin, &text);
    if (status != JQ_FAST_RECORD) {
      walk->tape.length = tape_start;
      return status;
    }
    add_entry(batch, walk, text, tape_start);
  }
}

jq_fast_status jq_fast_read_batch(jq_fast_reader* reader, jq_batch* batch) {
  // The first record may be a large one that arrives bit by bit, so it is read on the reader's own tape.
  if (batch->count == 0) {
    jq_record record;
    jq_fast_status status = jq_fast_read(reader, &record);
    if (status != JQ_FAST_RECORD) return status;
    add_entry(batch, &reader->walk, record.text, 0);
  } else {
    if (is_in_record(reader)) restart_at(reader, reader->offset);
    swap_tapes(&batch->tape, &reader->walk.tape);
  }
  jq_fast_status status = fill_batch(reader, batch);
  swap_tapes(&batch->tape, &reader->walk.tape);
  if (is_in_record(reader)) restart_at(reader, reader->offset);
  return status;
}

jq_value jq_fast_reader_surrender(jq_fast_reader* reader, const jq_record* record, jq_buffer run) {
  run.length = record->text.length;
  if (record->text.bytes != run.bytes) memmove(run.bytes, record->text.bytes, run.length);
  jq_backing* backing = jq_backing_adopt(&run, &reader->walk.tape);
  jq_value value = jq_node_value(jq_head(backing, 0), record->root);
  jq_backing_release(backing);
  return value;
}
