// The syntax tree as an outline, for `--emit ast`.
#include <algorithm>

#include "frontend/children.h"
#include "frontend/frontend.h"
#include "frontend/values.h"

namespace jqj::frontend {
namespace {

// Deeper lines show their depth as a number, so that the text stays linear in the size of the tree.
constexpr size_t max_indentation = 40;

std::string spelling(ast::Operator op) {
  constexpr const char* spellings[] = {"+", "-", "*", "/", "%", "==", "!=", "<", "<=", ">", ">="};
  return spellings[static_cast<int>(op)];
}

std::string mark(const char* name, bool optional) { return std::string(name) + (optional ? "?" : ""); }

std::string heading(const ast::Identity&) { return "identity"; }
std::string heading(const ast::Index& index) { return mark("index", index.optional); }
std::string heading(const ast::Slice& slice) { return mark("slice", slice.optional); }
std::string heading(const ast::Each& each) { return mark("each", each.optional); }
std::string heading(const ast::Pipe&) { return "pipe"; }
std::string heading(const ast::Comma&) { return "comma"; }
std::string heading(const ast::Negate&) { return "negate"; }
std::string heading(const ast::Binary& binary) { return spelling(binary.op); }
std::string heading(const ast::Logical& logical) { return logical.is_and ? "and" : "or"; }
std::string heading(const ast::Alternative&) { return "//"; }
std::string heading(const ast::If&) { return "if"; }
std::string heading(const ast::Try&) { return "try"; }
std::string heading(const ast::Bind&) { return "bind"; }
std::string heading(const ast::Reduce&) { return "reduce"; }
std::string heading(const ast::Foreach&) { return "foreach"; }
std::string heading(const ast::Label& label) { return "label $" + label.label->name; }
std::string heading(const ast::Break& exit) { return "break $" + exit.name; }
std::string heading(const ast::Collect&) { return "collect"; }
std::string heading(const ast::Object&) { return "object"; }
std::string heading(const ast::Interpolation&) { return "interpolate"; }
std::string heading(const ast::VariableUse& use) { return "$" + use.name; }
std::string heading(const ast::Define&) { return "define"; }
std::string heading(const ast::Literal& literal) { return json_of(literal.value); }

std::string heading(const ast::Assign& assign) {
  if (assign.kind == ast::Assign::Kind::Arithmetic) return spelling(assign.op) + "=";
  if (assign.kind == ast::Assign::Kind::Alternative) return "//=";
  return assign.kind == ast::Assign::Kind::Update ? "|=" : "=";
}

std::string heading(const ast::Call& call) {
  constexpr const char* targets[] = {"unresolved", "call", "parameter", "primitive", "intrinsic"};
  return targets[call.target.index()] + (" " + call.name + "/" + std::to_string(call.arguments.size()));
}

std::string heading(const ast::Definition& definition) {
  std::string text = "def " + definition.name;
  for (const ast::Parameter& parameter : definition.parameters) {
    text += &parameter == definition.parameters.data() ? "(" : "; ";
    text += (parameter.variable ? "$" : "") + parameter.name;
  }
  return definition.parameters.empty() ? text : text + ")";
}

std::string heading(const ast::Pattern& pattern) {
  const std::string text = pattern.variable ? "as $" + pattern.variable->name : "as";
  return pattern.parts.empty() ? text : text + (pattern.is_array ? " array" : " object");
}

class Printer {
 public:
  void print(const ast::Term& term) {
    std::visit([&](const auto& node) { print(node); }, term.node);
  }

  std::string text;

 private:
  void print(const auto& node) {
    text.append(2 * std::min(depth_, max_indentation), ' ');
    if (depth_ > max_indentation) text += "[" + std::to_string(depth_) + "] ";
    text += heading(node) + "\n";
    depth_++;
    print_children(node);
    depth_--;
  }

  void print_children(const auto& node) {
    ast::for_each_child(node, [&](const ast::Term& child) { print(child); });
  }

  template <ast::OneOf<ast::Bind, ast::Reduce, ast::Foreach> Binding>
  void print_children(const Binding& binding) {
    print(*binding.source);
    for (const ast::Pattern* pattern : binding.patterns.alternatives) print(*pattern);
    if constexpr (std::is_same_v<Binding, ast::Bind>) {
      print(*binding.body);
    } else {
      print(*binding.initial);
      print(*binding.update);
      if constexpr (std::is_same_v<Binding, ast::Foreach>) print(*binding.extract);
    }
  }

  void print_children(const ast::Pattern& pattern) {
    for (const ast::Pattern::Part& part : pattern.parts) {
      print(*part.key);
      print(*part.pattern);
    }
  }

  void print_children(const ast::Define& define) {
    for (const ast::Definition* definition : define.definitions) print(*definition);
    print(*define.body);
  }

  void print_children(const ast::Definition& definition) { print(*definition.body); }

  size_t depth_ = 0;
};

}  // namespace

std::string print(const ast::Term& term) {
  Printer printer;
  printer.print(term);
  return std::move(printer.text);
}

}  // namespace jqj::frontend
