// Emits the checks of text that a layout foresees, in as few comparisons and branches as it can.
//
// Neighbouring texts, such as a closing quote, a key and an opening quote, are compared together, as words. What they
// differ in is gathered, and tested only once in a while. Until then the code runs on as if all were well, which the
// padding after the text and the spare stops make safe.
#pragma once

#include <string>

#include "codegen/builder_helpers.h"
#include "runtime/input/layout/layout.h"

namespace jqj::codegen {

class TextChecker {
 public:
  // `point` is the address of a jq_point. A check that fails goes to `failure`, unless it is given another block.
  TextChecker(llvm::Value* point, llvm::BasicBlock* failure, Builder& build, RuntimeCalls& runtime)
      : point_(point), failure_(failure), build_(build), runtime_(runtime) {}

  // Each of these moves on.
  void expect(std::string_view text);
  void expect_step(llvm::StringRef name);  // One that takes only the point.
  void expect_leaf(llvm::Value* matcher, jq_guess guess, jq_link form, llvm::Value* node);  // Some text must follow.
  void go_to_stop(llvm::Value* matcher);

  // Where the text will have got to if all is well, plus `extra`.
  llvm::Value* position(size_t extra = 0);

  // Tests all that has been expected. It must come before a branch, and before anything else uses the point.
  void check(llvm::BasicBlock* failure = nullptr);

  // The rest are for when everything has been checked.
  llvm::Value* starts_with(std::string_view text);
  void pass(std::string_view text);  // It is known to be there.
  llvm::Value* stop();

  struct Place {
    llvm::Value* text;
    llvm::Value* stop;
  };
  Place place() { return {position(), stop()}; }
  void go_back(Place place);

 private:
  llvm::Value* difference_from(std::string_view text);
  void add_difference(llvm::Value* difference);
  void compare_expected();

  llvm::Value* point_;
  llvm::BasicBlock* failure_;
  Builder& build_;
  RuntimeCalls& runtime_;
  std::string expected_;               // At the point, and not yet compared.
  llvm::Value* difference_ = nullptr;  // Not zero if something that has been compared is wrong.
  size_t unchecked_bytes_ = 0;         // How far the point has moved since it was last known to be in the text.
  size_t unchecked_stops_ = 0;
};

}  // namespace jqj::codegen
