// The walk's steps, and the state machine that strings them together.
#include "runtime/json/walk.h"

#include <stdlib.h>

#include "runtime/json/escapes.h"
#include "runtime/json/exact_reader.h"
#include "runtime/json/members.h"
#include "runtime/json/number_syntax.h"

// A scope is a serial number above two flags, or 0 outside every container.
enum { IN_OBJECT = 1, HAS_REPEATS = 2, SCOPE_STEP = 4 };
static const uint32_t last_safe_scope = UINT32_MAX - (1U << 20);

enum {
  LINK,  // In a frame: the distance to the parent's, and the parent's scope.
  SPAN,  // While the container is open, its info is how far the text had run ahead of `printed`.
  CHILDREN,
  NODES_PER_COPY = 8,
  LARGEST_STACK = 1 << 26,  // A size must fit in a node.
};

// What the walk keeps in registers. A step that fails leaves `token` where it was.
typedef struct cursor {
  jq_walk* walk;
  const char* text;
  const uint32_t* token;
  jq_node* top;
  jq_node* frame;
  uint32_t printed;
  uint32_t scope;
  uint32_t special;  // The nearer of the next backslash and the next DEL.
} cursor;

typedef enum step { FAILED, SCALAR, OPENED_OBJECT, OPENED_ARRAY } step;

static uint32_t find_byte(const jq_piece* piece, char byte, uint32_t from) {
  const char* found = memchr(piece->text + from, byte, *piece->last_token - from);
  return found ? found - piece->text : *piece->last_token;
}

static uint32_t next_special(const jq_walk* walk) {
  return walk->next_backslash < walk->next_delete ? walk->next_backslash : walk->next_delete;
}

// Every token and every node on the stack may come to the tape.
static inline void reserve_tape(jq_walk* walk, const uint32_t* token, size_t stack_height) {
  jq_tape_reserve(&walk->tape, (walk->piece.last_token - token) + stack_height + NODES_PER_COPY);
}

JQ_ALWAYS_INLINE char peek(const cursor* at) { return at->text[*at->token]; }

JQ_ALWAYS_INLINE bool take(cursor* at, char punctuation) {
  if (peek(at) != punctuation) return false;
  at->token++;
  return true;
}

// Only whitespace stands between a string and the next token.
JQ_ALWAYS_INLINE size_t closing_quote(const cursor* at) {
  size_t quote = (size_t)at->token[1] - 1;
  while (JQ_UNLIKELY(at->text[quote] != '"')) quote--;
  return quote;
}

__attribute__((noinline)) static int examine_string(jq_walk* walk, uint32_t start, uint32_t end) {
  if (walk->next_backslash < end) walk->next_backslash = find_byte(&walk->piece, '\\', end);
  if (walk->next_delete < end) walk->next_delete = find_byte(&walk->piece, JQ_DELETE, end);
  return jq_spelling_flags((jq_text){walk->piece.text + start, end - start});
}

// Each value is printed with one byte of punctuation after it.
JQ_ALWAYS_INLINE step push_scalar(cursor* at, unsigned kind_and_flags, size_t start, size_t length) {
  *at->top++ = jq_node_new(kind_and_flags, start + at->walk->piece_offset, length);
  at->printed += length + 1 - ((kind_and_flags & JQ_NODE_RESPELT) != 0);
  at->token++;
  return SCALAR;
}

JQ_ALWAYS_INLINE step take_string(cursor* at) {
  size_t start = (size_t)*at->token + 1, end = closing_quote(at);
  at->printed += 2;
  if (JQ_LIKELY(end <= at->special)) return push_scalar(at, JQ_STRING, start, end - start);
  int flags = examine_string(at->walk, start, end);
  at->special = next_special(at->walk);
  return flags < 0 ? FAILED : push_scalar(at, JQ_STRING | flags, start, end - start);
}

