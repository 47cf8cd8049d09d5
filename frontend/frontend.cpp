#include "frontend/frontend.h"

#include "frontend/modules.h"
#include "frontend/resolver.h"

namespace jqj::frontend {

Unit::Unit(std::unique_ptr<Arena> arena, const ast::Term& main)
    : arena_(std::move(arena)), program_{&main, arena_->term_count(), arena_->definition_count()} {}

Unit::~Unit() = default;

const std::string& Unit::source() const { return arena_->main_text; }

std::variant<std::unique_ptr<Unit>, CompileError> analyse(std::string source, const Options& options) {
  auto arena = std::make_unique<Arena>();
  arena->main_text = std::move(source);
  Sources sources;
  const Modules modules = load_program(*arena, sources, options);
  if (!sources.has_errors()) resolve(modules, *arena, sources, options);
  if (const size_t count = sources.error_count()) {
    const char* noun = count == 1 ? " compile error\n" : " compile errors\n";
    return CompileError{sources.describe_errors() + "jq: " + std::to_string(count) + noun};
  }
  return std::make_unique<Unit>(std::move(arena), *modules.back()->file.body);
}

}  // namespace jqj::frontend
