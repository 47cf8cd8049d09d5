#include "cli/command.h"

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>

#include "cli/background.h"
#include "runtime/command/options/command_line.h"
#include "runtime/command/output/sink.h"
#include "runtime/core/base/stack.h"
#include "runtime/library/reuse/forget.h"

namespace jqj::cli {

int run_command(jq_command command, int argc, char** argv, int (*work)(const jq_options& options)) {
  int status = 0;
  auto run = [&] {
    jq_options options;
    status = jq_parse_options(&options, command, argc, argv);
    if (status == JQ_PROCEED) status = work(options);
    status = jq_close_output(&options, status);
    jq_forget_reusable_work();
    jq_options_free(&options);
  };
  jq_on_large_stack([](void* body) { (*static_cast<decltype(run)*>(body))(); }, &run);
  if (!is_compiling_in_background()) return status;
  std::fflush(nullptr);
  std::_Exit(status);
}

int report(std::string_view message, jq_exit_status status) {
  std::fwrite(message.data(), 1, message.size(), stderr);
  return status;
}

int write_to_standard_output(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), stdout) == bytes.size() && std::fflush(stdout) == 0)
    return JQ_EXIT_SUCCESS;
  return report(std::string("jq: error: writing output failed: ") + std::strerror(errno) + "\n", JQ_EXIT_SYSTEM);
}

}  // namespace jqj::cli
