// The parts of `modulemeta` that need the parser.
#pragma once

#include <mutex>
#include <unordered_map>

#include "frontend/arena.h"
#include "frontend/frontend.h"
#include "runtime/core/program/context.h"

namespace jqj::frontend {

// Lets a program that runs in this process ask about any module.
class ModuleCatalogue : public jq_module_reader {
 public:
  explicit ModuleCatalogue(std::string executable_folder);

  // Frozen: the metadata, the text of the module's errors, or absent if there is no such module. Each file is read
  // once, since parsing makes values that are never freed.
  jq_value find(const std::string& name, std::vector<std::string> folders);

 private:
  std::string executable_folder_;
  std::mutex mutex_;
  std::unordered_map<std::string, jq_value> by_path_;
};

// For programs that run elsewhere: a frozen object with what a catalogue says of each module named in `arena`.
jq_value metadata_of_named_modules(const Arena& arena, const Options& options);

}  // namespace jqj::frontend
