#include "runtime/core/base/temporary.h"

#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/vfs.h>
#include <unistd.h>

const char* jq_temporary_folder(void) {
  const char* folder = getenv("TMPDIR");
  if (folder && *folder) return folder;
  struct statfs system;
  bool is_in_memory = statfs("/tmp", &system) == 0 && (system.f_type == TMPFS_MAGIC || system.f_type == RAMFS_MAGIC);
  return is_in_memory && access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

int jq_open_temporary(void) {
  const char* folder = jq_temporary_folder();
  int file = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  char path[PATH_MAX];
  if (file < 0 && snprintf(path, sizeof path, "%s/jqj-XXXXXX", folder) < (int)sizeof path) {
    // Some file systems cannot make one without a name.
    file = mkostemp(path, O_CLOEXEC);
    if (file >= 0) unlink(path);
  }
  if (file < 0 || file > STDERR_FILENO) return file;
  // If a standard stream is closed, the file must not take its number.
  int moved = fcntl(file, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  close(file);
  return moved;
}
