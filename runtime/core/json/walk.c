// The walk's state machine, and its steps over rare tokens.
//
// The machine calls no function, so that its state stays in registers. It pauses at a token that needs more care, and
// take_rare_token deals with that one.
#include "runtime/core/json/walk.h"

#include "runtime/core/json/members.h"
#include "runtime/core/json/walk_steps.h"
#include "runtime/core/text/escapes.h"

// Returns true at the end of the record. Members and elements have their own copies of take_scalar, which lets the
// processor learn the order of their kinds.
__attribute__((noinline)) static bool take_common_tokens(jq_walk* walk) {
  cursor at = resume(walk);
  switch (__builtin_expect(walk->state, JQ_AT_VALUE)) {
    case JQ_AT_VALUE: break;
    case JQ_AT_FIRST_KEY: goto first_key;
    case JQ_AT_KEY: goto key;
    case JQ_AT_COLON: goto colon;
    case JQ_AT_FIRST_ELEMENT: goto first_element;
    default: goto after_value;
  }
container:
  if (take_start(&at, JQ_ARRAY)) goto first_element;
  if (JQ_UNLIKELY(!take_start(&at, JQ_OBJECT))) return pause_at(&at, JQ_AT_VALUE);
first_key:
  if (is_empty(&at, '}')) goto object_end;
  if (JQ_UNLIKELY(peek(&at) != '"')) return pause_at(&at, JQ_AT_FIRST_KEY);
key:
  if (JQ_LIKELY(take_expected_key(&at))) goto member_value;
  if (JQ_UNLIKELY(!take_shapeless_key(&at))) return pause_at(&at, JQ_AT_KEY);
colon:
  if (JQ_UNLIKELY(!take(&at, ':'))) return pause_at(&at, JQ_AT_COLON);
member_value:
  if (!take_scalar(&at)) goto container;
after_member:
  if (JQ_LIKELY(take(&at, ','))) goto key;
object_end:
  if (JQ_LIKELY(take_end(&at, JQ_OBJECT))) goto after_value;
  return pause_at(&at, JQ_AFTER_VALUE);
first_element:
  if (is_empty(&at, ']')) goto array_end;
  if (JQ_UNLIKELY(peek(&at) == '\n')) return pause_at(&at, JQ_AT_FIRST_ELEMENT);
element:
  if (!take_scalar(&at)) goto container;
after_element:
  if (JQ_LIKELY(take(&at, ','))) goto element;
array_end:
  if (JQ_UNLIKELY(!take_end(&at, JQ_ARRAY))) return pause_at(&at, JQ_AFTER_VALUE);
after_value:
  if (at.frame->kind == JQ_OBJECT) goto after_member;
  if (at.frame->kind == JQ_ARRAY) goto after_element;
  return finish(&at);
}

static uint32_t find_byte(const jq_piece* piece, char byte, uint32_t from) {
  const char* found = memchr(piece->text + from, byte, *piece->last_token - from);
  return found ? found - piece->text : *piece->last_token;
}

// The flags of the string at the cursor, or -1 if it is invalid.
static int examine_string(const cursor* at, jq_text* spelling) {
  jq_walk* walk = at->walk;
  size_t end = string_end(at);
  if (walk->next_backslash < end) walk->next_backslash = find_byte(&walk->piece, '\\', end);
  if (walk->next_delete < end) walk->next_delete = find_byte(&walk->piece, JQ_DELETE, end);
  *spelling = (jq_text){at->text + *at->token + 1, end - *at->token - 2};
  return jq_spelling_flags(*spelling);
}

static void lose_shapes(cursor* at) {
  if (is_lost(at)) return;
  at->expected = &at->walk->shapes.lost.next;
  at->frame->seen_keys = 0;
  for (const jq_node* key = at->frame->children; key < at->top; key += 2) at->frame->seen_keys |= key_bit(key->info);
}

// A key that has not been seen in this place.
static void take_new_key(cursor* at, uint32_t fingerprint) {
  jq_shape** place = at->expected;
  lose_shapes(at);
  note_key(at, fingerprint);
  if (!at->frame->may_repeat_key && at->text[at->token[1]] == ':') {
    jq_text text = {at->text + *at->token, at->token[1] + 1 - *at->token};
    jq_shape* shape = jq_shapes_learn(&at->walk->shapes, place, text, fingerprint);
    if (shape) at->expected = &shape->successors.next;
  }
  push_key(at, fingerprint);
}

