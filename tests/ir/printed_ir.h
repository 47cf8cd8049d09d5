// Lowers a filter, runs passes on it, and prints the result.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "frontend/frontend.h"
#include "ir/lower/lower.h"
#include "ir/passes/passes.h"
#include "ir/pipeline.h"
#include "ir/printer.h"
#include "ir/verifier.h"
#include "runtime/core/base/stack.h"

namespace jqj::ir {

template <class Body>
void on_large_stack(Body body) {
  jq_on_large_stack([](void* argument) { (*static_cast<Body*>(argument))(); }, &body);
}

inline std::unique_ptr<frontend::Unit> analysed(const std::string& filter) {
  return std::get<std::unique_ptr<frontend::Unit>>(frontend::analyse(filter, {}));
}

// As lowering leaves it, but tidied.
inline Program lowered(const std::string& filter, LoweringOptions options = {}) {
  Program program = lower(analysed(filter)->program(), options);
  simplify(program);
  return program;
}

// With its functions dissolved and closed, and its variables promoted: what the later passes start from.
inline Program closed(const std::string& filter) {
  Program program = lowered(filter);
  loop_tail_calls(program);
  do {
    simplify(program);
  } while (contify(program));
  close_functions(program);
  promote_variables(program);
  simplify(program);
  return program;
}

inline std::string tidied(Program& program, Phase stage = Phase::Nested) {
  simplify(program);
  EXPECT_EQ(find_fault(program, stage), "");
  return print(program);
}

// After the whole pipeline.
inline std::string compiled(const std::string& filter, bool runs_once = false) {
  Program program = compile(analysed(filter)->program(), {.verify = true, .runs_once = runs_once});
  return print(program);
}

inline size_t count(const std::string& text, const std::string& part) {
  size_t found = 0;
  for (size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + part.size())) found++;
  return found;
}

}  // namespace jqj::ir

#define EXPECT_COUNT(text, part, wanted) EXPECT_EQ(count(text, part), size_t{wanted}) << (text)
