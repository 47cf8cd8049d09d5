// The storage of backings, and finding members by key.
#include "runtime/core/value/view.h"

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/memory.h"

void jq_tape_grow(jq_tape* tape, size_t extra) {
  size_t needed = tape->length + extra + 1;
  size_t capacity = needed > 2 * tape->capacity ? needed : 2 * tape->capacity;
  tape->nodes = jq_reallocate(tape->nodes, tape->capacity * sizeof(jq_node), capacity * sizeof(jq_node));
  tape->capacity = capacity;
}

void jq_tape_free(jq_tape* tape) {
  jq_free(tape->nodes, tape->capacity * sizeof(jq_node));
  *tape = (jq_tape){0};
}

jq_backing* jq_backing_new(jq_text text, const jq_node* tape, size_t tape_length) {
  jq_backing* backing = jq_allocate(sizeof *backing);
  *backing = (jq_backing){1, text.length, tape_length, JQ_BORROWED, text.bytes, tape};
  return backing;
}

// In a detached backing the tape follows the text, and serves as its padding.
static size_t tape_offset(const jq_backing* backing) {
  return (backing->text_length + sizeof(jq_node) - 1) / sizeof(jq_node) * sizeof(jq_node);
}

static size_t detached_size(const jq_backing* backing) {
  size_t tape_size = backing->tape_length * sizeof(jq_node);
  return tape_offset(backing) + (tape_size > JQ_TEXT_PADDING ? tape_size : JQ_TEXT_PADDING);
}

void jq_backing_detach(jq_backing* backing) {
  char* block = jq_allocate(detached_size(backing));
  backing->text = memcpy(block, backing->text, backing->text_length);
  backing->tape = memcpy(block + tape_offset(backing), backing->tape, backing->tape_length * sizeof(jq_node));
  backing->storage = JQ_DETACHED;
}

static size_t adopted_text_size(const jq_backing* backing) { return (size_t)backing->text_length + JQ_TEXT_PADDING; }
static size_t adopted_tape_size(const jq_backing* backing) { return (backing->tape_length + 1) * sizeof(jq_node); }

jq_backing* jq_backing_adopt(jq_buffer* text, jq_tape* tape) {
  jq_backing* backing = jq_backing_new((jq_text){NULL, text->length}, NULL, tape->length);
  backing->storage = JQ_ADOPTED;
  backing->text = jq_reallocate(text->bytes, text->capacity, adopted_text_size(backing));
  backing->tape = jq_reallocate(tape->nodes, tape->capacity * sizeof(jq_node), adopted_tape_size(backing));
  *text = (jq_buffer){0};
  *tape = (jq_tape){0};
  return backing;
}

void jq_backing_free(jq_backing* backing) {
  if (backing->storage == JQ_DETACHED) jq_free((void*)backing->text, detached_size(backing));
  if (backing->storage == JQ_ADOPTED) {
    jq_free((void*)backing->text, adopted_text_size(backing));
    jq_free((void*)backing->tape, adopted_tape_size(backing));
  }
  jq_free(backing, sizeof *backing);
}

static bool key_is(jq_value view, const jq_node* member, jq_text wanted) {
  jq_text key = jq_key_text(jq_view_backing(view), *member);
  return key.length == wanted.length && memcmp(key.bytes, wanted.bytes, key.length) == 0;
}

static const jq_node* find_indexed(jq_value view, jq_text key, uint32_t fingerprint) {
  const jq_node* members = jq_view_children(view);
  const uint32_t* index = (const uint32_t*)(members + 2 * (size_t)jq_size(view));
  size_t mask = jq_view_index_slots(jq_size(view)) - 1;
  for (size_t slot = jq_view_index_hash(jq_size(view), fingerprint, key) & mask; index[slot];
       slot = (slot + 1) & mask) {
    const jq_node* member = members + 2 * (size_t)(index[slot] - 1);
    if (key_is(view, member, key)) return member;
  }
  return NULL;
}

// The first member from `member` on that has this fingerprint, or `end`.
static inline const jq_node* scan(const jq_node* member, const jq_node* end, uint32_t fingerprint) {
  while (member < end && (member->info & ~JQ_KEY_DECODED) != fingerprint) member += 2;
  return member;
}

__attribute__((noinline)) static const jq_node* find_slowly(jq_value view, jq_value key) {
  jq_text text = jq_string_text(&key);
  uint32_t fingerprint = jq_key_fingerprint(jq_ends_of_key(text), text.length);
  if (jq_size(view) > JQ_VIEW_SCAN_LIMIT) return find_indexed(view, text, fingerprint);
  const jq_node *member = jq_view_children(view), *end = member + 2 * (size_t)jq_size(view);
  for (; (member = scan(member, end, fingerprint)) < end; member += 2) {
    if (key_is(view, member, text)) return member;
  }
  return NULL;
}

// The key node of the member called `key`, or NULL. A short key is compared in two words, and the first member with its
// fingerprint is nearly always the one.
JQ_ALWAYS_INLINE const jq_node* find(jq_value view, jq_value key) {
  if (JQ_UNLIKELY(!jq_is_short_string(key) || jq_size(view) > JQ_VIEW_SCAN_LIMIT)) return find_slowly(view, key);
  size_t length = jq_string_length(key);
  jq_key_ends wanted = {key.head >> 16 | key.body << 48, 0};
  if (length > sizeof wanted.first)
    wanted.last = wanted.first >> 8 * (length - 8) | key.body >> 16 << 8 * (16 - length);
  const jq_node *member = jq_view_children(view), *end = member + 2 * (size_t)jq_size(view);
  member = scan(member, end, jq_key_fingerprint(wanted, length));
  if (member == end) return NULL;
  if (JQ_UNLIKELY(member->info & JQ_KEY_DECODED)) return find_slowly(view, key);
  jq_key_ends found = jq_ends_of_key((jq_text){jq_view_backing(view)->text + member->offset, length});
  return JQ_LIKELY(found.first == wanted.first && found.last == wanted.last) ? member : find_slowly(view, key);
}

int64_t jq_view_find(jq_value view, jq_value key) {
  const jq_node* member = find(view, key);
  return member ? (member - jq_view_children(view)) / 2 : -1;
}

jq_value jq_view_get(jq_value view, jq_value key, jq_value missing) {
  const jq_node* member = find(view, key);
  return member ? jq_node_value(view.head, member[1]) : missing;
}