static bool take_rare_key(cursor* at) {
  uint32_t fingerprint = 0;
  if (examine_key(at, &fingerprint)) {
    take_new_key(at, fingerprint);
    return true;
  }
  jq_text spelling;
  int flags = peek(at) == '"' ? examine_string(at, &spelling) : -1;
  if (flags < 0 || spelling.length > JQ_MAX_KEY) return false;
  jq_node key = jq_decode_key(at->walk, spelling);
  lose_shapes(at);
  note_key(at, key.info);
  *at->top++ = key;
  at->token++;
  if (!(flags & JQ_NODE_RESPELT)) at->printed += spelling.length + strlen("\"\":");
  return true;
}

static bool take_rare_scalar(cursor* at) {
  if (peek(at) == '"') {
    jq_text spelling;
    int flags = examine_string(at, &spelling);
    return flags >= 0 && push_scalar(at, JQ_STRING | flags, *at->token + 1, spelling.length);
  }
  if (take_scalar(at)) return true;
  const char* digits = at->text + *at->token + (peek(at) == '-');
  const char* end = jq_is_digit(*digits) ? jq_skip_mantissa(digits) : NULL;
  end = end ? jq_skip_exponent(end) : jq_skip_named_number(digits);
  return end && take_word(at, JQ_NUMBER | JQ_NODE_RESPELT, end);
}

static bool take_rare_end(cursor* at) {
  if (at->frame->kind != JQ_OBJECT || peek(at) != '}') return false;
  size_t span = at->walk->tape.length++;
  uint32_t count = (at->top - at->frame->children) / 2;
  uint32_t size = jq_append_members(at->walk, at->frame->children, count);
  at->printed -= size < count;
  close_container(at, JQ_OBJECT, span, size);
  return true;
}

__attribute__((noinline)) static bool take_rare_token(jq_walk* walk) {
  cursor at = resume(walk);
  bool taken = false;
  if (walk->state == JQ_AT_KEY) taken = take_rare_key(&at);
  if (walk->state == JQ_AT_VALUE) taken = take_rare_scalar(&at);
  if (walk->state == JQ_AFTER_VALUE) taken = take_rare_end(&at);
  if (taken) pause_at(&at, walk->state == JQ_AT_KEY ? JQ_AT_COLON : JQ_AFTER_VALUE);
  return taken;
}

bool jq_walk_on(jq_walk* walk) {
  do {
    // Every token and every node on the stack may come to the tape.
    jq_tape_reserve(&walk->tape, (walk->piece.last_token - walk->token) + walk->stack.length + NODES_PER_COPY);
    if (JQ_LIKELY(take_common_tokens(walk))) return true;
  } while (take_rare_token(walk));
  return false;
}

bool jq_walk_enter_piece(jq_walk* walk) {
  const jq_piece* piece = &walk->piece;
  walk->token = piece->tokens;
  if (walk->nesting == 0) jq_shapes_renew(&walk->shapes);
  walk->next_backslash = find_byte(piece, '\\', 0);
  walk->next_delete = find_byte(piece, JQ_DELETE, 0);
  jq_tape_reserve(&walk->stack, FRAME_NODES * (piece->last_token - piece->tokens) + NODES_PER_COPY);
  return walk->stack.length < LARGEST_STACK && walk->tape.length < INT32_MAX;
}

void jq_walk_abandon(jq_walk* walk) {
  walk->state = JQ_AT_VALUE;
  walk->stack.length = FRAME_NODES;
  walk->frame = walk->nesting = 0;
  walk->expected = &walk->shapes.record.next;
}

void jq_walk_init(jq_walk* walk) {
  *walk = (jq_walk){0};
  jq_shapes_init(&walk->shapes);
  *(frame*)jq_tape_reserve(&walk->stack, FRAME_NODES) = (frame){.kind = JQ_NULL};
  jq_walk_abandon(walk);
}

void jq_walk_free(jq_walk* walk) {
  jq_shapes_free(&walk->shapes);
  jq_tape_free(&walk->tape);
  jq_tape_free(&walk->stack);
}
