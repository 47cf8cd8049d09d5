#include "runtime/execution/threads/resources.h"
#include "runtime/core/base/stack.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// A mounted hierarchy of control groups. Its strings point into a line of /proc/self/mountinfo.
typedef struct hierarchy {
  const char* controller;  // "cpu" or "memory".
  bool is_version_2;
  const char* top_group;  // The group that appears at the mount point.
  const char* mount_point;
} hierarchy;

static uint64_t least(uint64_t a, uint64_t b) { return a < b ? a : b; }

static FILE* open_in(const char* folder, const char* name) {
  char path[PATH_MAX];
  return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
}

// The word at `index` in a short file as a number, or 0 if it is missing or is not one.
static long long read_number(const char* folder, const char* name, int index) {
  char text[64] = "";
  FILE* file = open_in(folder, name);
  if (!file) return 0;
  fread(text, 1, sizeof text - 1, file);
  fclose(file);
  char* rest = text;
  while (index-- > 0) strsep(&rest, " ");
  return rest ? strtoll(rest, NULL, 10) : 0;
}

// A group with no quota has "max" in version 2, and -1 in version 1.
static uint64_t cores_of_group(const char* folder, bool is_version_2) {
  long long quota = read_number(folder, is_version_2 ? "cpu.max" : "cpu.cfs_quota_us", 0);
  if (quota <= 0) return UINT64_MAX;
  long long period = is_version_2 ? read_number(folder, "cpu.max", 1) : read_number(folder, "cpu.cfs_period_us", 0);
  return period > 0 ? (quota - 1) / period + 1 : UINT64_MAX;
}

static uint64_t quota_of_group(const char* folder, const hierarchy* mount) {
  if (strcmp(mount->controller, "cpu") == 0) return cores_of_group(folder, mount->is_version_2);
  long long bytes = read_number(folder, mount->is_version_2 ? "memory.max" : "memory.limit_in_bytes", 0);
  return bytes > 0 ? (uint64_t)bytes : UINT64_MAX;
}

// The tightest quota from `group` up to the top of the mount. A mount that does not show the group has none.
static uint64_t quota_with_ancestors(const char* root, const hierarchy* mount, const char* group) {
  size_t top_length = strcmp(mount->top_group, "/") == 0 ? 0 : strlen(mount->top_group);
  if (strncmp(group, mount->top_group, top_length) != 0) return UINT64_MAX;
  const char* below_top = group + top_length;
  if (*below_top != '/' && *below_top != '\0') return UINT64_MAX;
  char folder[PATH_MAX];
  if (snprintf(folder, sizeof folder, "%s%s%s/", root, mount->mount_point, below_top) >= PATH_MAX) return UINT64_MAX;
  char* end_of_mount_point = folder + strlen(root) + strlen(mount->mount_point);
  uint64_t quota = UINT64_MAX;
  for (char* slash; (slash = strrchr(end_of_mount_point, '/'));) {
    *slash = '\0';
    quota = least(quota, quota_of_group(folder, mount));
  }
  return quota;
}

// Takes the comma-separated list apart.
static bool lists(char* controllers, const char* wanted) {
  while (controllers) {
    if (strcmp(strsep(&controllers, ",\n"), wanted) == 0) return true;
  }
  return false;
}

// Each line of /proc/self/cgroup is ID:CONTROLLERS:GROUP. That of version 2 lists no controllers.
static uint64_t quota_in_hierarchy(const char* root, const hierarchy* mount) {
  FILE* memberships = open_in(root, "proc/self/cgroup");
  if (!memberships) return UINT64_MAX;
  uint64_t quota = UINT64_MAX;
  char* line = NULL;
  for (size_t capacity = 0; getline(&line, &capacity, memberships) > 0;) {
    char* rest = line;
    strsep(&rest, ":");
    char* controllers = strsep(&rest, ":");
    if (rest && (mount->is_version_2 ? !*controllers : lists(controllers, mount->controller))) {
      quota = quota_with_ancestors(root, mount, strsep(&rest, "\n"));
    }
  }
  free(line);
  fclose(memberships);
  return quota;
}

// mountinfo writes a space or a backslash in a path as a backslash and three octal digits.
static const char* unescape(char* path) {
  char* out = path;
  for (const char* in = path; *in; out++) {
    bool is_escape = *in == '\\' && strspn(in + 1, "01234567") >= 3;
    *out = (char)(is_escape ? (in[1] - '0') * 64 + (in[2] - '0') * 8 + (in[3] - '0') : *in);
    in += is_escape ? 4 : 1;
  }
  *out = '\0';
  return path;
}

// A line is `ID PARENT DEVICE TOP MOUNT_POINT ... - TYPE SOURCE OPTIONS`. Returns whether that mount can hold quotas.
static bool parse_mount(char* line, hierarchy* mount) {
  char* description = strstr(line, " - ");
  if (!description) return false;
  description += strlen(" - ");
  const char* type = strsep(&description, " ");
  strsep(&description, " ");
  mount->is_version_2 = strcmp(type, "cgroup2") == 0;
  if (!mount->is_version_2 && !(strcmp(type, "cgroup") == 0 && lists(description, mount->controller))) return false;
  for (int skipped = 0; skipped < 3; skipped++) strsep(&line, " ");
  char* top_group = strsep(&line, " ");
  if (!line) return false;
  mount->top_group = unescape(top_group);
  mount->mount_point = unescape(strsep(&line, " "));
  return true;
}

static uint64_t quota_of(const char* controller, const char* root) {
  FILE* mounts = open_in(root, "proc/self/mountinfo");
  if (!mounts) return UINT64_MAX;
  uint64_t quota = UINT64_MAX;
  char* line = NULL;
  for (size_t capacity = 0; getline(&line, &capacity, mounts) > 0;) {
    hierarchy mount = {controller};
    if (parse_mount(line, &mount)) quota = least(quota, quota_in_hierarchy(root, &mount));
  }
  free(line);
  fclose(mounts);
  return quota;
}

unsigned jq_cores_in_quota(const char* root) { return least(quota_of("cpu", root), UINT_MAX); }

uint64_t jq_memory_in_quota(const char* root) { return quota_of("memory", root); }

size_t jq_available_memory(void) {
  uint64_t physical = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
  // The threads' stacks may take two fifths of what `ulimit` allows.
  return least(least(physical, jq_memory_limit() / 5 * 3), jq_memory_in_quota(""));
}

unsigned jq_available_cores(void) {
  cpu_set_t set;
  unsigned cores = sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set) : sysconf(_SC_NPROCESSORS_ONLN);
  return least(cores, jq_cores_in_quota(""));
}
