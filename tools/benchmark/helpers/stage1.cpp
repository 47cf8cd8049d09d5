// The ceiling: reads a JSON Lines file on one thread, runs only simdjson's stage 1, and prints the number of tokens.
#include <fcntl.h>
#include <simdjson.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <vector>

namespace {

constexpr size_t kChunkSize = 128 << 10;

int fail(const char* reason) {
  std::fprintf(stderr, "stage1: %s\n", reason);
  return EXIT_FAILURE;
}

}  // namespace

int main(int argc, char** argv) {
  const int file = argc == 2 ? open(argv[1], O_RDONLY) : -1;
  if (file < 0) return fail("name one readable file");
  std::unique_ptr<simdjson::internal::dom_parser_implementation> parser;
  if (simdjson::get_active_implementation()->create_dom_parser_implementation(kChunkSize, 1, parser)) {
    return fail("out of memory");
  }

  std::vector<uint8_t> buffer(kChunkSize + simdjson::SIMDJSON_PADDING);
  uint8_t* const chunk = buffer.data();
  size_t held = 0;
  size_t tokens = 0;
  for (ssize_t count = 0; (count = read(file, chunk + held, kChunkSize - held)) > 0;) {
    held += count;
    const auto* last_newline = static_cast<const uint8_t*>(memrchr(chunk, '\n', held));
    if (last_newline == nullptr) continue;
    const size_t lines_size = last_newline + 1 - chunk;
    if (const auto error = parser->stage1(chunk, lines_size, simdjson::stage1_mode::regular)) {
      return fail(simdjson::error_message(error));
    }
    tokens += parser->n_structural_indexes;
    held -= lines_size;
    std::memmove(chunk, chunk + lines_size, held);
  }
  if (held != 0) return fail("a line is longer than a chunk, or has no end");
  std::printf("%zu\n", tokens);
  return EXIT_SUCCESS;
}
