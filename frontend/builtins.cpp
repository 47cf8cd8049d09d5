#include "frontend/builtins.h"

#include <algorithm>

#include "frontend/module_metadata.h"
#include "frontend/parser.h"
#include "frontend/prelude.h"
#include "frontend/search_path.h"
#include "frontend/values.h"

namespace jqj::frontend {
namespace {

struct NamedIntrinsic {
  Symbol symbol;
  ast::Intrinsic intrinsic;
};

constexpr NamedIntrinsic intrinsics[] = {
    {{"empty", 0}, ast::Intrinsic::Empty},
    {{"path", 1}, ast::Intrinsic::Path},
    {{"first", 1}, ast::Intrinsic::First},
    {{"getpath", 1}, ast::Intrinsic::GetPath},
};

ast::Node literal(jq_value value) { return ast::Literal{jq_freeze(value)}; }

jq_value builtin_names();

// The builtins, all without arguments, that stand for something known when the program is compiled.
struct Expansion {
  std::string_view name;
  ast::Node (*expand)(const Options& options);
};

constexpr Expansion expansions[] = {
    {"env", [](const Options&) { return ast::Node(ast::VariableUse{"ENV"}); }},
    {"builtins", [](const Options&) { return literal(builtin_names()); }},
    {"get_search_list", [](const Options& options) { return literal(string_array(search_list(options))); }},
    {"get_prog_origin", [](const Options& options) { return literal(string_value(program_origin(options))); }},
    {"get_jq_origin", [](const Options& options) { return literal(string_value(options.executable_folder)); }},
};

constexpr std::string_view module_metadata_name = "modulemeta";

bool is_private(std::string_view name) { return name.starts_with('_'); }

// Helpers that jq leaves out of `builtins`, but that published programs call.
bool is_published_helper(std::string_view name) {
  return name == "_nwise" || name == "_strindices" || name == "_match_impl";
}

jq_value builtin_names() {
  std::vector<std::string> names;
  const auto add = [&](std::string_view name, int arity) {
    if (!is_private(name)) names.push_back(std::string(name) + "/" + std::to_string(arity));
  };
  for (const PreludeEntry& entry : prelude_entries()) add(entry.name(), entry.arity);
  for (const NamedIntrinsic& row : intrinsics) add(row.symbol.name, row.symbol.arity);
  for (const Expansion& expansion : expansions) add(expansion.name, 0);
  add(module_metadata_name, 0);
  for (const jq_primitive_info& primitive : jq_primitives) {
    if (primitive.flags & JQ_PUBLIC) add(primitive.name, primitive.arity - 1);
  }
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  return string_array(names);
}

std::optional<jq_primitive> find_primitive(Symbol symbol) {
  const bool any_row = is_private(symbol.name);
  const std::string_view name = symbol.name.substr(any_row ? 1 : 0);
  for (int row = 0; row < JQ_PRIMITIVE_COUNT; row++) {
    const jq_primitive_info& primitive = jq_primitives[row];
    if (primitive.arity == symbol.arity + 1 && (any_row || primitive.flags & JQ_PUBLIC) && name == primitive.name) {
      return static_cast<jq_primitive>(row);
    }
  }
  return std::nullopt;
}

// A replacement that is a literal string looks at no captures, and makes one result.
std::string_view prelude_name_for(const ast::Call& call) {
  const auto* replacement = call.arguments.size() > 1 ? std::get_if<ast::Literal>(&call.arguments[1]->node) : nullptr;
  if (!replacement || !jq_is(replacement->value, JQ_STRING)) return call.name;
  return call.name == "sub" ? "_sub_by_text" : call.name == "gsub" ? "_gsub_by_text" : std::string_view(call.name);
}

}  // namespace

bool Builtins::resolve(ast::Term& term, Caller caller) {
  auto& call = std::get<ast::Call>(term.node);
  const Symbol symbol{call.name, static_cast<int>(call.arguments.size())};
  if (is_private(symbol.name) && caller == Caller::Program && !is_published_helper(symbol.name)) return false;
  if (const ast::Definition* definition = find_in_prelude({prelude_name_for(call), symbol.arity})) {
    call.target = definition;
  } else if (const auto* row = std::ranges::find(intrinsics, symbol, &NamedIntrinsic::symbol);
             row != std::end(intrinsics)) {
    call.target = row->intrinsic;
  } else if (const std::optional<jq_primitive> primitive = find_primitive(symbol)) {
    call.target = *primitive;
  } else if (std::optional<ast::Node> node = symbol.arity == 0 ? expand(symbol.name, term.span) : std::nullopt) {
    term.node = std::move(*node);
  } else {
    return false;
  }
  return true;
}

ast::Definition* Builtins::take_unresolved() {
  if (unresolved_.empty()) return nullptr;
  ast::Definition* definition = unresolved_.back();
  unresolved_.pop_back();
  return definition;
}

ast::Definition* Builtins::find_in_prelude(Symbol symbol) {
  const std::span<const PreludeEntry> entries = prelude_entries();
  const auto entry = std::ranges::find_if(entries, [&](const PreludeEntry& candidate) {
    return candidate.arity == symbol.arity && candidate.name_length == symbol.name.size() &&
           candidate.name() == symbol.name;
  });
  if (entry == entries.end()) return nullptr;
  if (!prelude_source_) {
    prelude_source_ = sources_.add("<builtin>", prelude_text());
    parsed_.resize(entries.size());
  }
  ast::Definition*& definition = parsed_[entry - entries.begin()];
  if (!definition) {
    definition = Parser(arena_, sources_, *prelude_source_, entry->offset).definition();
    definition->is_builtin = true;
    unresolved_.push_back(definition);
  }
  return definition;
}

std::optional<ast::Node> Builtins::expand(std::string_view name, ast::Span span) {
  if (name == module_metadata_name) return module_metadata(span);
  const auto* row = std::ranges::find(expansions, name, &Expansion::name);
  return row == std::end(expansions) ? std::nullopt : std::optional(row->expand(options_));
}

ast::Node Builtins::module_metadata(ast::Span span) {
  if (!named_modules_) {
    named_modules_ = metadata_of_named_modules(arena_, options_);
  }
  ast::Term* folders = arena_.literal(string_array(search_list(options_)), span);
  return ast::Call{"module_metadata", {folders, arena_.literal(*named_modules_, span)}, JQ_OP_module_metadata};
}

}  // namespace jqj::frontend
