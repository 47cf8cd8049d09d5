// The pass that works out how a finished program uses its input.
#pragma once

#include "ir/layout.h"
#include "runtime/program/plan.h"

namespace jqj::ir {

jq_plan make_plan(const Layout& layout);

}  // namespace jqj::ir
