// The walk's steps over common tokens. Only walk.c includes this, and it inlines them all.
#pragma once

#include "runtime/core/json/number_syntax.h"
#include "runtime/core/json/record.h"
#include "runtime/core/json/walk_state.h"

// An open container. It takes the place of a few nodes on the stack.
typedef struct __attribute__((may_alias)) frame {
  jq_shape** outer_expected;
  uint64_t seen_keys;       // Once the shapes are lost: a bit for the hash of each key.
  uint32_t outer_distance;  // In bytes.
  uint32_t start;           // The offset of the opening bracket.
  uint32_t unprinted;       // How far the text had run ahead of `printed` there.
  uint8_t kind;             // JQ_NULL for the record's own frame.
  bool may_repeat_key;
  jq_node children[];
} frame;

enum {
  FRAME_NODES = sizeof(frame) / sizeof(jq_node),
  NODES_PER_COPY = 8,
  LARGEST_STACK = 1 << 26,  // A size must fit in a node.
};

// What the walk keeps in registers. A step that fails changes nothing.
typedef struct cursor {
  jq_walk* walk;
  const char* text;
  const uint32_t* token;
  jq_node* top;
  frame* frame;
  jq_shape** expected;
  uint32_t printed;
  uint32_t piece_offset;
  size_t special;  // The nearer of the next backslash and the next DEL.
} cursor;

JQ_ALWAYS_INLINE cursor resume(jq_walk* walk) {
  return (cursor){.walk = walk,
                  .text = walk->piece.text,
                  .token = walk->token,
                  .top = walk->stack.nodes + walk->stack.length,
                  .frame = (frame*)(walk->stack.nodes + walk->frame),
                  .expected = walk->expected,
                  .printed = walk->printed,
                  .piece_offset = walk->piece_offset,
                  .special = walk->next_backslash < walk->next_delete ? walk->next_backslash : walk->next_delete};
}

JQ_ALWAYS_INLINE bool pause_at(const cursor* at, jq_walk_state state) {
  jq_walk* walk = at->walk;
  walk->state = state;
  walk->token = at->token;
  walk->stack.length = at->top - walk->stack.nodes;
  walk->frame = (jq_node*)at->frame - walk->stack.nodes;
  walk->expected = at->expected;
  walk->printed = at->printed;
  return false;
}

JQ_ALWAYS_INLINE char peek(const cursor* at) { return at->text[*at->token]; }

JQ_ALWAYS_INLINE bool take(cursor* at, char punctuation) {
  if (peek(at) != punctuation) return false;
  at->token++;
  return true;
}

// Only whitespace stands between a string and the next token.
JQ_ALWAYS_INLINE size_t string_end(const cursor* at) {
  if (JQ_LIKELY(at->text[(size_t)at->token[1] - 1] == '"')) return at->token[1];
  const char* end = at->text + at->token[1];
  while (end[-1] != '"') end = jq_opaque(end - 1);
  return end - at->text;
}

JQ_ALWAYS_INLINE void push_node(cursor* at, uint32_t start, uint32_t info) {
  at->top->offset = start + at->piece_offset;
  at->top->info = info;
  at->top++;
  at->token++;
}

// Each value is printed with one byte of punctuation after it.
JQ_ALWAYS_INLINE bool push_scalar(cursor* at, unsigned kind_and_flags, uint32_t start, uint32_t length) {
  push_node(at, start, (length << JQ_NODE_LENGTH_SHIFT) + kind_and_flags);
  if (!(kind_and_flags & JQ_NODE_RESPELT))
    at->printed += length + ((kind_and_flags & JQ_TAG_KIND) == JQ_STRING ? 3 : 1);
  return true;
}

JQ_ALWAYS_INLINE bool take_string(cursor* at) {
  size_t end = string_end(at);
  if (JQ_UNLIKELY(end > at->special)) return false;
  return push_scalar(at, JQ_STRING, *at->token + 1, end - *at->token - 2);
}

