// The steps of matching. The interpreter of layouts and native code are both made of these.
//
// A step moves `*at` past what it matches, and returns whether it did. One over a scalar handles only the usual
// spellings: otherwise it changes nothing, and jq_match_any_value has to decide.
#pragma once

#include "runtime/base/wide.h"
#include "runtime/layout/matcher.h"

JQ_BEGIN_C

JQ_INLINE bool jq_match_string(const jq_matcher* matcher, jq_point* at) {
  if (JQ_UNLIKELY(*at->text != '"')) return false;
  const char* quote = matcher->run + at->stop[1];
  if (JQ_UNLIKELY(*quote != '"')) return false;
  at->text = quote + 1;
  at->stop += 2;
  return true;
}

JQ_INLINE bool jq_is_exponent_mark(char byte) { return (byte | ('a' - 'A')) == 'e'; }

// Digits alone. Whatever else is joined to them fits no edge, and so is refused by the next step.
JQ_INLINE bool jq_match_integer(jq_point* at) {
  uint64_t others = ~(uint64_t)jq_digit_bits(at->text);
  size_t length = __builtin_ctzll(others);
  char after = at->text[length];
  bool has_leading_zero = (*at->text == '0') & (length > 1);
  if (JQ_UNLIKELY(length - 1 >= JQ_WIDE - 1) || JQ_UNLIKELY(has_leading_zero)) return false;
  if (JQ_UNLIKELY(after == '.') || JQ_UNLIKELY(jq_is_exponent_mark(after))) return false;
  at->text += length;
  return true;
}

// A number with or without a sign or a fraction, with no branch on either.
JQ_INLINE bool jq_match_number(jq_point* at) {
  const char* text = at->text;
  uint32_t sign = *text == '-', digits = jq_digit_bits(text), others = ~digits ^ sign;
  uint32_t point = others & -others & jq_equal_bits(text, '.');
  uint32_t due = (sign + 1) | point << 1;  // Where a digit must stand.
  others ^= point;
  uint64_t start;
  memcpy(&start, text + sign, sizeof start);
  bool has_leading_zero = ((char)start == '0') & (digits >> sign >> 1 & 1);
  // jq prints a number that starts with `0.000000` with an exponent.
  bool is_tiny = start == 0x3030303030302E30;
  if (JQ_UNLIKELY(((due & ~digits) != 0) | !others | has_leading_zero | is_tiny)) return false;
  text += __builtin_ctz(others);
  if (JQ_UNLIKELY(jq_is_exponent_mark(*text))) return false;
  at->text = text;
  return true;
}

JQ_INLINE bool jq_match_keyword(jq_point* at) {
  // Their last four letters tell the three apart.
  bool is_false = *at->text == 'f';
  uint32_t word;
  memcpy(&word, at->text + is_false, sizeof word);
  const uint32_t alse = 0x65736C61, true_ = 0x65757274, null = 0x6C6C756E;
  if (JQ_UNLIKELY(!((word == (is_false ? alse : true_)) | (word == (is_false ? alse : null))))) return false;
  at->text += sizeof word + is_false;
  return true;
}

// For text that is known to be that of an edge.
JQ_INLINE void jq_pass_edge(jq_point* at, size_t length, size_t stops) {
  at->text += length;
  at->stop += stops;
}

// The nodes of scalars that the steps above have matched from `text` up to `end`.

JQ_INLINE void jq_keep_string(const jq_matcher* matcher, const char* text, const char* end, jq_node* node) {
  *node = jq_node_new(JQ_STRING, text + 1 - matcher->text_origin, end - text - 2);
}

JQ_INLINE void jq_keep_number(const jq_matcher* matcher, const char* text, const char* end, jq_node* node) {
  *node = jq_node_new(JQ_NUMBER, text - matcher->text_origin, end - text);
}

JQ_INLINE void jq_keep_keyword(const jq_matcher* matcher, const char* text, const char* end, jq_node* node) {
  *node = jq_node_new((*text == 'f') * JQ_FALSE + (*text == 't') * JQ_TRUE, text - matcher->text_origin, end - text);
}

// Sets aside `room` nodes for the children of the kept container at `text`. Returns false for a miss.
JQ_INLINE bool jq_open_container(jq_matcher* matcher, jq_container* container, const char* text, size_t room) {
  jq_node* first = matcher->tape_top + 1;  // After its span.
  if (JQ_UNLIKELY((uintptr_t)first + room * sizeof *first > (uintptr_t)matcher->tape_limit)) {
    matcher->lacks_room = true;
    return false;
  }
  container->start = text;
  container->first = container->next = first;
  container->limit = matcher->tape_top = first + room;
  return true;
}

