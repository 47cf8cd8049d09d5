#include "cli/installation.h"

#include <unistd.h>

#include <climits>

namespace jqj::cli {

std::string executable_folder() {
  char path[PATH_MAX];
  ssize_t length = readlink("/proc/self/exe", path, sizeof path);
  if (length <= 0) return ".";
  std::string_view executable(path, length);
  return std::string(executable.substr(0, executable.rfind('/')));
}

std::string support_file(const std::string& name) {
  std::string folder = executable_folder();
  std::string beside = folder + "/lib/jqj/" + name;
  return access(beside.c_str(), F_OK) == 0 ? beside : folder + "/../lib/jqj/" + name;
}

}  // namespace jqj::cli
