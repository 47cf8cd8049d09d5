// The text of --emit plan and plan-json.
#pragma once

#include <string>

#include "ir/layout.h"
#include "runtime/core/program/plan.h"

namespace jqj::ir {

// A plan, and that of the program's stage if it has one.
struct Plans {
  const jq_plan* whole = nullptr;
  const jq_plan* stage = nullptr;
};

// `streamed` has no plans if there is no such program.
std::string print(Plans program, Plans streamed);

// The same for programs to read, with the effects that `layout` may have. docs/cli.md promises the format.
std::string print_json(const Layout& layout, Plans program, Plans streamed);

}  // namespace jqj::ir
