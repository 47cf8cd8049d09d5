// Loading a program together with the modules and data that it imports.
#pragma once

#include "frontend/frontend.h"
#include "frontend/parser.h"

namespace jqj::frontend {

struct Module {
  // What a directive brought in: a module, or else frozen data.
  struct Dependency {
    std::string alias;
    const Module* module = nullptr;
    jq_value data = jq_null();
  };
  File file;
  std::vector<Dependency> dependencies;  // Later ones hide earlier ones.
};

// Each comes once, and after all that it imports. The main program is the last.
using Modules = std::vector<std::unique_ptr<Module>>;

// The program is `arena.main_text`. Errors are reported to `sources`.
Modules load_program(Arena& arena, Sources& sources, const Options& options);

// Parses the module at `path` alone. Errors are reported to `sources`.
File parse_module(const std::string& path, Arena& arena, Sources& sources);

}  // namespace jqj::frontend
