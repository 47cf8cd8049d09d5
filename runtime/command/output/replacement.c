#include "runtime/command/output/replacement.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "runtime/command/output/metadata.h"
#include "runtime/input/io/source.h"

static const char temporary_name[] = "/.jqj-XXXXXX";

static struct {
  const char* path;  // As the user wrote it.
  char target[PATH_MAX];
  char temporary[PATH_MAX + sizeof temporary_name];
  struct stat original;
  int descriptor;
  atomic_bool exists;
} replacement;

void jq_abandon_replacement(void) {
  if (!atomic_exchange(&replacement.exists, false)) return;
  close(replacement.descriptor);
  unlink(replacement.temporary);
}

static void abandon_and_die(int number) {
  jq_abandon_replacement();
  signal(number, SIG_DFL);
  raise(number);
}

static void clean_up_on_signals(void) {
  static const int numbers[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE};
  for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
    if (signal(numbers[i], abandon_and_die) == SIG_IGN) signal(numbers[i], SIG_IGN);
  }
}

static bool refuse(const char* reason) {
  fprintf(stderr, "jq: error: cannot edit %s in place: %s\n", replacement.path, reason);
  jq_abandon_replacement();
  return false;
}

static bool is_compressed(const char* path) {
  jq_source* source = jq_source_open(path, JQ_SYNTAX_RAW, JQ_CHUNK_SIZE);
  bool has_archive = jq_settle_decoding(&source->decoding) && source->decoding.compression;
  jq_source_close(source);
  return has_archive;
}

static bool begin(void) {
  if (!realpath(replacement.path, replacement.target) || stat(replacement.target, &replacement.original) != 0) {
    return refuse(strerror(errno));
  }
  if (!S_ISREG(replacement.original.st_mode)) return refuse("it is not a regular file");
  if (is_compressed(replacement.target)) return refuse("it is compressed");
  int folder_length = (int)(strrchr(replacement.target, '/') - replacement.target);
  snprintf(replacement.temporary, sizeof replacement.temporary, "%.*s%s", folder_length, replacement.target,
           temporary_name);
  clean_up_on_signals();
  int descriptor = mkstemp(replacement.temporary);
  if (descriptor < 0) return refuse(strerror(errno));
  // If standard error is closed, the new file must not take its number, and so its messages.
  replacement.descriptor = fcntl(descriptor, F_DUPFD, STDERR_FILENO + 1);
  replacement.exists = true;
  int error = errno;
  close(descriptor);
  return replacement.descriptor >= 0 || refuse(strerror(error));
}

int jq_begin_replacement(const char* path) {
  replacement.path = path;
  return begin() ? replacement.descriptor : -1;
}

static bool is_unchanged(void) {
  const struct stat* then = &replacement.original;
  struct stat now;
  return stat(replacement.target, &now) == 0 && now.st_ino == then->st_ino && now.st_size == then->st_size &&
         now.st_mtim.tv_sec == then->st_mtim.tv_sec && now.st_mtim.tv_nsec == then->st_mtim.tv_nsec;
}

static bool put_in_place(jq_buffer* warnings) {
  int descriptor = replacement.descriptor;
  if (!jq_copy_metadata(replacement.target, descriptor, replacement.path, warnings) || fsync(descriptor) != 0) {
    return refuse(strerror(errno));
  }
  if (!is_unchanged()) return refuse("it changed while it was being read");
  if (rename(replacement.temporary, replacement.target) != 0) return refuse(strerror(errno));
  replacement.exists = false;
  close(descriptor);
  return true;
}

bool jq_commit_replacement(void) {
  jq_buffer warnings = {0};
  bool is_replaced = put_in_place(&warnings);
  if (is_replaced && warnings.length > 0) fwrite(warnings.bytes, 1, warnings.length, stderr);
  jq_buffer_free(&warnings);
  return is_replaced;
}
