// Runs the front end as the commands do.
#pragma once

#include "frontend/frontend.h"
#include "runtime/core/base/stack.h"

namespace jqj::test {

struct Analysis {
  std::unique_ptr<frontend::Unit> unit;  // Null after an error.
  std::string error;
};

inline Analysis analyse(const std::string& source, const frontend::Options& options = {}) {
  Analysis analysis;
  auto run = [&] {
    auto result = frontend::analyse(source, options);
    if (auto* error = std::get_if<frontend::CompileError>(&result)) {
      analysis.error = error->message;
    } else {
      analysis.unit = std::move(std::get<0>(result));
    }
  };
  jq_on_large_stack([](void* body) { (*static_cast<decltype(run)*>(body))(); }, &run);
  return analysis;
}

inline std::string repeat(const std::string& text, size_t count) {
  std::string result;
  for (size_t i = 0; i < count; i++) result += text;
  return result;
}

}  // namespace jqj::test