JQ_INLINE void jq_open_unkept_container(jq_container* container, const char* text) {
  container->start = text;
  container->first = container->next = container->limit = NULL;
}

// Gives the children from `first` up to `end` a place with `room` nodes, and returns it, or NULL for a miss.
JQ_COLD jq_node* jq_move_children(jq_matcher* matcher, jq_node* first, const jq_node* end, size_t room);

// Makes sure that there is room for one more child, of one node or two. Returns false for a miss.
JQ_INLINE bool jq_make_room_for_child(jq_matcher* matcher, jq_container* container) {
  if (JQ_LIKELY(container->next != container->limit)) return true;
  size_t used = container->next - container->first, room = 2 * used + 8;
  jq_node* first = jq_move_children(matcher, container->first, container->next, room);
  if (!first) return false;
  container->first = first;
  container->next = first + used;
  container->limit = first + room;
  return true;
}

// These two need room for the child, and return the place for the node of its value.

JQ_INLINE jq_node* jq_add_element(jq_container* array) { return array->next++; }

JQ_INLINE jq_node* jq_add_member(const jq_matcher* matcher, jq_container* object, const char* key,
                                 uint32_t fingerprint) {
  jq_node node = {(uint32_t)(key - matcher->text_origin), fingerprint};
  *object->next = node;
  object->next += 2;
  return object->next - 1;
}

JQ_INLINE jq_node* jq_last_child(const jq_container* container) { return container->next - 1; }

// Ends a kept container whose text ends at `end`. Only one that `is_whole` can be printed by copying its text.
JQ_INLINE void jq_close_container(jq_matcher* matcher, const jq_container* container, jq_kind kind, bool is_whole,
                                  const char* end, jq_node* node) {
  bool is_verbatim = is_whole && matcher->last_respelt < container->start;
  jq_node span = {(uint32_t)(container->start - matcher->text_origin),
                  is_verbatim ? (uint32_t)(end - container->start) : 0};
  container->first[-1] = span;
  if (matcher->tape_top == container->limit) matcher->tape_top = container->next;
  *node = jq_node_new(kind, container->first - matcher->tape_origin,
                      (container->next - container->first) >> (kind == JQ_OBJECT));
}

// Says that no container around `text` can be printed by copying it.
JQ_INLINE void jq_note_respelling(jq_matcher* matcher, const char* text) { matcher->last_respelt = text; }

jq_point jq_match_some_space(jq_matcher* matcher, jq_point at);

// Steps over any white space within a record.
JQ_INLINE void jq_match_space(jq_matcher* matcher, jq_point* at) {
  if (JQ_UNLIKELY((unsigned char)*at->text <= ' ')) *at = jq_match_some_space(matcher, *at);
}

// From the opening bracket of an array to its first element, or to its closing bracket.
JQ_INLINE void jq_enter_array(jq_matcher* matcher, jq_point* at) {
  at->text++;
  jq_match_space(matcher, at);
}

// From the end of an element to the next, if a comma follows. Otherwise the closing bracket is due.
JQ_INLINE bool jq_match_comma(jq_matcher* matcher, jq_point* at) {
  jq_match_space(matcher, at);
  if (*at->text != ',') return false;
  at->text++;
  jq_match_space(matcher, at);
  return true;
}

JQ_INLINE bool jq_match_array_end(jq_point* at) {
  if (*at->text != ']') return false;
  at->text++;
  return true;
}

// For native code: the two routines of the interpreter. They return false for a miss.

JQ_INLINE bool jq_match_any_value(jq_matcher* matcher, jq_link form, jq_point* at, jq_node* node) {
  *at = matcher->routines.value(matcher, form, *at, node);
  return at->text != NULL;
}

JQ_INLINE bool jq_match_other_members(jq_matcher* matcher, jq_link form, jq_link edges, jq_point* at,
                                      const jq_container* object, jq_node* node) {
  // Passing a copy lets the original stay in registers.
  jq_container copy = {object->start, object->first, object->next, object->limit};
  *at = matcher->routines.members(matcher, form, edges, *at, &copy, node);
  return at->text != NULL;
}

JQ_END_C
