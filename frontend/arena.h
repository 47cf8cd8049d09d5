// The storage for the nodes of a syntax tree.
#pragma once

#include <deque>

#include "frontend/ast.h"

namespace jqj::frontend {

// Nodes never move, and last as long as the arena.
class Arena {
 public:
  ast::Term* term(ast::Node&& node, ast::Span span);
  // Consumes `value`.
  ast::Term* literal(jq_value value, ast::Span span) { return term(ast::Literal{jq_freeze(value)}, span); }
  ast::Definition* definition();
  ast::Pattern* pattern() { return &patterns_.emplace_back(); }
  const ast::Variable* variable(std::string_view name) { return &variables_.emplace_back(std::string(name)); }
  const ast::LabelName* label(std::string_view name) { return &labels_.emplace_back(std::string(name)); }

  // The number of terms on the longest way down from `term`, as it was made.
  uint32_t height(const ast::Term& term) const { return heights_[term.index]; }

  const std::deque<ast::Term>& terms() const { return terms_; }
  uint32_t term_count() const { return terms_.size(); }
  uint32_t definition_count() const { return definitions_.size(); }

  std::string main_text;

 private:
  std::deque<ast::Term> terms_;
  std::vector<uint32_t> heights_;
  std::deque<ast::Definition> definitions_;
  std::deque<ast::Pattern> patterns_;
  std::deque<ast::Variable> variables_;
  std::deque<ast::LabelName> labels_;
};

}  // namespace jqj::frontend
