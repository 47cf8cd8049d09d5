// The text of --emit plan.
#pragma once

#include <string>

#include "runtime/program/plan.h"

namespace jqj::ir {

std::string print(const jq_plan& plan);

}  // namespace jqj::ir
