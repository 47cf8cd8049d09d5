#include "frontend/modules.h"

#include <cerrno>
#include <cstring>

#include "frontend/search_path.h"
#include "frontend/values.h"
#include "runtime/library/builtins/parse_json.h"

namespace jqj::frontend {
namespace {

bool has_flag(const Import& import, std::string_view name) { return jq_is(member(import.metadata, name), JQ_TRUE); }

class Loader {
 public:
  Loader(Arena& arena, Sources& sources, const Options& options)
      : arena_(arena), sources_(sources), options_(options) {}

  Modules load_main() {
    auto main = std::make_unique<Module>();
    main->file = Parser(arena_, sources_, sources_.add("<top-level>", arena_.main_text)).file();
    if (sources_.has_errors()) return {};
    if (!main->file.body) sources_.report_text("jq: error: Top-level program not given (try \".\")\n");
    if (const auto path = find_home_module()) main->dependencies.push_back({"", load_module(*path)});
    if (!main->file.imports.empty()) load_imports(*main, program_origin(options_));
    modules_.push_back(std::move(main));
    return std::move(modules_);
  }

 private:
  void load_imports(Module& importer, const std::string& folder) {
    for (const Import& import : importer.file.imports) {
      if (sources_.has_errors()) return;
      const std::optional<std::string> path = find(import, folder);
      if (!path) continue;
      if (import.is_data) {
        importer.dependencies.push_back({import.alias, nullptr, load_data(*path, has_flag(import, "raw"))});
      } else {
        importer.dependencies.push_back({import.alias, load_module(*path)});
      }
    }
  }

  // Despite jq's manual, the `search` of a directive replaces the usual path.
  std::vector<std::string> folders_for(const Import& import, const std::string& importer_folder) const {
    std::vector<std::string> folders;
    const jq_value search = member(import.metadata, "search");
    if (jq_is_absent(search)) {
      folders = search_list(options_);
      folders.insert(folders.begin(), ".");
    } else if (jq_is(search, JQ_ARRAY)) {
      folders = texts_in(search);
    } else if (jq_is(search, JQ_STRING)) {
      folders = {text_of(search)};
    }
    for (std::string& folder : folders) folder = expand_folder(folder, importer_folder, options_.executable_folder);
    return folders;
  }

  std::optional<std::string> find(const Import& import, const std::string& importer_folder) {
    std::string problem = check_module_name(import.path);
    if (problem.empty()) {
      auto path = find_module(import.path, import.is_data ? ".json" : ".jq", folders_for(import, importer_folder));
      if (path) return path;
      problem = "module not found: " + import.path;
    }
    if (!has_flag(import, "optional")) sources_.report_text("jq: error: " + problem + "\n\n");
    return std::nullopt;
  }

  const Module* load_module(const std::string& path) {
    if (const auto [known, is_new] = by_path_.try_emplace(path); !is_new) {
      if (!known->second) sources_.report_text("jq: error: circular import of " + path + "\n\n");
      return known->second;
    }
    auto module = std::make_unique<Module>(parse_module(path, arena_, sources_));
    load_imports(*module, path.substr(0, path.rfind('/')));
    return by_path_[path] = modules_.emplace_back(std::move(module)).get();
  }

  jq_value load_data(const std::string& path, bool raw) {
    const std::optional<std::string> text = read_file(path);
    const jq_value data = !text ? jq_raisef("%s", strerror(errno))
                          : raw ? string_value(*text)
                                : jq_parse_json_sequence({text->data(), text->size()});
    if (!jq_is_failed(data)) return jq_freeze(data);
    sources_.report_text("jq: error loading data file " + path + ": " + take_error_message() + "\n\n");
    return jq_null();
  }

  Arena& arena_;
  Sources& sources_;
  const Options& options_;
  Modules modules_;
  std::unordered_map<std::string, const Module*> by_path_;  // Null while a module's own imports are being loaded.
};

}  // namespace

Modules load_program(Arena& arena, Sources& sources, const Options& options) {
  return Loader(arena, sources, options).load_main();
}

File parse_module(const std::string& path, Arena& arena, Sources& sources) {
  std::optional<std::string> text = read_file(path);
  if (!text) {
    const std::string reason = strerror(errno);
    sources.report_text("jq: error loading module " + path + ": " + reason + "\n\n");
    return {};
  }
  File file = Parser(arena, sources, sources.add_file(path, std::move(*text))).file();
  if (file.body && !sources.has_errors()) {
    const auto* define = std::get_if<ast::Define>(&file.body->node);
    sources.report((define ? define->body : file.body)->span,
                   "library should only have function definitions, not a main expression");
  }
  return file;
}

}  // namespace jqj::frontend
