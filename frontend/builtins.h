// The functions that need no definition: those of the prelude, the intrinsics and the primitives.
#pragma once

#include "frontend/arena.h"
#include "frontend/frontend.h"
#include "frontend/scope.h"
#include "frontend/sources.h"

namespace jqj::frontend {

class Builtins {
 public:
  // The prelude also sees the names that start with `_`.
  enum class Caller : bool { Program, Prelude };

  Builtins(Arena& arena, Sources& sources, const Options& options)
      : arena_(arena), sources_(sources), options_(options) {}

  // Gives the call in `term` its target, or puts what it stands for in its place. False if there is no such builtin.
  bool resolve(ast::Term& term, Caller caller);

  // A prelude definition that has been called and not yet taken, or null. Its own names are still to be resolved.
  ast::Definition* take_unresolved();

 private:
  ast::Definition* find_in_prelude(Symbol symbol);
  std::optional<ast::Node> expand(std::string_view name, ast::Span span);
  ast::Node module_metadata(ast::Span span);

  Arena& arena_;
  Sources& sources_;
  const Options& options_;
  std::optional<uint32_t> prelude_source_;
  std::optional<jq_value> named_modules_;
  std::vector<ast::Definition*> parsed_;  // By prelude entry.
  std::vector<ast::Definition*> unresolved_;
};

}  // namespace jqj::frontend
