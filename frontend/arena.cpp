#include "frontend/arena.h"

#include <algorithm>

#include "frontend/children.h"

namespace jqj::frontend {

ast::Term* Arena::term(ast::Node&& node, ast::Span span) {
  uint32_t below = 0;
  const auto measure = [&](const ast::Term& child) { below = std::max(below, height(child)); };
  std::visit([&](const auto& alternative) { ast::for_each_child(alternative, measure); }, node);
  heights_.push_back(below + 1);
  return &terms_.emplace_back(std::move(node), span, term_count());
}

ast::Definition* Arena::definition() {
  ast::Definition& definition = definitions_.emplace_back();
  definition.index = definition_count() - 1;
  return &definition;
}

}  // namespace jqj::frontend
