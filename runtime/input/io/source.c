#include "runtime/input/io/source.h"

#include <poll.h>
#include <stdlib.h>

#include "runtime/core/base/memory.h"

enum {
  // A line of up to this many chunks is kept in one, so that it can be filtered in parallel with others.
  LONGEST_WHOLE_LINE = 8,
  FIRST_PROBE = 1 << 10,
  LONGEST_SEARCH = 32 << 10,
  LONGEST_INDEXED = 2 * JQ_CHUNK_SIZE,  // An index can take four times its text, in each chunk that is queued.
};

jq_source* jq_source_of_file(jq_file* file, const char* path, jq_syntax syntax, size_t chunk_size) {
  jq_source* source = jq_require_memory(malloc(sizeof *source));
  *source = (jq_source){
      .name = path ? path : "<stdin>",
      .syntax = syntax,
      .chunk_size = chunk_size,
      .file = file,
      .decoding = {&file->stream, syntax != JQ_SYNTAX_RAW},
      .probe_size = FIRST_PROBE,
  };
  return source;
}

jq_source* jq_source_open(const char* path, jq_syntax syntax, size_t chunk_size) {
  return jq_source_of_file(jq_file_open(path), path, syntax, chunk_size);
}

void jq_source_close(jq_source* source) {
  if (!source) return;
  jq_stream_free(source->decoding.stream);
  free(source);
}

static size_t end_of_last_line(jq_text text) {
  const char* line_feed = memrchr(text.bytes, '\n', text.length);
  return line_feed ? line_feed + 1 - text.bytes : 0;
}

// Where a line near the end of `text` most likely starts a record, or 0. In indented JSON, that is at the margin.
static size_t likely_record_start(const jq_source* source, jq_text text) {
  if (source->syntax == JQ_SYNTAX_RAW) return end_of_last_line(text);
  size_t start = text.length;
  while (start > 0 && text.length - start < LONGEST_SEARCH) {
    start = end_of_last_line((jq_text){text.bytes, start - 1});
    if (!strchr(" \t\r\n,]}", text.bytes[start])) return start;
  }
  // Where lines stand alone, all of them may be indented.
  return source->syntax == JQ_SYNTAX_JSON_LINES && text.length >= LONGEST_SEARCH ? end_of_last_line(text) : 0;
}

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

// Chooses the extent of a chunk of a plain file by reading only its end.
static bool defer(jq_source* source, jq_chunk* chunk) {
  jq_file* file = source->file;
  size_t unread = jq_stream_window(&file->stream).length;
  uint64_t start = file->offset - unread;
  bool is_plain = file->is_regular && source->decoding.stream == &file->stream && !file->stream.has_ended;
  if (!is_plain || source->is_inside_line || start + source->chunk_size >= file->size) return false;

  size_t probe = smaller(source->probe_size, source->chunk_size);
  jq_problem problem = jq_file_read_at(file, start + source->chunk_size - probe, probe, &chunk->text);
  size_t cut = problem.kind ? 0 : likely_record_start(source, jq_chunk_text(chunk));
  chunk->text.length = 0;
  if (cut == 0) {
    source->probe_size = smaller(2 * source->probe_size, LONGEST_SEARCH);
    return false;
  }
  chunk->deferred = source->chunk_size - probe + cut;
  chunk->deferred_offset = start;
  file->stream.window_start += unread;
  file->offset = start + chunk->deferred;
  return true;
}

// Reads until there is a line feed and either a chunk's worth or nothing more for now, or until a line is too long.
// Sets `*cut` to the end of the last whole line, or 0.
static jq_flow fill(const jq_source* source, jq_buffer* text, size_t* cut) {
  size_t longest = source->chunk_size * (source->is_inside_line ? 1 : LONGEST_WHOLE_LINE) + JQ_LINE_PART;
  size_t wanted = source->chunk_size;
  jq_flow flow = JQ_FLOWING;
  while (flow == JQ_FLOWING && text->length < (*cut ? wanted : longest)) {
    while (wanted <= text->length) wanted = smaller(2 * wanted, longest);
    size_t before = text->length;
    flow = jq_stream_read(source->decoding.stream, text, wanted - before);
    size_t end = text->length > before ? end_of_last_line((jq_text){text->bytes + before, text->length - before}) : 0;
    if (end > 0) *cut = before + end;
  }
  return flow;
}

