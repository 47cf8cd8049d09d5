// Views: arrays and objects that are still validated input text, with a tape that says where their parts are.
//
// Only the JSON readers and the writer need this header. Everything else uses array.h and object.h, which treat a
// view like a built container.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/text/escapes.h"
#include "runtime/core/value/string.h"

JQ_BEGIN_C

// The children of a container are adjacent on the tape: a node for each element, or a key node and a value node for
// each member. No object on a tape repeats a key. Before the children stands the container's span. After the members
// of an object with more than JQ_VIEW_SCAN_LIMIT comes its index: see jq_view_index_slots.
//
//            offset                    info
//   scalar   where its text starts     kind | flags | length of the text << 5   (strings: without the quotes)
//   nested   its first child's index   kind | size << 5
//   key      where its text starts     jq_key_fingerprint | JQ_KEY_DECODED
//   span     where its text starts     length of the text, or 0 if `jq -c` would print other text
typedef struct jq_node {
  uint32_t offset;
  uint32_t info;
} jq_node;

enum {
  JQ_NODE_ESCAPED = JQ_SPELLING_ESCAPED,  // A string that has a backslash.
  JQ_NODE_RESPELT = JQ_SPELLING_RESPELT,  // A string or number that jq prints differently.
  JQ_NODE_LENGTH_SHIFT = 5,
  JQ_KEY_DECODED = 0x01,  // The key had escapes, and `offset` is the index of the node where its decoded bytes start.
  JQ_MAX_KEY = 0x7FFF,
  JQ_VIEW_SCAN_LIMIT = 64,
  JQ_VIEW_SLICED = 0x100,  // In a value's head: part of an array, with no span before it.
  JQ_TEXT_PADDING = 32,    // This many bytes can be read past the end of a backing's text.
};

JQ_INLINE jq_node jq_node_new(unsigned kind_and_flags, uint32_t offset, uint32_t length) {
  jq_node node = {offset, kind_and_flags | length << JQ_NODE_LENGTH_SHIFT};
  return node;
}

JQ_INLINE jq_kind jq_node_kind(jq_node node) { return (jq_kind)(node.info & JQ_TAG_KIND); }
JQ_INLINE uint32_t jq_node_length(jq_node node) { return node.info >> JQ_NODE_LENGTH_SHIFT; }
JQ_INLINE uint32_t jq_key_length(jq_node key) { return (uint16_t)key.info >> 1; }

// A growing run of nodes.
typedef struct jq_tape {
  jq_node* nodes;
  size_t length;
  size_t capacity;
} jq_tape;

void jq_tape_grow(jq_tape* tape, size_t extra);
void jq_tape_free(jq_tape* tape);

// Returns the end of the tape, with room for `extra` nodes. The caller adds what it writes to `length`.
JQ_INLINE jq_node* jq_tape_reserve(jq_tape* tape, size_t extra) {
  if (JQ_UNLIKELY(tape->capacity - tape->length <= extra)) jq_tape_grow(tape, extra);
  return tape->nodes + tape->length;
}

typedef enum jq_storage {
  JQ_BORROWED,  // The text and the tape are in a reader's buffers.
  JQ_DETACHED,  // They are one block from jq_allocate.
  JQ_ADOPTED,   // They are two.
} jq_storage;

// What backs views: the text and tape of one record, or of several that are kept together.
typedef struct jq_backing {
  uint32_t references;
  uint32_t text_length;
  uint32_t tape_length;
  jq_storage storage;
  const char* text;
  const jq_node* tape;
  uint32_t copied;  // About how many bytes have been copied out of it by jq_for_keeping.
} jq_backing;

// Returns a backing with one reference. It does not own the text or the tape.
jq_backing* jq_backing_new(jq_text text, const jq_node* tape, size_t tape_length);

// Gives a borrowed backing its own copy of text and tape, so that a view that outlives the record keeps no buffer
// alive.
void jq_backing_detach(jq_backing* backing);

// A backing with one reference that takes over the memory of `text` and `tape`, and leaves them empty.
jq_backing* jq_backing_adopt(jq_buffer* text, jq_tape* tape);

// For a backing with no references left.
void jq_backing_free(jq_backing* backing);

JQ_INLINE void jq_backing_release(jq_backing* backing) {
  if (--backing->references == 0) jq_backing_free(backing);
}

JQ_INLINE const jq_backing* jq_view_backing(jq_value view) { return (const jq_backing*)jq_block(view); }
JQ_INLINE const jq_node* jq_view_children(jq_value view) { return jq_view_backing(view)->tape + jq_offset(view); }