JQ_ALWAYS_INLINE step take_word(cursor* at, unsigned kind_and_flags, size_t length) {
  size_t start = *at->token;
  if (start + length != at->token[1] && !jq_is_whitespace(at->text[start + length])) return FAILED;
  return push_scalar(at, kind_and_flags, start, length);
}

JQ_ALWAYS_INLINE step take_keyword(cursor* at, const char* keyword, jq_kind kind) {
  return memcmp(at->text + *at->token, keyword, strlen(keyword)) == 0 ? take_word(at, kind, strlen(keyword)) : FAILED;
}

// A node with no offset, whose length is 0 if there is no number.
__attribute__((noinline)) static jq_node measure_number(const char* text) {
  unsigned flags = JQ_NUMBER;
  size_t length = jq_measure_number(text, &flags);
  return jq_node_new(flags, 0, length);
}

JQ_ALWAYS_INLINE step take_number(cursor* at) {
  size_t start = *at->token, length = at->token[1] - start, sign = at->text[start] == '-';
  if (JQ_LIKELY(length < JQ_LANES && (!sign || jq_is_digit(at->text[start + 1])) &&
                jq_is_simple_number(at->text + start + sign, length - sign))) {
    return push_scalar(at, JQ_NUMBER, start, length);
  }
  jq_node number = measure_number(at->text + start);
  if (jq_node_length(number) == 0) return FAILED;
  return take_word(at, number.info & (JQ_TAG_KIND | JQ_NODE_RESPELT), jq_node_length(number));
}

JQ_ALWAYS_INLINE step open_container(cursor* at, bool is_object) {
  jq_walk* walk = at->walk;
  if (JQ_UNLIKELY(++walk->nesting > JQ_MAX_NESTING)) return FAILED;
  uint32_t start = *at->token++ + walk->piece_offset;
  at->top[LINK] = (jq_node){at->top - at->frame, at->scope};
  at->top[SPAN] = (jq_node){start, start - at->printed};
  at->frame = at->top;
  at->top += CHILDREN;
  walk->last_scope += SCOPE_STEP;
  at->scope = walk->last_scope | is_object;
  return is_object ? OPENED_OBJECT : OPENED_ARRAY;
}

JQ_ALWAYS_INLINE step take_value(cursor* at) {
  char first = peek(at);
  if (JQ_LIKELY(first == '"')) return take_string(at);
  if (JQ_LIKELY(jq_is_digit(first))) return take_number(at);
  if (JQ_LIKELY(first == '{')) return open_container(at, true);
  if (JQ_LIKELY(first == '[')) return open_container(at, false);
  if (first == 'n') return take_keyword(at, "null", JQ_NULL);
  if (first == 'f') return take_keyword(at, "false", JQ_FALSE);
  if (first == 't') return take_keyword(at, "true", JQ_TRUE);
  return first == '-' ? take_number(at) : FAILED;
}

// An object's stamp is overwritten only by those of objects inside it, which are greater. So a smaller one proves that
// the key is new. A large object is checked as a whole when it closes.
JQ_ALWAYS_INLINE void push_key(cursor* at, jq_node key) {
  uint32_t* stamp = &at->walk->key_stamps[key.info >> (32 - JQ_KEY_STAMP_BITS)];
  if (JQ_UNLIKELY(*stamp >= at->scope) && at->top - at->frame <= CHILDREN + 2 * JQ_VIEW_SCAN_LIMIT &&
      jq_repeats_key(at->walk, at->frame + CHILDREN, at->top, key)) {
    at->scope |= HAS_REPEATS;
  }
  *stamp = at->scope;
  *at->top++ = key;
  at->token++;
}

