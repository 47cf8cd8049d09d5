// From the text of a program to its resolved syntax tree.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "frontend/ast.h"

namespace jqj::frontend {

// No term lies deeper than this in a program, a module or a definition. Each link of a chain such as `a + b + c`,
// `.a.b.c` or `a | b | c` is a level; a run of commas or of definitions is one level in all.
inline constexpr uint32_t max_nesting = 100'000;

struct Options {
  // The variables that the command line binds, without `$`. ENV, ARGS and JQ_BUILD_CONFIGURATION are always known.
  std::vector<std::string> globals;
  // The folders given with -L. They replace the default search path.
  std::optional<std::vector<std::string>> library_paths;
  // What `$ORIGIN` stands for in a search path.
  std::string executable_folder;
  // The folder of the program's file, or empty for the current one.
  std::string program_folder;
};

class Arena;

// A resolved program, and the owner of its nodes. Its literals are frozen, and outlive it.
class Unit {
 public:
  Unit(std::unique_ptr<Arena> arena, const ast::Term& main);
  ~Unit();

  const ast::Program& program() const { return program_; }
  // The text of the main program, which the spans of source 0 refer to.
  const std::string& source() const;

 private:
  std::unique_ptr<Arena> arena_;
  ast::Program program_;
};

struct CompileError {
  std::string message;  // The whole text for standard error.
};

// Parses the program and the modules that it imports, and resolves their names. It recurses as deep as the program
// nests, so call it inside jq_on_large_stack.
std::variant<std::unique_ptr<Unit>, CompileError> analyse(std::string source, const Options& options);

// The tree as an outline, with one term on each line.
std::string print(const ast::Term& term);

}  // namespace jqj::frontend
