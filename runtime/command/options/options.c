#include "runtime/command/options/options.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "runtime/core/base/memory.h"
#include "runtime/core/value/object.h"
#include "runtime/input/io/source.h"

// A record that is still unfinished at the first size may be read as a document. Past the second, a store takes a file.
enum { SMALLEST_DOCUMENT = 2 << 20, HELD_IN_MEMORY = 16 << 20 };

// The number in an environment variable, or 0.
static size_t setting(const char* name) {
  const char* text = getenv(name);
  return text ? strtoul(text, NULL, 10) : 0;
}

void jq_options_init(jq_options* options) {
  size_t chunk_size = setting("JQJ_CHUNK_SIZE");
  size_t stream_after = setting("JQJ_STREAM_AFTER");
  *options = (jq_options){
      .is_plain_input = getenv("JQJ_PLAIN_INPUT") != NULL,
      .chunk_size = chunk_size > 0 && chunk_size < JQ_CHUNK_SIZE ? chunk_size : JQ_CHUNK_SIZE,
      .forced_sample = setting("JQJ_LEARN_FROM"),
      .smallest_document = stream_after ? stream_after : SMALLEST_DOCUMENT,
      .held_in_memory = stream_after ? stream_after : HELD_IN_MEMORY,
      .forces_documents = stream_after > 0,
      .forces_search_indexes = setting("JQJ_INDEX_ALWAYS") > 0,
      .style = {.pretty = true, .indent = 2},
      .columns = jq_empty_array(),
      .named = jq_empty_object(),
      .positional = jq_empty_array(),
  };
}

void jq_options_free(jq_options* options) {
  for (size_t i = 0; i < options->owned.count; i++) free((void*)options->owned.items[i]);
  jq_strings* lists[] = {&options->library_paths, &options->parameters, &options->defaults, &options->files,
                         &options->owned};
  for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) free((void*)lists[i]->items);
  jq_release(options->named);
  jq_release(options->positional);
  jq_options_init(options);
}

void jq_strings_push(jq_strings* strings, const char* item) {
  // The capacity is the next power of two.
  if ((strings->count & (strings->count - 1)) == 0) {
    size_t capacity = strings->count ? 2 * strings->count : 1;
    strings->items = (const char**)jq_require_memory(realloc((void*)strings->items, capacity * sizeof item));
  }
  strings->items[strings->count++] = item;
}

const char* jq_options_adopt(jq_options* options, jq_buffer text) {
  jq_buffer_push(&text, '\0');
  const char* copy = memcpy(jq_require_memory(malloc(text.length)), text.bytes, text.length);
  jq_buffer_free(&text);
  jq_strings_push(&options->owned, copy);
  return copy;
}

uint64_t jq_input_size(const jq_options* options) {
  const jq_strings* files = &options->files;
  uint64_t total = 0;
  for (size_t i = 0; i == 0 || i < files->count; i++) {
    struct stat status;
    bool is_standard_input = files->count == 0 || strcmp(files->items[i], "-") == 0;
    if ((is_standard_input ? fstat(STDIN_FILENO, &status) : stat(files->items[i], &status)) != 0) continue;
    if (!S_ISREG(status.st_mode)) return 0;
    total += status.st_size;
  }
  if (!options->has_range) return total;
  if (total > options->range.end) total = options->range.end;
  return total > options->range.start ? total - options->range.start : 0;
}
