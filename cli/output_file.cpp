#include "cli/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace jqj::cli {
namespace {

// Closes `file`, which may be a failed `open`.
bool write_and_close(int file, std::string_view bytes) {
  if (file < 0) return false;
  while (!bytes.empty()) {
    ssize_t written = write(file, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) break;
    if (written > 0) bytes.remove_prefix(written);
  }
  return close(file) == 0 && bytes.empty();
}

bool replace(const std::string& path, std::string_view bytes, bool executable) {
  char resolved[PATH_MAX];
  std::string destination = realpath(path.c_str(), resolved) ? resolved : path;
  std::string temporary = destination + ".XXXXXX";
  int file = mkstemp(temporary.data());
  if (file < 0) return false;
  mode_t mask = umask(0);
  umask(mask);
  bool done = write_and_close(file, bytes) && chmod(temporary.c_str(), (executable ? 0777 : 0666) & ~mask) == 0 &&
              rename(temporary.c_str(), destination.c_str()) == 0;
  int cause = errno;
  if (!done) unlink(temporary.c_str());
  errno = cause;
  return done;
}

}  // namespace

std::string write_whole_file(const std::string& path, std::string_view bytes, bool executable) {
  struct stat existing = {};
  bool is_special = stat(path.c_str(), &existing) == 0 && !S_ISREG(existing.st_mode);
  bool done = is_special ? write_and_close(open(path.c_str(), O_WRONLY), bytes) : replace(path, bytes, executable);
  return done ? "" : "cannot write " + path + ": " + std::strerror(errno);
}

}  // namespace jqj::cli
