#include "ir/plan/plan.h"

#include <algorithm>

#include "ir/plan/projection.h"

namespace jqj::ir {
namespace {

bool uses(const Layout& layout, jq_primitive primitive) {
  return std::ranges::any_of(layout.order, [&](BlockId block) {
    return std::ranges::any_of(layout.program.blocks[block].code,
                               [&](const Instruction& instruction) { return instruction.is(primitive); });
  });
}

}  // namespace

jq_plan make_plan(const Layout& layout) {
  return {.reads_input = uses(layout, JQ_OP_next_input), .projection = find_projection(layout.program, layout.order)};
}

}  // namespace jqj::ir
