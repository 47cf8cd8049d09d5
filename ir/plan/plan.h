// The pass that works out how a finished program uses its input.
#pragma once

#include "ir/layout.h"
#include "runtime/core/program/plan.h"

namespace jqj::ir {

// `results` is what is needed of the results of a stage that does not print them. Otherwise it is null.
jq_plan make_plan(const Layout& layout, jq_projection results = jq_null());

bool uses(const Layout& layout, jq_primitive primitive);

}  // namespace jqj::ir
