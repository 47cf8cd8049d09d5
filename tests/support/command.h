// Runs a command as a user would, and reports what it did.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

namespace jqj::test {

// A new empty folder, removed with its contents on destruction. Methods throw std::system_error on failure.
class TemporaryFolder {
 public:
  TemporaryFolder();
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  const std::string& path() const { return path_; }
  std::string path(const std::string& name) const { return path_ + "/" + name; }

  // Creates the folders that `name` passes through.
  void write(const std::string& name, const std::string& content) const;
  std::string read(const std::string& name) const;

 private:
  std::string path_;
};

struct Command {
  // The program, which is searched for in PATH, then its arguments.
  std::vector<std::string> args;
  // Arrives through a pipe.
  std::string input;
  // Written into the working folder first.
  std::map<std::string, std::string> files;
  // Added to PATH, LC_ALL=C.UTF-8, TZ=UTC and HOME, which is the working folder. Nothing else is inherited.
  std::map<std::string, std::string> env;
  // A cap on address space, as `ulimit -v` sets; 0 for none. Ignored under sanitizers, which reserve terabytes.
  size_t memory_mib = 0;
  // After this long the command and its children are killed.
  int seconds = 60;
};

struct Outcome {
  std::string out;
  std::string err;
  // The exit status, or minus the number of the signal that ended the command.
  int status = 0;
  bool timed_out = false;
};

// Runs `command` in `folder`, or in a new one. A program that cannot be started gives status 127.
Outcome run(const Command& command, const TemporaryFolder& folder);
Outcome run(const Command& command);

// Runs this build's jqj with `command.args` as its arguments. JQJ_PATH and JQC_PATH name the commands, and
// JQJ_SOURCE_DIR the checkout.
Outcome run_jqj(Command command, const TemporaryFolder& folder);
Outcome run_jqj(Command command);

}  // namespace jqj::test
