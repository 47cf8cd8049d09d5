// What the two commands do before and after their work.
#pragma once

#include <string_view>

#include "runtime/command/options/options.h"

namespace jqj::cli {

// Parses the command line, runs `work` on a large stack, and ends the process with the status that it returns.
int run_command(jq_command command, int argc, char** argv, int (*work)(const jq_options& options));

// Each returns the status to exit with.
int report(std::string_view message, jq_exit_status status);
int write_to_standard_output(std::string_view bytes);

// Keeps `object` until the process ends: taking a large program apart would only delay that.
template <class Object>
void keep_to_the_end(Object object) {
  [[maybe_unused]] static const Object* volatile kept = new Object(std::move(object));
}

}  // namespace jqj::cli