// A number or keyword, which must have nothing joined to its `end`.
JQ_ALWAYS_INLINE bool take_word(cursor* at, unsigned kind_and_flags, const char* end) {
  if (JQ_UNLIKELY(end != at->text + at->token[1]) && !jq_is_whitespace(*end)) return false;
  return push_scalar(at, kind_and_flags, *at->token, end - at->text - *at->token);
}

JQ_ALWAYS_INLINE bool take_keyword(cursor* at, const char* keyword, jq_kind kind) {
  const char* text = at->text + *at->token;
  return JQ_LIKELY(memcmp(text, keyword, strlen(keyword)) == 0) && take_word(at, kind, text + strlen(keyword));
}

JQ_ALWAYS_INLINE bool take_number(cursor* at, const char* digits) {
  const char* end = jq_skip_mantissa(digits);
  if (JQ_UNLIKELY(!end || jq_is_tiny_number(digits))) return false;
  return take_word(at, JQ_NUMBER, end);
}

// Leaves one with escapes or an exponent.
JQ_ALWAYS_INLINE bool take_scalar(cursor* at) {
  const char* text = at->text + *at->token;
  if (JQ_LIKELY(*text == '"')) return take_string(at);
  if (*text <= '9') {
    if (JQ_LIKELY(*text >= '0')) return take_number(at, text);
    return *text == '-' && jq_is_digit(text[1]) && take_number(at, text + 1);
  }
  if (*text == '{' || *text == '[') return false;
  return take_keyword(at, "null", JQ_NULL) || take_keyword(at, "true", JQ_TRUE) || take_keyword(at, "false", JQ_FALSE);
}

// The objects in an array are expected to be like one in the array's own place.
JQ_ALWAYS_INLINE bool take_start(cursor* at, jq_kind kind) {
  if (peek(at) != (kind == JQ_OBJECT ? '{' : '[') || JQ_UNLIKELY(at->walk->nesting == JQ_MAX_NESTING)) return false;
  at->walk->nesting++;
  frame* inner = (frame*)at->top;
  inner->outer_expected = at->expected;
  inner->outer_distance = (char*)inner - (char*)at->frame;
  inner->start = *at->token++ + at->piece_offset;
  inner->unprinted = inner->start - at->printed;
  inner->kind = kind;
  inner->may_repeat_key = false;
  at->frame = inner;
  at->top = inner->children;
  if (kind == JQ_OBJECT) at->expected = &((jq_successors*)at->expected)->inner;
  return true;
}

JQ_ALWAYS_INLINE void push_key(cursor* at, uint32_t fingerprint) {
  push_node(at, *at->token + 1, fingerprint);
  at->printed += jq_printed_key_length(fingerprint);
}

// Takes the colon too.
JQ_ALWAYS_INLINE bool take_expected_key(cursor* at) {
  jq_shape* shape = jq_shape_match(*at->expected, at->text + *at->token);
  if (JQ_UNLIKELY(!shape)) return false;
  push_node(at, *at->token + 1, shape->fingerprint);
  at->printed += shape->printed_length;
  at->token++;
  at->expected = &shape->successors.next;
  return true;
}

JQ_ALWAYS_INLINE bool is_lost(const cursor* at) { return at->expected == &at->walk->shapes.lost.next; }
JQ_ALWAYS_INLINE uint64_t key_bit(uint32_t fingerprint) { return 1ULL << (fingerprint >> 26); }

// Large objects are checked for repeats anyway, when they get their index.
JQ_ALWAYS_INLINE void note_key(cursor* at, uint32_t fingerprint) {
  if (JQ_UNLIKELY(at->frame->seen_keys & key_bit(fingerprint)) &&
      at->top - at->frame->children < 2 * JQ_VIEW_SCAN_LIMIT) {
#pragma clang loop unroll(disable) vectorize(disable)
    for (const jq_node* key = at->frame->children; key < at->top; key += 2) {
      if (JQ_UNLIKELY((key->info ^ fingerprint) <= JQ_KEY_DECODED)) at->frame->may_repeat_key = true;
    }
  }
  at->frame->seen_keys |= key_bit(fingerprint);
}

