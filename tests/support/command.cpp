// Starts a command in a temporary folder and collects its output through pipes.
#include "tests/support/command.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string_view>
#include <system_error>
#include <utility>

namespace jqj::test {
namespace {

using Clock = std::chrono::steady_clock;

#ifdef JQ_SANITIZED
constexpr bool kCanCapMemory = false;
#else
constexpr bool kCanCapMemory = true;
#endif

void require(bool succeeded, const std::string& what) {
  if (!succeeded) throw std::system_error(errno, std::generic_category(), what);
}

std::vector<std::string> environment_of(const Command& command, const std::string& home) {
  const char* path = std::getenv("PATH");
  std::map<std::string, std::string> variables = command.env;
  variables.insert({{"PATH", path ? path : "/usr/bin:/bin"}, {"LC_ALL", "C.UTF-8"}, {"TZ", "UTC"}, {"HOME", home}});
  std::vector<std::string> entries;
  entries.reserve(variables.size());
  for (const auto& [name, value] : variables) entries.push_back(std::string(name).append("=").append(value));
  return entries;
}

std::vector<char*> pointers_to(const std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (const std::string& word : words) pointers.push_back(const_cast<char*>(word.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

// A running command. `streams` holds our ends of its three standard streams, or -1 for one that is closed.
struct Child {
  pid_t id;
  std::array<pollfd, 3> streams;
};

Child start(const Command& command, const std::string& folder) {
  const std::vector<std::string> environment = environment_of(command, folder);
  const std::vector<char*> argv = pointers_to(command.args);
  const std::vector<char*> envp = pointers_to(environment);
  int in[2], out[2], err[2];
  require(pipe2(in, O_CLOEXEC) == 0 && pipe2(out, O_CLOEXEC) == 0 && pipe2(err, O_CLOEXEC) == 0, "pipe");

  const pid_t id = fork();
  require(id >= 0, "fork");
  if (id == 0) {
    setpgid(0, 0);
    std::signal(SIGPIPE, SIG_DFL);
    dup2(in[0], STDIN_FILENO);
    dup2(out[1], STDOUT_FILENO);
    dup2(err[1], STDERR_FILENO);
    const rlimit cap = {command.memory_mib << 20, command.memory_mib << 20};
    if (kCanCapMemory && command.memory_mib != 0) setrlimit(RLIMIT_AS, &cap);
    if (chdir(folder.c_str()) == 0) execvpe(argv[0], argv.data(), envp.data());
    _exit(127);
  }
  // Both sides set the group, so that it exists whichever runs first.
  setpgid(id, id);
  for (const int theirs : {in[0], out[1], err[1]}) close(theirs);
  fcntl(in[1], F_SETFL, O_NONBLOCK);
  return {id, {{{in[1], POLLOUT, 0}, {out[0], POLLIN, 0}, {err[0], POLLIN, 0}}}};
}

void close_stream(pollfd& stream) {
  if (stream.fd >= 0) close(std::exchange(stream.fd, -1));
}

void feed(pollfd& stream, std::string_view& rest) {
  if (stream.revents == 0) return;
  const ssize_t count = write(stream.fd, rest.data(), rest.size());
  if (count > 0) rest.remove_prefix(count);
  if (rest.empty() || (count < 0 && errno != EAGAIN)) close_stream(stream);
}

void collect(pollfd& stream, std::string& text) {
  if (stream.revents == 0) return;
  char block[1 << 16];
  const ssize_t count = read(stream.fd, block, sizeof block);
  if (count > 0) {
    text.append(block, count);
  } else {
    close_stream(stream);
  }
}

// Exchanges data until the child closes its output or `deadline` passes.
Outcome converse(Child& child, std::string_view input, Clock::time_point deadline) {
  Outcome outcome;
  auto& [in, out, err] = child.streams;
  while (!outcome.timed_out && (out.fd >= 0 || err.fd >= 0)) {
    if (poll(child.streams.data(), child.streams.size(), 100) > 0) {
      feed(in, input);
      collect(out, outcome.out);
      collect(err, outcome.err);
    }
    outcome.timed_out = Clock::now() > deadline;
  }
  return outcome;
}

}  // namespace

TemporaryFolder::TemporaryFolder() : path_(std::filesystem::temp_directory_path() / "jqj-test-XXXXXX") {
  require(mkdtemp(path_.data()) != nullptr, path_);
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

void TemporaryFolder::write(const std::string& name, const std::string& content) const {
  const std::filesystem::path target = path(name);
  std::filesystem::create_directories(target.parent_path());
  std::ofstream file(target, std::ios::binary);
  require(!(file << content).flush().fail(), name);
}

std::string TemporaryFolder::read(const std::string& name) const {
  const std::ifstream file(path(name), std::ios::binary);
  require(file.is_open(), name);
  std::ostringstream content;
  content << file.rdbuf();
  return content.str();
}

Outcome run(const Command& command, const TemporaryFolder& folder) {
  // A command may exit without reading its input.
  std::signal(SIGPIPE, SIG_IGN);
  for (const auto& [name, content] : command.files) folder.write(name, content);
  Child child = start(command, folder.path());
  Outcome outcome = converse(child, command.input, Clock::now() + std::chrono::seconds(command.seconds));
  if (outcome.timed_out) kill(-child.id, SIGKILL);
  for (pollfd& stream : child.streams) close_stream(stream);

  int status = 0;
  require(waitpid(child.id, &status, 0) == child.id, "waitpid");
  outcome.status = WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
  return outcome;
}

Outcome run(const Command& command) { return run(command, TemporaryFolder()); }

Outcome run_jqj(Command command, const TemporaryFolder& folder) {
  command.args.insert(command.args.begin(), JQJ_PATH);
  if (*JQJ_EMULATOR) command.args.insert(command.args.begin(), JQJ_EMULATOR);
  return run(command, folder);
}

Outcome run_jqj(Command command) { return run_jqj(std::move(command), TemporaryFolder()); }

}  // namespace jqj::test