JQ_ALWAYS_INLINE bool take_key(cursor* at) {
  if (JQ_UNLIKELY(peek(at) != '"')) return false;
  size_t start = (size_t)*at->token + 1, end = closing_quote(at);
  jq_text spelling = {at->text + start, end - start};
  if (JQ_UNLIKELY(spelling.length > JQ_MAX_KEY)) return false;
  at->printed += spelling.length + strlen("\"\":");
  if (JQ_UNLIKELY(end > at->special)) {
    int flags = examine_string(at->walk, start, end);
    at->special = next_special(at->walk);
    if (flags < 0) return false;
    if (flags > 0) {
      at->printed -= (flags & JQ_NODE_RESPELT) != 0;
      push_key(at, jq_decode_key(at->walk, spelling));
      reserve_tape(at->walk, at->token, at->top - at->walk->stack.nodes);
      return true;
    }
  }
  push_key(at,
           (jq_node){start + at->walk->piece_offset, jq_key_fingerprint(jq_ends_of_key(spelling), spelling.length)});
  return true;
}

JQ_ALWAYS_INLINE void append_nodes(jq_tape* tape, const jq_node* nodes, size_t count) {
  jq_node* to = tape->nodes + tape->length;
  tape->length += count;
  size_t done = 0;
#pragma nounroll
  do {
    memcpy(to + done, nodes + done, NODES_PER_COPY * sizeof *nodes);
    done += NODES_PER_COPY;
  } while (done < count);
}

// Moves the children of the innermost container to the tape, and leaves its own node in their place.
JQ_ALWAYS_INLINE void close_container(cursor* at, jq_kind kind) {
  jq_walk* walk = at->walk;
  jq_node* frame = at->frame;
  size_t nodes = at->top - (frame + CHILDREN), span = walk->tape.length++;
  uint32_t size = kind == JQ_OBJECT ? nodes / 2 : nodes;
  if (kind == JQ_OBJECT && JQ_UNLIKELY(size > JQ_VIEW_SCAN_LIMIT || (at->scope & HAS_REPEATS))) {
    size = jq_append_members(walk, frame + CHILDREN, size);
    at->printed -= size < nodes / 2;
    reserve_tape(walk, at->token, frame + 1 - walk->stack.nodes);
  } else {
    append_nodes(&walk->tape, frame + CHILDREN, nodes);
  }
  uint32_t start = frame[SPAN].offset, end = at->token[-1] + walk->piece_offset;
  walk->tape.nodes[span] = (jq_node){start, end - at->printed == frame[SPAN].info ? end + 1 - start : 0};
  at->printed += 2;
  at->scope = frame[LINK].info;
  at->frame -= frame[LINK].offset;
  *frame = jq_node_new(kind, span + 1 - walk->tape_origin, size);
  at->top = frame + 1;
  walk->nesting--;
}

// No value stands for the closing bracket of an empty container.
JQ_ALWAYS_INLINE bool take_empty_end(cursor* at, char bracket) {
  if (JQ_LIKELY(!take(at, bracket))) return false;
  at->printed++;
  return true;
}

JQ_ALWAYS_INLINE bool pause_at(const cursor* at, jq_walk_state state) {
  jq_walk* walk = at->walk;
  walk->state = state;
  walk->token = at->token;
  walk->stack.length = at->top - walk->stack.nodes;
  walk->frame = at->frame - walk->stack.nodes;
  walk->printed = at->printed;
  walk->scope = at->scope;
  return false;
}

JQ_ALWAYS_INLINE bool finish(const cursor* at) {
  jq_walk* walk = at->walk;
  jq_node root = at->top[-1];
  walk->root = root;
  walk->end = jq_node_kind(root) >= JQ_ARRAY
                  ? at->token[-1] + 1
                  : at->token[-1] + jq_node_length(root) + 2 * (jq_node_kind(root) == JQ_STRING);
  walk->state = JQ_AT_RECORD;
  walk->token = at->token;
  walk->stack.length = walk->frame = walk->scope = 0;
  return true;
}