// The fingerprint of the key at the cursor, if it is there and has no escapes.
JQ_ALWAYS_INLINE bool examine_key(const cursor* at, uint32_t* fingerprint) {
  const char* quote = jq_opaque(at->text + *at->token);
  if (JQ_UNLIKELY(*quote != '"')) return false;
  size_t end = string_end(at), length = end - *at->token - 2;
  if (JQ_UNLIKELY(end > at->special) || JQ_UNLIKELY(length > JQ_MAX_KEY)) return false;
  *fingerprint = jq_key_fingerprint(jq_ends_of_key((jq_text){quote + 1, length}), length);
  return true;
}

JQ_ALWAYS_INLINE bool take_shapeless_key(cursor* at) {
  uint32_t fingerprint = 0;
  if (!is_lost(at) || !examine_key(at, &fingerprint)) return false;
  note_key(at, fingerprint);
  push_key(at, fingerprint);
  return true;
}

// Leaves the node of the innermost container in the place of its frame. Its children are on the tape, after `span`.
JQ_ALWAYS_INLINE void close_container(cursor* at, jq_kind kind, size_t span, uint32_t size) {
  jq_walk* walk = at->walk;
  frame inner = *at->frame;
  uint32_t end = *at->token++ + at->piece_offset;
  walk->tape.nodes[span].offset = inner.start;
  walk->tape.nodes[span].info = end - at->printed == inner.unprinted ? end + 1 - inner.start : 0;
  at->printed += 2;
  at->expected = inner.outer_expected;
  at->top = (jq_node*)at->frame;
  at->frame = (frame*)((char*)at->frame - inner.outer_distance);
  at->top->offset = span + 1 - walk->tape_origin;
  at->top->info = (size << JQ_NODE_LENGTH_SHIFT) + kind;
  at->top++;
  walk->nesting--;
}

JQ_ALWAYS_INLINE bool take_end(cursor* at, jq_kind kind) {
  const jq_node* children = at->frame->children;
  size_t nodes = at->top - children, span = at->walk->tape.length, done = 0;
  if (JQ_UNLIKELY(peek(at) != (kind == JQ_OBJECT ? '}' : ']'))) return false;
  if (kind == JQ_OBJECT && JQ_UNLIKELY(nodes > 2 * JQ_VIEW_SCAN_LIMIT || at->frame->may_repeat_key)) return false;
  jq_node* to = at->walk->tape.nodes + span + 1;
  at->walk->tape.length = span + 1 + nodes;
#pragma nounroll
  do {
    memcpy(to + done, children + done, NODES_PER_COPY * sizeof *to);
    done += NODES_PER_COPY;
  } while (done < nodes);
  close_container(at, kind, span, kind == JQ_OBJECT ? nodes / 2 : nodes);
  return true;
}

// No value accounts for the closing bracket of an empty container.
JQ_ALWAYS_INLINE bool is_empty(cursor* at, char bracket) {
  if (JQ_LIKELY(peek(at) != bracket)) return false;
  at->printed++;
  return true;
}

JQ_ALWAYS_INLINE bool finish(const cursor* at) {
  jq_walk* walk = at->walk;
  jq_node root = at->top[-1];
  walk->root = root;
  walk->end = jq_node_kind(root) >= JQ_ARRAY
                  ? at->token[-1] + 1
                  : at->token[-1] + jq_node_length(root) + 2 * (jq_node_kind(root) == JQ_STRING);
  walk->state = JQ_AT_VALUE;
  walk->token = at->token;
  walk->stack.length = FRAME_NODES;
  walk->frame = 0;
  walk->expected = at->expected;
  return true;
}
