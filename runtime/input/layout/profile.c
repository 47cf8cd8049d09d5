#include "runtime/input/layout/profile.h"

#include <stdlib.h>

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/base/wide.h"
#include "runtime/core/json/number_syntax.h"
#include "runtime/core/text/escapes.h"

enum {
  ARENA_SIZE = 2 << 20,
  BUCKETS = 4096,
  MOST_KEYS = 1024,  // At one path.
  MOST_TRANSITIONS = 96,
  DEEPEST = 16,
};

struct jq_profile {
  jq_path_profile root;
  jq_key_profile* buckets[BUCKETS];
  size_t used;
  _Alignas(8) char arena[];
};

jq_profile* jq_profile_new(void) {
  return memset(jq_require_memory(malloc(sizeof(jq_profile) + ARENA_SIZE)), 0, sizeof(jq_profile));
}

void jq_profile_free(jq_profile* profile) { free(profile); }

const jq_path_profile* jq_profile_root(const jq_profile* profile) { return &profile->root; }

bool jq_profile_is_full(const jq_profile* profile) {
  return profile->used > ARENA_SIZE - ARENA_SIZE / 64 || profile->root.key_count == MOST_KEYS;
}

bool jq_has_data_keys(const jq_path_profile* path) {
  enum { FEWEST_OBJECTS = 32 };
  return path->counts[JQ_GUESS_OBJECT] >= FEWEST_OBJECTS && path->new_members > path->members - path->members / 4;
}

static void halve(uint32_t* count) { *count -= *count > 2 ? *count / 2 : 0; }

static void age_transitions(jq_transition* list) {
  for (; list; list = list->other) halve(&list->count);
}

static void age_path(jq_path_profile* path) {
  if (!path) return;
  for (jq_guess guess = 0; guess < JQ_GUESS_NOTHING; guess++) halve(&path->counts[guess]);
  path->odd_strings /= 2;
  path->odd_numbers /= 2;
  path->respelt_strings /= 2;
  path->bytes /= 2;
  path->members /= 2;
  path->new_members /= 2;
  age_transitions(path->first_transitions);
  for (jq_key_profile* key = path->keys; key; key = key->other) {
    halve(&key->count);
    age_transitions(key->transitions);
    age_path(key->value);
  }
  age_path(path->others);
  age_path(path->element);
}

void jq_profile_age(jq_profile* profile) { age_path(&profile->root); }

// Zeroed memory, or NULL once the profile is full. What then cannot be noted is simply not learned.
static void* allocate(jq_profile* profile, size_t size) {
  size = (size + 7) & ~(size_t)7;
  if (profile->used + size > ARENA_SIZE) return NULL;
  profile->used += size;
  return memset(profile->arena + profile->used - size, 0, size);
}

static const char* skip_space(const char* text) {
  while (jq_is_whitespace(*text)) text++;
  return text;
}

static const char* skip_string(const char* text) {
  for (text++;; text += JQ_WIDE) {
    uint32_t found;
    while ((found = jq_equal_bits(text, '"') | jq_equal_bits(text, '\\'))) {
      text += __builtin_ctz(found);
      if (*text == '"') return text + 1;
      text += 2;
    }
  }
}

static bool is_plain(jq_text spelling) {
  return !memchr(spelling.bytes, '\\', spelling.length) && !memchr(spelling.bytes, JQ_DELETE, spelling.length);
}

// The profile of the key that is spelt from `quote` up to `end`, or NULL if it gets none.
static jq_key_profile* profile_of_key(jq_profile* profile, jq_path_profile* path, const char* quote, const char* end) {
  jq_text text = {quote + 1, end - quote - 2};
  if (!path || text.length > JQ_LONGEST_EDGE) return NULL;
  path->members++;
  uint32_t fingerprint = jq_key_fingerprint(jq_ends_of_key(text), text.length);
  jq_key_profile** bucket = &profile->buckets[(jq_key_slot(fingerprint) + (uintptr_t)path / 8) % BUCKETS];
  for (jq_key_profile* key = *bucket; key; key = key->same_hash) {
    if (key->owner == path && key->fingerprint == fingerprint && !memcmp(key->text, text.bytes, text.length))
      return key;
  }

  path->new_members++;
  path->has_odd_key |= !is_plain(text);
  // At the root, new keys may always be those of a new kind of record.
  bool is_data = path != &profile->root && jq_has_data_keys(path);
  if (is_data || path->key_count == MOST_KEYS || !is_plain(text)) return NULL;
  jq_key_profile* key = allocate(profile, sizeof *key + text.length + sizeof(uint64_t));
  jq_path_profile* value = allocate(profile, sizeof *value);
  if (!key || !value) return NULL;
  *key = (jq_key_profile){path->keys, *bucket, path, value, .position = path->key_count++, .fingerprint = fingerprint};
  memcpy(key->text, text.bytes, text.length);
  return path->keys = *bucket = key;
}

