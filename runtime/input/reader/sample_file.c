#include "runtime/input/reader/sample_file.h"

#include "runtime/core/text/utf8.h"
#include "runtime/input/io/source.h"
#include "runtime/input/layout/builder.h"
#include "runtime/input/layout/sample.h"

enum { SAMPLE_SIZE = 16 << 20 };

// The start of the file's text. Bytes that are not UTF-8 are replaced, as they would be when it is read.
static jq_problem read_sample(const char* path, jq_buffer* text) {
  jq_source* source = jq_source_open(strcmp(path, "-") == 0 ? NULL : path, JQ_SYNTAX_JSON, JQ_CHUNK_SIZE);
  jq_chunk chunk = {0};
  while (!chunk.ends_file && text->length < SAMPLE_SIZE) {
    jq_source_read(source, &chunk);
    jq_utf8_repair(text, jq_chunk_text(&chunk));
  }
  jq_pad_text(text);
  jq_source_close(source);
  jq_chunk_free(&chunk);
  return chunk.problem;
}

jq_layout* jq_learn_from_file(const char* path, jq_projection projection, bool copies_views, bool salvages,
                              jq_buffer* error) {
  jq_buffer buffer = {0};
  jq_problem problem = read_sample(path, &buffer);
  jq_text text = {buffer.bytes, buffer.length};
  jq_profile* profile = jq_profile_new();
  jq_layout* layout = NULL;
  if (problem.kind) {
    jq_describe_problem(error, problem, path);
  } else if (jq_sample_records(profile, text, text.length, salvages ? JQ_BY_PARTS : JQ_BY_SPACE, SIZE_MAX) == 0) {
    jq_buffer_printf(error, "%s has no arrays or objects to learn a layout from", path);
  } else {
    layout = jq_build_layout(jq_profile_root(profile), projection, copies_views);
  }
  jq_profile_free(profile);
  jq_buffer_free(&buffer);
  return layout;
}
