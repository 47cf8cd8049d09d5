// A definition is resolved only if something calls it, and only what follows a definition can call it. So modules,
// and each run of definitions, are taken from last to first: by its turn, all the calls of a definition are known.
#include "frontend/resolver.h"

#include <unordered_set>

#include "frontend/builtins.h"
#include "frontend/children.h"

namespace jqj::frontend {
namespace {

Symbol symbol_of(const ast::Definition& definition) {
  return {definition.name, static_cast<int>(definition.parameters.size())};
}

class Resolver {
 public:
  Resolver(Arena& arena, Sources& sources, const Options& options)
      : sources_(sources), builtins_(arena, sources, options), is_called_(arena.definition_count()) {
    globals_.insert({"ENV", "ARGS", "JQ_BUILD_CONFIGURATION"});
    globals_.insert(options.globals.begin(), options.globals.end());
  }

  void resolve_module(const Module& module) {
    for (const Module::Dependency& dependency : module.dependencies) bind(dependency);
    resolve_definitions(module.file.definitions, module.file.body);
    scope_.shrink_to(0);
  }

  void resolve_prelude() {
    caller_ = Builtins::Caller::Prelude;
    while (ast::Definition* definition = builtins_.take_unresolved()) resolve(*definition);
  }

 private:
  std::string_view qualify(const std::string& alias, const std::string& name) {
    return alias.empty() ? name : qualified_names_.emplace_back(alias + "::" + name);
  }

  void bind(const Module::Dependency& dependency) {
    if (!dependency.module) {
      scope_.bind({dependency.alias, Symbol::Variable}, dependency.data);
      scope_.bind({qualify(dependency.alias, dependency.alias), Symbol::Variable}, dependency.data);
      return;
    }
    for (ast::Definition* definition : dependency.module->file.definitions) {
      scope_.bind({qualify(dependency.alias, definition->name), symbol_of(*definition).arity}, definition);
    }
  }

  void bind(const ast::Variable& variable) { scope_.bind({variable.name, Symbol::Variable}, &variable); }

  // The keys see none of the variables of their own patterns.
  void bind(const ast::Patterns& patterns) {
    ast::for_each_key(patterns, [&](ast::Term& key) { resolve(key); });
    for (const ast::Variable* variable : patterns.variables) bind(*variable);
  }

  void resolve_definitions(const std::vector<ast::Definition*>& definitions, ast::Term* body) {
    for (ast::Definition* definition : definitions) scope_.bind(symbol_of(*definition), definition);
    if (body) resolve(*body);
    for (size_t remaining = definitions.size(); remaining > 0; remaining--) {
      ast::Definition* definition = definitions[remaining - 1];
      if (definition->index < is_called_.size() && is_called_[definition->index]) resolve(*definition);
      scope_.shrink_to(scope_.size() - 1);
    }
  }

  void resolve(ast::Definition& definition) {
    const size_t outer = scope_.size();
    for (ast::Parameter& parameter : definition.parameters) {
      scope_.bind({parameter.name, 0}, &parameter);
      if (parameter.variable) bind(*parameter.variable);
    }
    resolve(*definition.body);
    scope_.shrink_to(outer);
  }

  // What a term binds is in sight only within it.
  void resolve(ast::Term& term) {
    const size_t outer = scope_.size();
    std::visit([&](auto& node) { resolve(node, term); }, term.node);
    scope_.shrink_to(outer);
  }

  void resolve_children(const auto& node) {
    ast::for_each_child(node, [&](ast::Term& child) { resolve(child); });
  }

  void resolve(auto& node, ast::Term& /*term*/) { resolve_children(node); }

  void resolve(ast::Define& define, ast::Term& /*term*/) { resolve_definitions(define.definitions, define.body); }

  void resolve(ast::Bind& binding, ast::Term& /*term*/) {
    resolve(*binding.source);
    bind(binding.patterns);
    resolve(*binding.body);
  }

  template <ast::OneOf<ast::Reduce, ast::Foreach> Fold>
  void resolve(Fold& fold, ast::Term& /*term*/) {
    resolve(*fold.source);
    resolve(*fold.initial);
    bind(fold.patterns);
    resolve(*fold.update);
    if constexpr (std::is_same_v<Fold, ast::Foreach>) resolve(*fold.extract);
  }

  void resolve(ast::Label& label, ast::Term& /*term*/) {
    scope_.bind({label.label->name, Symbol::Label}, label.label);
    resolve(*label.body);
  }

  void resolve(ast::Break& exit, ast::Term& term) {
    const Meaning meaning = scope_.find({exit.name, Symbol::Label});
    if (const auto* label = std::get_if<const ast::LabelName*>(&meaning)) {
      exit.label = *label;
    } else {
      report_undefined(term, "$*label-" + exit.name);
    }
  }

  void resolve(ast::VariableUse& use, ast::Term& term) {
    const Meaning meaning = scope_.find({use.name, Symbol::Variable});
    if (const auto* variable = std::get_if<const ast::Variable*>(&meaning)) {
      use.variable = *variable;
    } else if (const auto* data = std::get_if<jq_value>(&meaning)) {
      term.node = ast::Literal{*data};
    } else if (!globals_.contains(use.name)) {
      report_undefined(term, "$" + use.name);
    }
  }

  void resolve(ast::Call& call, ast::Term& term) {
    if (!std::holds_alternative<std::monostate>(call.target)) return;
    const int arity = static_cast<int>(call.arguments.size());
    const Meaning meaning = scope_.find({call.name, arity});
    if (const auto* definition = std::get_if<ast::Definition*>(&meaning)) {
      call.target = *definition;
      if ((*definition)->index >= is_called_.size()) is_called_.resize((*definition)->index + 1);
      is_called_[(*definition)->index] = true;
    } else if (const auto* parameter = std::get_if<ast::Parameter*>(&meaning)) {
      call.target = *parameter;
      (*parameter)->called = true;
    } else if (!builtins_.resolve(term, caller_)) {
      const std::string hint = arity == 0 ? sources_.advice_on_quotes(term.span.source, term.span.begin) : "";
      return report_undefined(term, call.name + "/" + std::to_string(arity), hint);
    }
    // Without arguments, the call may just have been replaced.
    if (arity > 0) resolve_children(call);
  }

  void report_undefined(const ast::Term& term, const std::string& name, std::string_view hint = {}) {
    sources_.report(term.span, name + " is not defined", hint);
  }

  Sources& sources_;
  Builtins builtins_;
  Builtins::Caller caller_ = Builtins::Caller::Program;
  Scope scope_;
  std::unordered_set<std::string_view> globals_;
  std::deque<std::string> qualified_names_;
  std::vector<bool> is_called_;  // By definition.
};

}  // namespace

void resolve(const Modules& modules, Arena& arena, Sources& sources, const Options& options) {
  Resolver resolver(arena, sources, options);
  for (auto module = modules.rbegin(); module != modules.rend(); ++module) resolver.resolve_module(**module);
  resolver.resolve_prelude();
}

}  // namespace jqj::frontend
