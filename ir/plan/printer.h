// The text of --emit plan and plan-json.
#pragma once

#include <optional>
#include <string>

#include "ir/plan/plan.h"

namespace jqj::ir {

// What is known of a plan once its programs have been compiled.
struct PlanReport {
  const Plan& plan;
  std::string_view source;
  std::vector<std::optional<jq_projection>> reads;  // By program. Nothing for one that is needless.
  std::vector<jq_projection> kept;                  // By operator.
  std::vector<jq_projection> passed_on;             // By operator: all that is kept below it.
  jq_projection records;                            // What is read of a record, by the filter or a fragment.
  std::vector<std::string> effects;
  bool reads_input = false;
};

std::string print(const PlanReport& report);

// The same for programs to read. docs/cli.md promises the format.
std::string print_json(const PlanReport& report);

}  // namespace jqj::ir
