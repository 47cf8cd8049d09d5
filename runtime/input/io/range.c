#include "runtime/input/io/range.h"

#include <sys/stat.h>
#include <unistd.h>

enum { SEARCH_STEP = 16 << 10 };

static uint64_t smaller(uint64_t a, uint64_t b) { return a < b ? a : b; }

// What the file is, if not plain text, or NULL. It reads the start of the file.
static const char* obstacle_in(jq_source* source) {
  jq_file* file = source->file;
  if (file->is_regular) file->offset = 0;
  jq_settle_decoding(&source->decoding);
  const jq_stream* text = source->decoding.stream;
  if (!file->is_regular && file->offset > 0) return "a file of unknown size";  // As those of /proc are.
  if (source->decoding.compression) return source->decoding.compression;
  if (text->problem.kind == JQ_UNSUPPORTED) return text->problem.format;
  return text != &file->stream ? "UTF-16" : NULL;
}

bool jq_check_range_input(const char* path, jq_syntax syntax, bool is_plain, jq_buffer* reason) {
  // A pipe is not even opened, which its writer would notice.
  struct stat status;
  if ((path ? stat(path, &status) : fstat(STDIN_FILENO, &status)) != 0) return true;  // Reading it will say why.
  const char* obstacle = S_ISREG(status.st_mode)   ? NULL
                         : S_ISDIR(status.st_mode) ? "a directory"
                                                   : "a pipe or a device";
  if (!obstacle && !is_plain) {
    jq_source* source = jq_source_open(path, syntax, JQ_CHUNK_SIZE);
    obstacle = obstacle_in(source);
    jq_source_close(source);
  }
  if (obstacle) {
    jq_buffer_printf(reason, "--byte-range needs a plain file that can be read from the middle, but %s is %s",
                     path ? path : "standard input", obstacle);
  }
  return !obstacle;
}

// Moves `*offset` on to the start of a line, or to `limit` if none starts before that.
static jq_problem find_line_start(const jq_file* file, uint64_t* offset, uint64_t limit) {
  jq_problem problem = {0};
  jq_buffer text = {0};
  const char* line_feed = NULL;
  *offset = smaller(*offset, limit);
  while (*offset > 0 && *offset < limit && !line_feed) {
    text.length = 0;
    problem = jq_file_read_at(file, *offset - 1, smaller(SEARCH_STEP, limit - *offset), &text);
    if (problem.kind) break;
    line_feed = memchr(text.bytes, '\n', text.length);
    *offset += line_feed ? (size_t)(line_feed - text.bytes) : text.length;
  }
  jq_buffer_free(&text);
  return problem;
}

void jq_narrow_source(jq_source* source, jq_byte_range range) {
  jq_file* file = source->file;
  if (file->stream.has_ended) return;
  uint64_t end = smaller(range.end, file->size), start = range.start;
  jq_problem problem = find_line_start(file, &start, end);
  if (!problem.kind && start < end) problem = find_line_start(file, &end, file->size);
  if (problem.kind || start == end) {
    jq_stream_end(&file->stream, problem);
    return;
  }
  file->offset = source->file_offset = start;
  file->size = end;
  file->ends_at_size = true;
  // Only the start of a file can have a byte-order mark, or the signature of an archive.
  source->decoding.is_settled |= start > 0;
}
