#include "ir/plan/plan.h"

#include <algorithm>

#include "ir/plan/projection.h"

namespace jqj::ir {

bool uses(const Layout& layout, jq_primitive primitive) {
  return std::ranges::any_of(layout.order, [&](BlockId block) {
    return std::ranges::any_of(layout.program.blocks[block].code,
                               [&](const Instruction& instruction) { return instruction.is(primitive); });
  });
}

jq_plan make_plan(const Layout& layout, jq_projection results) {
  Projections projections = find_projections(layout.program, layout.order, results);
  bool is_staged = uses(layout, JQ_OP_next_staged);
  return {.reads_input = is_staged || uses(layout, JQ_OP_next_input),
          .projection = projections.input,
          .staged_results = is_staged ? projections.staged_results : jq_null(),
          .compares_identity = is_staged && uses(layout, JQ_OP_on_trail)};
}

}  // namespace jqj::ir
