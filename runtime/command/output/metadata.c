#include "runtime/command/output/metadata.h"

#include <endian.h>
#include <errno.h>
#include <linux/limits.h>
#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

enum { GROUP_SHIFT = 3 };
static const char posix_acl[] = "system.posix_acl_access";

typedef struct transfer {
  const char* original;
  int replacement;
  const char* name;
  jq_buffer* warnings;
  mode_t mode;  // What the replacement is to get.
  bool has_other_group;
  bool is_private;  // A rule of access was lost, so only the owner gets any.
} transfer;

typedef struct attribute_value {
  ssize_t size;  // Negative if it could not be read.
  _Alignas(struct posix_acl_xattr_entry) char bytes[XATTR_SIZE_MAX];
} attribute_value;

static void warn(const transfer* self, const char* what, const char* reason, const char* consequence) {
  jq_buffer_printf(self->warnings, "jq: warning: %s: could not keep %s (%s)%s\n", self->name, what, reason,
                   consequence);
}

static void make_private(transfer* self, const char* lost, const char* reason) {
  warn(self, lost, reason, ", so only the owner has access now");
  self->is_private = true;
}

// Only root may give a file away, but the group can often be kept all the same.
static void copy_ownership(transfer* self, const struct stat* wanted, const struct stat* present) {
  if (present->st_uid != wanted->st_uid && fchown(self->replacement, wanted->st_uid, -1) != 0) {
    warn(self, "the owner", strerror(errno), "");
    self->mode &= ~S_ISUID;
  }
  if (present->st_gid != wanted->st_gid && fchown(self->replacement, -1, wanted->st_gid) != 0) {
    warn(self, "the group", strerror(errno), ", so the group and others have only the access that both had");
    self->has_other_group = true;
    // Users move between the group and the others, in both directions.
    mode_t common = self->mode & (self->mode >> GROUP_SHIFT) & S_IRWXO;
    self->mode = (self->mode & ~(S_ISGID | S_IRWXG | S_IRWXO)) | common << GROUP_SHIFT | common;
  }
}

// The same narrowing for an ACL. A member of the new group may also be in a named one that is denied access.
static void narrow_for_other_group(attribute_value* acl) {
  struct posix_acl_xattr_entry* first = (void*)(acl->bytes + sizeof(struct posix_acl_xattr_header));
  struct posix_acl_xattr_entry* end = (void*)(acl->bytes + acl->size);
  unsigned common = S_IRWXO, in_named_groups = S_IRWXO;
  for (const struct posix_acl_xattr_entry* entry = first; entry < end; entry++) {
    unsigned tag = le16toh(entry->e_tag);
    if (tag == ACL_GROUP_OBJ || tag == ACL_MASK || tag == ACL_OTHER) common &= le16toh(entry->e_perm);
    if (tag == ACL_GROUP) in_named_groups &= le16toh(entry->e_perm);
  }
  for (struct posix_acl_xattr_entry* entry = first; entry < end; entry++) {
    if (le16toh(entry->e_tag) == ACL_GROUP_OBJ) entry->e_perm = htole16(common & in_named_groups);
    if (le16toh(entry->e_tag) == ACL_OTHER) entry->e_perm = htole16(common);
  }
}

// A security module labels each new file, and may forbid setting even the same label again.
static bool has_attribute(int descriptor, const char* key, const attribute_value* value) {
  attribute_value present;
  present.size = fgetxattr(descriptor, key, present.bytes, sizeof present.bytes);
  return present.size == value->size && memcmp(present.bytes, value->bytes, value->size) == 0;
}

// Returns false with errno set.
static bool copy_attribute(const transfer* self, const char* key) {
  attribute_value value;
  value.size = getxattr(self->original, key, value.bytes, sizeof value.bytes);
  if (value.size < 0) return false;
  if (self->has_other_group && strcmp(key, posix_acl) == 0) narrow_for_other_group(&value);
  return has_attribute(self->replacement, key, &value) ||
         fsetxattr(self->replacement, key, value.bytes, value.size, 0) == 0;
}

static bool starts_with(const char* key, const char* prefix) { return strncmp(key, prefix, strlen(prefix)) == 0; }

// POSIX's, or that of a network file system.
static bool is_acl(const char* key) { return starts_with(key, "system.") && strstr(key, "acl"); }

static bool is_digest_of_content(const char* key) {
  return strcmp(key, "security.ima") == 0 || strcmp(key, "security.evm") == 0;
}

static void copy_plain_attribute(transfer* self, const char* key) {
  if (is_digest_of_content(key) || copy_attribute(self, key)) return;
  if (starts_with(key, "security.")) {
    make_private(self, key, strerror(errno));
  } else {
    warn(self, key, strerror(errno), "");
  }
}

// Setting an ACL sets the permission bits too, and those must then stand: the group's are the ACL's mask.
static void copy_acl(transfer* self, const char* key) {
  struct stat status;
  if (self->has_other_group && strcmp(key, posix_acl) != 0) {
    make_private(self, "the ACL", "it was meant for another group");
  } else if (!copy_attribute(self, key) || fstat(self->replacement, &status) != 0) {
    make_private(self, "the ACL", strerror(errno));
  } else if (strcmp(key, posix_acl) == 0) {
    self->mode = (self->mode & ~ACCESSPERMS) | (status.st_mode & ACCESSPERMS);
  }
}

// The ACL comes last, since it opens the file to others and may take away the right to set the rest.
static void copy_attributes(transfer* self) {
  // What the folder's default ACL gave the new file would take effect along with the mode.
  if (fgetxattr(self->replacement, posix_acl, NULL, 0) > 0 && fremovexattr(self->replacement, posix_acl) != 0) {
    make_private(self, "the folder's default ACL out", strerror(errno));
  }
  char keys[XATTR_LIST_MAX];
  ssize_t size = listxattr(self->original, keys, sizeof keys);
  if (size < 0 && errno != ENOTSUP) make_private(self, "the extended attributes", strerror(errno));
  const char* end = keys + (size < 0 ? 0 : size);
  for (const char* key = keys; key < end; key += strlen(key) + 1) {
    if (!is_acl(key)) copy_plain_attribute(self, key);
  }
  for (const char* key = keys; key < end && !self->is_private; key += strlen(key) + 1) {
    if (is_acl(key)) copy_acl(self, key);
  }
}

// On NFS, setting even the same mode may rewrite the ACL.
static bool set_mode(int descriptor, mode_t mode) {
  struct stat status;
  return fstat(descriptor, &status) == 0 && ((status.st_mode & ALLPERMS) == mode || fchmod(descriptor, mode) == 0);
}

bool jq_copy_metadata(const char* original, int replacement, const char* name, jq_buffer* warnings) {
  struct stat wanted, present;
  if (stat(original, &wanted) != 0 || fstat(replacement, &present) != 0) return false;
  if (wanted.st_nlink > 1) {
    jq_buffer_printf(warnings, "jq: warning: %s: its other hard links keep the old content\n", name);
  }
  transfer self = {original, replacement, name, warnings, wanted.st_mode & ALLPERMS};
  copy_ownership(&self, &wanted, &present);
  copy_attributes(&self);
  return set_mode(replacement, self.is_private ? self.mode & S_IRWXU : self.mode);
}
