#include "runtime/command/output/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "runtime/command/output/cells.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/text/utf8.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

// The files share the memory equally. With very many, the busy ones take more than their share until it runs out.
enum { SMALLEST_WRITE = 16 << 10, LARGEST_WRITE = 256 << 10, SHARED_MEMORY = 32 << 20, MOST_MEMORY = 64 << 20 };
enum { CACHE_LINE = 64, MOST_PREFETCHED = 512 };

typedef struct file {
  jq_value name;
  jq_buffer unwritten;
  uint64_t size;  // With what is unwritten.
  bool is_lost;
} file;

struct jq_folder {
  const char* path;
  int descriptor;
  jq_progress* progress;
  jq_value numbers;  // An object, by each spelling of a name.
  jq_buffer files;
  jq_buffer busy;  // The numbers of those that have a buffer, as uint32_t.
  size_t memory;   // Of those buffers.
  size_t write_size;
  bool has_lost_file;
};

static size_t file_count(const jq_folder* self) { return self->files.length / sizeof(file); }
static file* file_at(const jq_folder* self, size_t number) { return (file*)self->files.bytes + number; }

// The part of `name` from `start` up to the next slash.
static jq_text part_at(jq_text name, size_t start) {
  size_t end = start;
  while (end < name.length && name.bytes[end] != '/') end++;
  return (jq_text){name.bytes + start, end - start};
}

static bool leads_nowhere(jq_text part) { return part.length == 0 || (part.length == 1 && part.bytes[0] == '.'); }

const char* jq_fault_of_name(jq_text name) {
  if (name.length >= PATH_MAX) return "is too long";
  for (const char* cursor = name.bytes; cursor < name.bytes + name.length; cursor++) {
    const char* character = cursor;
    bool is_usual = *cursor >= ' ' && *cursor <= '~';
    if (!is_usual && !jq_utf8_is_continuation(*cursor) && jq_is_control(jq_utf8_next(&character)))
      return "has a control character";
  }
  if (name.length > 0 && name.bytes[0] == '/') return "starts with a slash, and so would leave the folder";
  jq_text part = {0};
  for (size_t start = 0; start <= name.length; start += part.length + 1) {
    part = part_at(name, start);
    if (part.length == 2 && memcmp(part.bytes, "..", 2) == 0) return "has \"..\", and so could leave the folder";
    if (part.length > NAME_MAX) return "is too long";
  }
  return leads_nowhere(part) ? "names no file" : NULL;
}

// Makes the folders that `path` passes through. If one cannot be made, using the path will say why.
static void make_parents(int base, char* path) {
  for (char* slash = path; *slash && (slash = strchr(slash + 1, '/'));) {
    *slash = '\0';
    mkdirat(base, path, ACCESSPERMS);
    *slash = '/';
  }
}

// Returns 0 or an errno.
static int make_empty_folder(const char* path) {
  char* copy = jq_require_memory(strdup(path));
  make_parents(AT_FDCWD, copy);
  free(copy);
  if (mkdir(path, ACCESSPERMS) == 0) return 0;
  DIR* listing = errno == EEXIST ? opendir(path) : NULL;
  if (!listing) return errno;
  int error = 0;
  for (const struct dirent* entry; !error && (entry = readdir(listing));) {
    if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) error = ENOTEMPTY;
  }
  closedir(listing);
  return error;
}

jq_folder* jq_folder_open(const char* path, jq_progress* progress) {
  int error = make_empty_folder(path);
  int descriptor = error ? -1 : open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) {
    fprintf(
        stderr, "jq: error: cannot split into %s: %s\n", path,
        error == ENOTEMPTY ? "it is not empty, and --split-into overwrites nothing" : strerror(error ? error : errno));
    return NULL;
  }
  jq_folder* self = jq_require_memory(malloc(sizeof *self));
  *self = (jq_folder){path, descriptor, progress, jq_empty_object()};
  return self;
}

void jq_folder_free(jq_folder* self) {
  for (size_t i = 0; i < file_count(self); i++) {
    jq_release(file_at(self, i)->name);
    jq_buffer_free(&file_at(self, i)->unwritten);
  }
  jq_release(self->numbers);
  jq_buffer_free(&self->files);
  jq_buffer_free(&self->busy);
  close(self->descriptor);
  free(self);
}

static char* path_of(const file* named, char path[PATH_MAX]) {
  *(char*)mempcpy(path, jq_string_text(&named->name).bytes, jq_string_length(named->name)) = '\0';
  return path;
}

static void report(const jq_folder* self, const char* path, const char* reason) {
  jq_progress_hide(self->progress);
  fprintf(stderr, "jq: error: cannot write %s/%s: %s\n", self->path, path, reason);
}

__attribute__((noreturn)) static void fail(const jq_folder* self, const char* path, int error) {
  report(self, path, strerror(error));
  _exit(JQ_EXIT_SYSTEM);
}

static void create(jq_folder* self, file* made) {
  enum { FLAGS = O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC };
  char path[PATH_MAX];
  int descriptor = openat(self->descriptor, path_of(made, path), FLAGS, DEFFILEMODE);
  if (descriptor < 0 && errno == ENOENT) {
    make_parents(self->descriptor, path);
    descriptor = openat(self->descriptor, path, FLAGS, DEFFILEMODE);
  }
  int error = descriptor < 0 ? errno : 0;
  if (!error) {
    close(descriptor);
  } else if (error == EEXIST || error == ENOTDIR) {
    report(self, path, "its name clashes with an earlier one, so its values are left out");
  } else if (error == ENAMETOOLONG || error == EINVAL || error == EILSEQ) {
    report(self, path, "the file system refuses its name, so its values are left out");
  } else {
    fail(self, path, error);
  }
  made->is_lost = error != 0;
  self->has_lost_file |= made->is_lost;
}