// The text of a view that `jq -c` would print as it stands. Empty for any other value.
JQ_INLINE jq_text jq_verbatim_text(jq_value value) {
  jq_text text = {NULL, 0};
  if ((value.head & ((unsigned)JQ_TAG_VIEW | JQ_VIEW_SLICED)) != JQ_TAG_VIEW) return text;
  text.bytes = jq_view_backing(value)->text + jq_view_children(value)[-1].offset;
  text.length = jq_view_children(value)[-1].info;
  return text;
}

JQ_INLINE jq_text jq_key_text(const jq_backing* backing, jq_node key) {
  jq_text text = {key.info & JQ_KEY_DECODED ? (const char*)(backing->tape + key.offset) : backing->text + key.offset,
                  jq_key_length(key)};
  return text;
}

// The first and the last eight bytes of a key. With its length, they determine a key of up to sixteen.
typedef struct jq_key_ends {
  uint64_t first;  // Padded with zeros.
  uint64_t last;   // Zero if `first` is all of it.
} jq_key_ends;

// Eight bytes must be readable, however short the key.
JQ_INLINE jq_key_ends jq_ends_of_key(jq_text key) {
  jq_key_ends ends = {0, 0};
  memcpy(&ends.first, key.bytes, sizeof ends.first);
  if (JQ_LIKELY(key.length <= sizeof ends.first)) {
    uint64_t mask;
    memcpy(&mask, &"\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0\0\0\0\0\0\0"[sizeof mask - key.length], sizeof mask);
    ends.first &= mask;
  } else {
    memcpy(&ends.last, key.bytes + key.length - sizeof ends.last, sizeof ends.last);
  }
  return ends;
}

// Sixteen bits of hash above the length.
JQ_INLINE uint32_t jq_key_fingerprint(jq_key_ends ends, size_t length) {
  return (uint32_t)((ends.first + 2 * ends.last) * 0x9E3779B97F4A7C15ULL >> 48) << 16 | (uint32_t)length << 1;
}

// The size of a large object's index: a power of two. Each slot is a uint32_t that holds 0 or a member's position plus
// one. Probing is linear, from jq_view_index_hash.
JQ_INLINE size_t jq_view_index_slots(uint32_t size) { return (size_t)4 << (31 - __builtin_clz(size)); }

// Fingerprints cost nothing more but can be made to collide, so they serve only where that would do little harm.
JQ_INLINE size_t jq_view_index_hash(uint32_t size, uint32_t fingerprint, jq_text key) {
  return size < 4 * JQ_VIEW_SCAN_LIMIT ? fingerprint >> 22 : jq_text_hash(key);
}

// The view for the node of an array or object. The caller counts it among the backing's references.
JQ_INLINE jq_value jq_view_of(const jq_backing* backing, jq_node node) {
  return jq_make(jq_head(backing, (unsigned)jq_node_kind(node) | JQ_TAG_VIEW | JQ_TAG_COUNTED),
                 jq_extent(node.offset, jq_node_length(node)));
}

// Whether a run may keep values from many records. It is set before any thread starts.
extern bool jq_copies_parts;

// The slow path of jq_for_keeping.
jq_value jq_copy_if_small_part(jq_value view);

// Consumes a value that is about to be put in a built container, and returns an equal one. A view of a small part of
// its record gets its own text and tape, so that keeping the part does not keep the record.
JQ_INLINE jq_value jq_for_keeping(jq_value value) {
  return JQ_UNLIKELY(jq_is_view(value)) ? jq_copy_if_small_part(value) : value;
}

// Appends the text and the nodes that `view` needs, which may be padded and made a backing. Returns the node for it
// there. Gives up, and returns a null's, if the two would grow by more than `most_bytes`.
jq_node jq_extract_view(jq_value view, jq_buffer* text, jq_tape* tape, size_t most_bytes);

// A container that holds a NaN equals itself, but no copy.
bool jq_view_has_nan(jq_value view);

// The value that `node` stands for. `head` is that of any view of its backing, whose count a nested view joins.
jq_value jq_node_value(uint64_t head, jq_node node);

jq_value jq_view_key(jq_value view, uint32_t position);

// The position of the member called `key`, or -1.
int64_t jq_view_find(jq_value view, jq_value key);

// The value of the member called `key`, or `missing`.
jq_value jq_view_get(jq_value view, jq_value key, jq_value missing);

JQ_END_C
