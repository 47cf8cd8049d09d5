#include "frontend/module_metadata.h"

#include <mutex>
#include <unordered_set>

#include "frontend/modules.h"
#include "frontend/search_path.h"
#include "frontend/values.h"
#include "runtime/io/module_metadata.h"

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

// Reads each file once, since parsing makes values that are never freed.
class Catalogue {
 public:
  // Frozen: the metadata, the text of the module's errors, or absent if there is no such module.
  jq_value find(const std::string& name, std::vector<std::string> folders) {
    for (std::string& folder : folders) folder = expand_folder(folder, ".", executable_folder);
    const std::optional<std::string> path = find_module(name, ".jq", folders);
    if (!path) return jq_absent();
    const std::lock_guard lock(mutex_);
    const auto [entry, is_new] = by_path_.try_emplace(*path);
    if (is_new) entry->second = read(*path);
    return entry->second;
  }

  std::string executable_folder;

 private:
  static jq_value read(const std::string& path) {
    Arena arena;
    Sources sources;
    const File file = parse_module(path, arena, sources);
    return jq_freeze(sources.has_errors() ? string_value(sources.describe_errors()) : describe(file));
  }

  std::mutex mutex_;
  std::unordered_map<std::string, jq_value> by_path_;
};

Catalogue& catalogue() {
  static auto* const instance = new Catalogue;
  return *instance;
}

jq_value read_module(jq_value name, jq_value search_list) {
  const std::string problem = check_module_name(text_of(name));
  if (!problem.empty()) return jq_raise(string_value(problem));
  return catalogue().find(text_of(name), texts_in(search_list));
}

}  // namespace

void install_module_reader(const Options& options) {
  catalogue().executable_folder = options.executable_folder;
  jq_set_module_reader(read_module);
}

jq_value metadata_of_named_modules(const Arena& arena, const Options& options) {
  const std::vector<std::string> folders = search_list(options);
  jq_value table = jq_empty_object();
  for (const ast::Term& term : arena.terms()) {
    const auto* literal = std::get_if<ast::Literal>(&term.node);
    if (!literal || !jq_is(literal->value, JQ_STRING)) continue;
    const std::string name = text_of(literal->value);
    const jq_value found = check_module_name(name).empty() ? catalogue().find(name, folders) : jq_absent();
    if (!jq_is_absent(found)) table = jq_object_set(table, literal->value, found);
  }
  return jq_freeze(table);
}

}  // namespace jqj::frontend