// The spelling with no part that leads nowhere, such as a/b for ./a//b.
static jq_value shortest_spelling(jq_text name) {
  jq_buffer shortest = jq_scratch();
  for (size_t start = 0; start < name.length; start += part_at(name, start).length + 1) {
    jq_text part = part_at(name, start);
    if (leads_nowhere(part)) continue;
    if (shortest.length > 0) jq_buffer_push(&shortest, '/');
    jq_buffer_append(&shortest, part.bytes, part.length);
  }
  return jq_scratch_to_string(&shortest);
}

// Returns the number of the file, which may be known by another spelling.
static jq_value add_name(jq_folder* self, jq_value spelling) {
  jq_value name = shortest_spelling(jq_string_text(&spelling)), number = jq_object_get(self->numbers, name);
  if (jq_is(number, JQ_NULL)) {
    number = jq_number((double)file_count(self));
    self->numbers = jq_object_set(self->numbers, name, number);
    jq_buffer_append(&self->files, (const char*)&(file){jq_retain(name)}, sizeof(file));
    create(self, file_at(self, file_count(self) - 1));
    self->write_size = LARGEST_WRITE;
    while (self->write_size > SMALLEST_WRITE && self->write_size * file_count(self) > SHARED_MEMORY)
      self->write_size /= 2;
  }
  jq_release(name);
  self->numbers = jq_object_set(self->numbers, spelling, number);
  return number;
}

uint32_t jq_folder_file(jq_folder* self, jq_text name) {
  jq_value spelling = jq_string(name.bytes, name.length), number = jq_object_get(self->numbers, spelling);
  if (jq_is(number, JQ_NULL)) number = add_name(self, spelling);
  jq_release(spelling);
  return (uint32_t)jq_number_value(number);
}

// Returns 0 or an errno.
static int write_all(int descriptor, jq_text text) {
  for (size_t done = 0; done < text.length;) {
    ssize_t count = write(descriptor, text.bytes + done, text.length - done);
    if (count < 0 && errno != EINTR) return errno;
    if (count > 0) done += count;
  }
  return 0;
}

static void flush_file(const jq_folder* self, file* flushed) {
  jq_buffer* buffer = &flushed->unwritten;
  if (buffer->length == 0) return;
  char path[PATH_MAX];
  int descriptor = openat(self->descriptor, path_of(flushed, path), O_WRONLY | O_APPEND | O_NOFOLLOW | O_CLOEXEC);
  int error = descriptor < 0 ? errno : write_all(descriptor, (jq_text){buffer->bytes, buffer->length});
  if (error || close(descriptor) != 0) fail(self, path, error ? error : errno);
  buffer->length = 0;
}

void jq_folder_flush(jq_folder* self) {
  for (size_t i = 0; i < self->busy.length / sizeof(uint32_t); i++) {
    file* busy = file_at(self, ((const uint32_t*)self->busy.bytes)[i]);
    flush_file(self, busy);
    jq_buffer_free(&busy->unwritten);
  }
  self->busy.length = self->memory = 0;
}

static void add_to_buffer(jq_folder* self, uint32_t number, jq_text text) {
  jq_buffer* buffer = &file_at(self, number)->unwritten;
  size_t needed = buffer->length + text.length;
  if (needed > buffer->capacity) {
    // Doubling all the way would leave as much memory unused as is used.
    bool is_busy = needed > SMALLEST_WRITE / 4 && self->write_size * file_count(self) <= SHARED_MEMORY;
    size_t capacity = is_busy && needed <= self->write_size ? self->write_size : 2 * needed;
    if (buffer->capacity == 0) jq_buffer_append(&self->busy, (const char*)&number, sizeof number);
    self->memory += capacity - buffer->capacity;
    buffer->bytes = jq_reallocate(buffer->bytes, buffer->capacity, capacity);
    buffer->capacity = capacity;
  }
  char* end = mempcpy(buffer->bytes + buffer->length, text.bytes, text.length);
  buffer->length = needed;
  // The buffers together are too large for the cache, and the next text is likely to be as long.
  for (size_t ahead = 0; ahead < text.length && ahead < MOST_PREFETCHED; ahead += CACHE_LINE)
    __builtin_prefetch(end + ahead + CACHE_LINE, 1);
}

// Writes end at multiples of their size, so that the kernel can give each one large page instead of several small ones.
void jq_folder_append(jq_folder* self, uint32_t number, jq_text text) {
  file* target = file_at(self, number);
  while (text.length > 0 && !target->is_lost) {
    size_t room = self->write_size - (target->size & (self->write_size - 1));
    size_t taken = text.length < room ? text.length : room;
    add_to_buffer(self, number, (jq_text){text.bytes, taken});
    target->size += taken;
    if (taken == room) flush_file(self, target);
    text = (jq_text){text.bytes + taken, text.length - taken};
  }
  if (self->memory > MOST_MEMORY) jq_folder_flush(self);
}

bool jq_folder_has_lost_file(const jq_folder* self) { return self->has_lost_file; }
