// The names in sight at one point of a program.
#pragma once

#include <string_view>
#include <unordered_map>

#include "frontend/ast.h"

namespace jqj::frontend {

// Functions of each arity, variables and labels are named independently.
struct Symbol {
  enum : int { Variable = -1, Label = -2 };
  std::string_view name;
  int arity;

  bool operator==(const Symbol&) const = default;
};

struct SymbolHash {
  size_t operator()(const Symbol& symbol) const { return std::hash<std::string_view>()(symbol.name) + symbol.arity; }
};

// A jq_value is the data of an import.
using Meaning = std::variant<std::monostate, ast::Definition*, ast::Parameter*, const ast::Variable*,
                             const ast::LabelName*, jq_value>;

// Every operation takes constant time for each name. The names are borrowed.
class Scope {
 public:
  void bind(Symbol symbol, Meaning meaning) {
    Meaning& current = meanings_[symbol];
    hidden_.emplace_back(&current, current);
    current = meaning;
  }

  Meaning find(Symbol symbol) const {
    const auto found = meanings_.find(symbol);
    return found == meanings_.end() ? Meaning() : found->second;
  }

  size_t size() const { return hidden_.size(); }

  // Undoes the latest bindings.
  void shrink_to(size_t size) {
    for (; hidden_.size() > size; hidden_.pop_back()) *hidden_.back().first = hidden_.back().second;
  }

 private:
  std::unordered_map<Symbol, Meaning, SymbolHash> meanings_;
  std::vector<std::pair<Meaning*, Meaning>> hidden_;
};

}  // namespace jqj::frontend
