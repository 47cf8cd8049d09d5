#include "cli/linker.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "cli/installation.h"
#include "cli/output_file.h"

namespace jqj::cli {
namespace {

constexpr const char* kAdvice = "On Debian or Ubuntu: apt-get install gcc libc6-dev. Or name a C compiler in $CC.";

// In the order in which they need each other.
constexpr const char* kArchives[] = {JQJ_ARCHIVES};

// $CC may hold options too, as it does for make.
std::vector<std::string> compiler_driver() {
  std::vector<std::string> words;
  const char* variable = std::getenv("CC");
  for (const char* rest = variable ? variable : ""; *(rest += std::strspn(rest, " \t"));) {
    rest += words.emplace_back(rest, std::strcspn(rest, " \t")).size();
  }
  if (words.empty()) words.emplace_back(JQJ_LINKER);
  return words;
}

// Returns what went wrong, or nothing.
std::string run(std::vector<std::string> command) {
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (std::string& word : command) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  pid_t child = 0;
  if (int cause = posix_spawnp(&child, arguments[0], nullptr, nullptr, arguments.data(), environ)) {
    return "cannot run " + command[0] + " to link the executable: " + std::strerror(cause) + "\n" + kAdvice;
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  if (status == 0) return "";
  return command[0] + " could not link the executable. It needs a linker and the static C library.\n" + kAdvice;
}

codegen::Outcome<std::string> read_file(const std::string& path) {
  std::FILE* file = std::fopen(path.c_str(), "rb");
  if (!file) return {{}, std::string("the linker wrote no executable: ") + std::strerror(errno)};
  codegen::Outcome<std::string> contents;
  char piece[1 << 16];
  while (size_t length = std::fread(piece, 1, sizeof piece, file)) contents.value.append(piece, length);
  if (std::ferror(file)) contents.error = std::string("cannot read what the linker wrote: ") + std::strerror(errno);
  std::fclose(file);
  return contents;
}

codegen::Outcome<std::string> link_files(const std::string& object, const std::string& executable) {
  std::vector<std::string> command = compiler_driver();
  command.insert(command.end(), {"-o", executable, object});
  for (const char* archive : kArchives) {
    std::string& path = command.emplace_back(support_file(archive));
    if (access(path.c_str(), R_OK) != 0) return {{}, "cannot read the runtime, " + path + ": " + std::strerror(errno)};
  }
  command.insert(command.end(), {JQJ_LINK_OPTIONS});
  std::string error = run(std::move(command));
  return error.empty() ? read_file(executable) : codegen::Outcome<std::string>{{}, error};
}

}  // namespace

codegen::Outcome<std::string> link_executable(std::string_view object) {
  const char* base = std::getenv("TMPDIR");
  std::string folder = std::string(base && *base ? base : "/tmp") + "/jqc-XXXXXX";
  if (!mkdtemp(folder.data())) return {{}, "cannot create " + folder + ": " + std::strerror(errno)};
  std::string object_path = folder + "/filter.o";
  std::string executable_path = folder + "/filter";
  codegen::Outcome<std::string> linked = {{}, write_whole_file(object_path, object, false)};
  if (linked.error.empty()) linked = link_files(object_path, executable_path);
  for (const std::string& path : {object_path, executable_path, folder}) std::remove(path.c_str());
  return linked;
}

}  // namespace jqj::cli