// Each state has its own branches, which lets the processor learn the shape of the records.
// NOLINTNEXTLINE(readability-function-cognitive-complexity,readability-function-size)
bool jq_walk_on(jq_walk* walk) {
  reserve_tape(walk, walk->token, walk->stack.length);
  jq_node* stack = walk->stack.nodes;
  cursor at = {walk,          walk->piece.text, walk->token,       stack + walk->stack.length, stack + walk->frame,
               walk->printed, walk->scope,      next_special(walk)};
  switch (__builtin_expect(walk->state, JQ_AT_RECORD)) {
    case JQ_AT_RECORD:
      switch (take_value(&at)) {
        case FAILED: return pause_at(&at, JQ_AT_RECORD);
        case SCALAR: return finish(&at);
        case OPENED_OBJECT: goto first_key;
        case OPENED_ARRAY: goto first_element;
      }
    first_key:
    case JQ_AT_FIRST_KEY:
      if (take_empty_end(&at, '}')) goto object_end;
      if (JQ_UNLIKELY(peek(&at) != '"')) return pause_at(&at, JQ_AT_FIRST_KEY);
    key:
    case JQ_AT_KEY:
      if (JQ_UNLIKELY(!take_key(&at))) return pause_at(&at, JQ_AT_KEY);
    case JQ_AT_COLON:
      if (JQ_UNLIKELY(!take(&at, ':'))) return pause_at(&at, JQ_AT_COLON);
    case JQ_AT_MEMBER_VALUE:
      switch (take_value(&at)) {
        case FAILED: return pause_at(&at, JQ_AT_MEMBER_VALUE);
        case SCALAR: break;
        case OPENED_OBJECT: goto first_key;
        case OPENED_ARRAY: goto first_element;
      }
    after_member:
    case JQ_AFTER_MEMBER:
      if (JQ_LIKELY(take(&at, ','))) goto key;
      if (JQ_UNLIKELY(!take(&at, '}'))) return pause_at(&at, JQ_AFTER_MEMBER);
    object_end:
      close_container(&at, JQ_OBJECT);
      break;
    first_element:
    case JQ_AT_FIRST_ELEMENT:
      if (take_empty_end(&at, ']')) goto array_end;
      if (JQ_UNLIKELY(peek(&at) == '\n')) return pause_at(&at, JQ_AT_FIRST_ELEMENT);
    element:
    case JQ_AT_ELEMENT:
      switch (take_value(&at)) {
        case FAILED: return pause_at(&at, JQ_AT_ELEMENT);
        case SCALAR: break;
        case OPENED_OBJECT: goto first_key;
        case OPENED_ARRAY: goto first_element;
      }
    after_element:
    case JQ_AFTER_ELEMENT:
      if (JQ_LIKELY(take(&at, ','))) goto element;
      if (JQ_UNLIKELY(!take(&at, ']'))) return pause_at(&at, JQ_AFTER_ELEMENT);
    array_end:
      close_container(&at, JQ_ARRAY);
  }
  if (at.scope & IN_OBJECT) goto after_member;
  if (at.scope) goto after_element;
  return finish(&at);
}

bool jq_walk_enter_piece(jq_walk* walk) {
  const jq_piece* piece = &walk->piece;
  walk->token = piece->tokens;
  walk->next_backslash = find_byte(piece, '\\', 0);
  walk->next_delete = find_byte(piece, JQ_DELETE, 0);
  jq_tape_reserve(&walk->stack, CHILDREN * (piece->last_token - piece->tokens) + NODES_PER_COPY);
  return walk->last_scope < last_safe_scope && walk->stack.length < LARGEST_STACK && walk->tape.length < INT32_MAX;
}

void jq_walk_abandon(jq_walk* walk) {
  walk->state = JQ_AT_RECORD;
  walk->stack.length = walk->frame = walk->nesting = walk->scope = 0;
  if (walk->last_scope < last_safe_scope) return;
  walk->last_scope = 0;
  memset(walk->key_stamps, 0, sizeof walk->key_stamps);
}

void jq_walk_free(jq_walk* walk) {
  free(walk->tape.nodes);
  free(walk->stack.nodes);
}
