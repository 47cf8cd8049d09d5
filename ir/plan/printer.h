// The text of --emit plan.
#pragma once

#include <string>

#include "runtime/program/plan.h"

namespace jqj::ir {

// A plan, and that of the program's stage if it has one.
struct Plans {
  const jq_plan* whole = nullptr;
  const jq_plan* stage = nullptr;
};

// `streamed` has no plans if there is no such program.
std::string print(Plans program, Plans streamed);

}  // namespace jqj::ir