static bool read_and_cut(jq_source* source, jq_chunk* chunk) {
  jq_stream* stream = source->decoding.stream;
  size_t cut = 0;
  jq_flow flow = fill(source, &chunk->text, &cut);
  if (flow == JQ_WOULD_BLOCK && cut == 0) return false;
  if (flow == JQ_ENDED) {
    chunk->ends_file = true;
    chunk->problem = stream->problem;
    return true;
  }
  jq_text text = jq_chunk_text(chunk);
  size_t record_start = flow == JQ_FLOWING && cut > 0 ? likely_record_start(source, text) : 0;
  source->is_inside_line = cut == 0;
  if (record_start > 0) cut = record_start;
  if (cut == 0) cut = text.length - JQ_LINE_PART;
  jq_stream_unread(stream, (jq_text){text.bytes + cut, text.length - cut});
  chunk->text.length = cut;
  return true;
}

bool jq_source_next(jq_source* source, jq_chunk* chunk, bool may_defer) {
  if (!jq_settle_decoding(&source->decoding)) return false;
  chunk->starts_line = !source->is_inside_line;
  if (!(may_defer && defer(source, chunk)) && !read_and_cut(source, chunk)) return false;
  chunk->file = source->name;
  chunk->compression = source->decoding.compression;
  chunk->offset = source->offset;
  chunk->starts_file = source->offset == 0;
  chunk->file_bytes = source->file->offset - jq_stream_window(&source->file->stream).length - source->file_offset;
  source->offset += chunk->text.length + chunk->deferred;
  source->file_offset += chunk->file_bytes;
  return true;
}

void jq_source_complete(const jq_source* source, jq_chunk* chunk) {
  if (chunk->deferred) {
    jq_buffer_reserve(&chunk->text, source->chunk_size + JQ_CHUNK_PADDING);
    chunk->problem = jq_file_read_at(source->file, chunk->deferred_offset, chunk->deferred, &chunk->text);
  }
  jq_pad_text(&chunk->text);
  jq_text text = jq_chunk_text(chunk);
  // The matcher will want an index unless the file is short, and the pass that makes it counts the line feeds too.
  bool is_indexed = source->syntax != JQ_SYNTAX_RAW && chunk->offset > 0 && text.length <= LONGEST_INDEXED;
  if (is_indexed) jq_index_text(&chunk->index, text);
  chunk->lines = jq_lines_of(text, is_indexed ? chunk->index.line_feeds : jq_count_line_feeds(text));
}

static bool await_readable(const jq_source* source, int milliseconds) {
  return poll(&(struct pollfd){source->file->descriptor, POLLIN}, 1, milliseconds) > 0;
}

void jq_source_read(jq_source* source, jq_chunk* chunk) {
  jq_chunk_clear(chunk);
  while (!jq_source_next(source, chunk, false)) await_readable(source, -1);
  jq_source_complete(source, chunk);
}

jq_problem jq_source_find_problem(jq_source* source) {
  enum { FARTHEST = 256 << 20, PATIENCE_MILLISECONDS = 500 };
  jq_buffer text = {0};
  for (size_t discarded = 0; discarded < FARTHEST; discarded += text.length) {
    text.length = 0;
    jq_flow flow = jq_stream_read(source->decoding.stream, &text, JQ_CHUNK_SIZE);
    if (flow == JQ_ENDED || (flow == JQ_WOULD_BLOCK && !await_readable(source, PATIENCE_MILLISECONDS))) break;
  }
  jq_buffer_free(&text);
  return source->decoding.stream->problem;
}
