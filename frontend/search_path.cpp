#include "frontend/search_path.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdlib>

namespace jqj::frontend {
namespace {

// `path` itself if there is nothing there.
std::string real_path(const std::string& path) {
  char resolved[PATH_MAX];
  return realpath(path.c_str(), resolved) ? resolved : path;
}

bool is_file(const std::string& path) {
  struct stat status{};
  return stat(path.c_str(), &status) == 0 && !S_ISDIR(status.st_mode);
}

std::string expand_home(const std::string& path) {
  const char* home = getenv("HOME");
  return home && path.starts_with("~/") ? home + path.substr(1) : path;
}

}  // namespace

std::vector<std::string> search_list(const Options& options) {
  if (!options.library_paths) return {"~/.jq", "$ORIGIN/../lib/jq", "$ORIGIN/../lib"};
  std::vector<std::string> folders = *options.library_paths;
  for (std::string& folder : folders) folder = real_path(folder);
  return folders;
}

std::string program_origin(const Options& options) {
  return real_path(options.program_folder.empty() ? "." : options.program_folder);
}

std::string expand_folder(const std::string& folder, const std::string& importer_folder,
                          const std::string& executable_folder) {
  constexpr std::string_view origin = "$ORIGIN/";
  if (folder.starts_with(origin)) return executable_folder + "/" + folder.substr(origin.size());
  if (folder == "." || folder.starts_with('/') || folder.starts_with("~/")) return expand_home(folder);
  return importer_folder + "/" + folder;
}

std::string check_module_name(const std::string& name) {
  if (name.find('\0') != std::string::npos) return "Module path contains a NUL byte";
  if (name.find('\\') != std::string::npos) {
    return "Modules must be named by relative paths using '/', not '\\' (" + name + ")";
  }
  std::string_view previous;
  for (size_t begin = 0; begin <= name.size(); begin += previous.size() + 1) {
    const std::string_view component = std::string_view(name).substr(begin, name.find('/', begin) - begin);
    if (component == "..") return "Relative paths to modules may not traverse to parent directories (" + name + ")";
    if (begin > 0 && component == previous) return "module names must not have equal consecutive components: " + name;
    previous = component;
  }
  return {};
}

std::optional<std::string> find_module(const std::string& name, std::string_view extension,
                                       const std::vector<std::string>& folders) {
  const std::string last_component = name.substr(name.rfind('/') + 1);
  for (const std::string& folder : folders) {
    for (const std::string& ending : {std::string(), std::string("/jq/main"), "/" + last_component}) {
      std::string path = folder;
      path.append("/").append(name).append(ending).append(extension);
      if (is_file(path)) return real_path(path);
    }
  }
  return std::nullopt;
}

std::optional<std::string> find_home_module() {
  const std::string path = expand_home("~/.jq");
  return is_file(path) ? std::optional(real_path(path)) : std::nullopt;
}

std::optional<std::string> read_file(const std::string& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return std::nullopt;
  std::optional<std::string> text = read_to_end(descriptor);
  const int error = errno;
  close(descriptor);
  errno = error;
  return text;
}

std::optional<std::string> read_to_end(int descriptor) {
  std::string text;
  char chunk[1 << 14];
  ssize_t count = 0;
  while ((count = read(descriptor, chunk, sizeof chunk)) > 0) text.append(chunk, count);
  return count == 0 ? std::optional(std::move(text)) : std::nullopt;
}

}  // namespace jqj::frontend
