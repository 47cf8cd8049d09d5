#include "frontend/module_metadata.h"

#include <unordered_set>

#include "frontend/modules.h"
#include "frontend/search_path.h"
#include "frontend/values.h"

namespace jqj::frontend {
namespace {

jq_value describe(const Import& import) {
  jq_value object = import.metadata;
  if (!import.alias.empty()) object = with_member(object, "as", string_value(import.alias));
  object = with_member(object, "is_data", jq_bool(import.is_data));
  return with_member(object, "relpath", string_value(import.path));
}

jq_value describe(const File& file) {
  jq_value dependencies = jq_empty_array();
  for (const Import& import : file.imports) dependencies = jq_array_push(dependencies, describe(import));
  jq_value definitions = jq_empty_array();
  std::unordered_set<std::string> seen;
  for (const ast::Definition* definition : file.definitions) {
    const auto [name, is_new] = seen.insert(definition->name + "/" + std::to_string(definition->parameters.size()));
    if (is_new) definitions = jq_array_push(definitions, string_value(*name));
  }
  return with_member(with_member(file.metadata, "deps", dependencies), "defs", definitions);
}

jq_value describe_file(const std::string& path) {
  Arena arena;
  Sources sources;
  const File file = parse_module(path, arena, sources);
  return jq_freeze(sources.has_errors() ? string_value(sources.describe_errors()) : describe(file));
}

jq_value read_module(jq_module_reader* self, jq_value name, jq_value search_list) {
  const std::string problem = check_module_name(text_of(name));
  if (!problem.empty()) return jq_raise(string_value(problem));
  return static_cast<ModuleCatalogue*>(self)->find(text_of(name), texts_in(search_list));
}

}  // namespace

ModuleCatalogue::ModuleCatalogue(std::string executable_folder)
    : jq_module_reader{read_module}, executable_folder_(std::move(executable_folder)) {}

jq_value ModuleCatalogue::find(const std::string& name, std::vector<std::string> folders) {
  for (std::string& folder : folders) folder = expand_folder(folder, ".", executable_folder_);
  const std::optional<std::string> path = find_module(name, ".jq", folders);
  if (!path) return jq_absent();
  const std::lock_guard lock(mutex_);
  const auto [entry, is_new] = by_path_.try_emplace(*path);
  if (is_new) entry->second = describe_file(*path);
  return entry->second;
}

jq_value metadata_of_named_modules(const Arena& arena, const Options& options) {
  const std::vector<std::string> folders = search_list(options);
  ModuleCatalogue catalogue(options.executable_folder);
  jq_value table = jq_empty_object();
  for (const ast::Term& term : arena.terms()) {
    const auto* literal = std::get_if<ast::Literal>(&term.node);
    if (!literal || !jq_is(literal->value, JQ_STRING)) continue;
    const std::string name = text_of(literal->value);
    const jq_value found = check_module_name(name).empty() ? catalogue.find(name, folders) : jq_absent();
    if (!jq_is_absent(found)) table = jq_object_set(table, literal->value, found);
  }
  return jq_freeze(table);
}

}  // namespace jqj::frontend