// `list` is NULL after a key with no profile.
static void note_transition(jq_profile* profile, jq_transition** list, jq_text text, size_t key_start,
                            jq_key_profile* to) {
  if (!list || text.length > JQ_LONGEST_EDGE) return;
  size_t count = 0;
  jq_transition** rarest = list;
  for (; *list; list = &(*list)->other, count++) {
    jq_transition* known = *list;
    if (known->count < (*rarest)->count) rarest = list;
    if (known->to != to || known->length != text.length || memcmp(known->text, text.bytes, text.length) != 0) continue;
    known->count++;
    return;
  }
  if (!(*list = allocate(profile, sizeof **list + text.length))) return;
  **list = (jq_transition){NULL, to, 1, text.length, key_start};
  memcpy((*list)->text, text.bytes, text.length);
  if (count == MOST_TRANSITIONS) *rarest = (*rarest)->other;
}

// These three return the end of the value. With no `path`, they only skip it.
static const char* add_value(jq_profile* profile, jq_path_profile* path, const char* text, unsigned depth);

static const char* add_object(jq_profile* profile, jq_path_profile* path, const char* text, unsigned depth) {
  jq_transition** transitions = path ? &path->first_transitions : NULL;
  uint32_t size = 0;
  const char* next;
  for (text++; *(next = skip_space(text)) != '}'; size++) {
    const char* quote = skip_space(next + (*next == ','));
    const char* key_end = skip_string(quote);
    const char* value = skip_space(skip_space(key_end) + 1);
    jq_key_profile* key = profile_of_key(profile, path, quote, key_end);
    if (key) {
      key->count++;
      note_transition(profile, transitions, (jq_text){text, value - text}, quote + 1 - text, key);
    }
    if (path && !key && !path->others) path->others = allocate(profile, sizeof *path);
    if (path) path->is_spaced |= quote - text > (size > 0) || value - key_end > 1;
    transitions = key ? &key->transitions : NULL;
    text = add_value(profile, key ? key->value : path ? path->others : NULL, value, depth + 1);
  }
  note_transition(profile, transitions, (jq_text){text, next + 1 - text}, 0, NULL);
  if (path && size > path->most_members) path->most_members = size;
  return next + 1;
}

static const char* add_array(jq_profile* profile, jq_path_profile* path, const char* text, unsigned depth) {
  if (path && !path->element) path->element = allocate(profile, sizeof *path);
  uint32_t size = 0;
  bool is_spaced = false;
  for (text++; *text != ']';) {
    if (jq_is_whitespace(*text) || *text == ',') {
      is_spaced |= *text++ != ',';
    } else {
      text = add_value(profile, path ? path->element : NULL, text, depth + 1);
      size++;
    }
  }
  if (path) path->is_spaced |= is_spaced;
  if (path && size > path->most_elements) path->most_elements = size;
  return text + 1;
}

static const char* add_value(jq_profile* profile, jq_path_profile* path, const char* text, unsigned depth) {
  if (depth > DEEPEST) path = NULL;
  const char* end;
  jq_guess guess;
  if (*text == '{' || *text == '[') {
    guess = *text == '{' ? JQ_GUESS_OBJECT : JQ_GUESS_ARRAY;
    end = (*text == '{' ? add_object : add_array)(profile, path, text, depth);
  } else if (*text == '"') {
    end = skip_string(text);
    guess = JQ_GUESS_STRING;
    int flags = memchr(text, '\\', end - text) ? jq_spelling_flags((jq_text){text + 1, end - text - 2}) : 0;
    if (path && flags) path->odd_strings++;
    if (path && flags & JQ_NODE_RESPELT) path->respelt_strings++;
  } else if ((end = jq_skip_named_number(text + (*text == '-')))) {
    guess = JQ_GUESS_NUMBER;
    if (path) path->odd_numbers++;
  } else {
    for (end = text; jq_is_digit(*end);) end++;
    guess = *text > '9' ? JQ_GUESS_KEYWORD : jq_ends_word(*end) ? JQ_GUESS_INTEGER : JQ_GUESS_NUMBER;
    bool has_exponent = false;
    for (; !jq_ends_word(*end); end++) has_exponent |= *end == 'e' || *end == 'E';
    if (path && guess == JQ_GUESS_NUMBER) path->odd_numbers += has_exponent || jq_is_tiny_number(text + (*text == '-'));
  }
  if (!path) return end;
  path->counts[guess]++;
  path->bytes += end - text;
  return end;
}

void jq_profile_add(jq_profile* profile, const char* record) { add_value(profile, &profile->root, record, 0); }
