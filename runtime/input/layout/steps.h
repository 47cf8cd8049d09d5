// The steps of matching. The interpreter of layouts and native code are both made of these.
//
// A step moves `*at` past what it matches, and returns whether it did. One over a scalar takes only the usual
// spellings. If it fails, its caller goes back, and jq_match_any_value has to decide.
#pragma once

#include "runtime/core/base/wide.h"
#include "runtime/input/layout/matcher.h"

JQ_BEGIN_C

typedef uint64_t jq_node_bits __attribute__((aligned(4), may_alias));

// From inside a string to the next stop, which is its closing quote if it is plain.
JQ_INLINE void jq_go_to_stop(const jq_matcher* matcher, jq_point* at) { at->text = matcher->run + *at->stop; }

// For text that is known to be there.
JQ_INLINE void jq_pass_text(jq_point* at, size_t length, size_t stops) {
  at->text += length;
  at->stop += stops;
}

JQ_INLINE bool jq_match_string(const jq_matcher* matcher, jq_point* at) {
  if (JQ_UNLIKELY(*at->text != '"')) return false;
  at->stop++;
  jq_go_to_stop(matcher, at);
  jq_pass_text(at, 1, 1);
  return JQ_LIKELY(at->text[-1] == '"');
}

JQ_INLINE bool jq_is_exponent_mark(char byte) { return (byte | ('a' - 'A')) == 'e'; }

// Digits alone. Whatever else is joined to them fits no edge, and so is refused by the next step.
JQ_INLINE bool jq_match_integer(jq_point* at) {
  uint64_t others = ~(uint64_t)jq_digit_bits(at->text);
  size_t length = __builtin_ctzll(others);
  bool has_leading_zero = (*at->text == '0') & (length > 1);
  at->text += length;
  bool goes_on = (*at->text == '.') | jq_is_exponent_mark(*at->text);
  return JQ_LIKELY((length - 1 < JQ_WIDE - 1) & !has_leading_zero & !goes_on);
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
  at->text += __builtin_ctzll(others | 1ULL << JQ_WIDE);
  return JQ_LIKELY(!(due & ~digits) & (others != 0) & !has_leading_zero & !is_tiny & !jq_is_exponent_mark(*at->text));
}

JQ_INLINE bool jq_match_keyword(jq_point* at) {
  // Their last four letters tell the three apart.
  bool is_false = *at->text == 'f';
  uint32_t word;
  memcpy(&word, at->text + is_false, sizeof word);
  const uint32_t alse = 0x65736C61, true_ = 0x65757274, null = 0x6C6C756E;
  at->text += sizeof word + is_false;
  return JQ_LIKELY((word == (is_false ? alse : true_)) | (word == (is_false ? alse : null)));
}

// Writes a node in one piece. The filter will soon read it so, and would have to wait for two halves to be joined.
JQ_INLINE void jq_put_node(jq_node* place, size_t offset, uint32_t info) {
  *(jq_node_bits*)place = (uint32_t)offset | (uint64_t)info << 32;
}

// The nodes of scalars that the steps above have matched from `text` up to `end`.

JQ_INLINE void jq_keep_string(const jq_matcher* matcher, const char* text, const char* end, jq_node* node) {
  jq_put_node(node, text + 1 - matcher->text_origin, jq_node_new(JQ_STRING, 0, end - text - 2).info);
}

JQ_INLINE void jq_keep_number(const jq_matcher* matcher, const char* text, const char* end, jq_node* node) {
  jq_put_node(node, text - matcher->text_origin, jq_node_new(JQ_NUMBER, 0, end - text).info);
}

JQ_INLINE void jq_keep_keyword(const jq_matcher* matcher, const char* text, const char* end, jq_node* node) {
  jq_put_node(node, text - matcher->text_origin,
              jq_node_new((*text == 'f') * JQ_FALSE + (*text == 't') * JQ_TRUE, 0, end - text).info);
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
  jq_put_node(object->next, key - matcher->text_origin, fingerprint);
  object->next += 2;
  return object->next - 1;
}

JQ_INLINE jq_node* jq_last_child(const jq_container* container) { return container->next - 1; }

// Whether `jq -c` would print the container as it stands, as far as it has been matched.
JQ_INLINE bool jq_is_verbatim(const jq_matcher* matcher, const jq_container* container) {
  return matcher->last_respelt < container->start;
}

// Ends a kept container whose text ends at `end`. One that `may_be_printed` gets its span if that can be copied.
JQ_INLINE void jq_close_container(jq_matcher* matcher, const jq_container* container, jq_kind kind, bool may_be_printed,
                                  const char* end, jq_node* node) {
  bool is_verbatim = may_be_printed && jq_is_verbatim(matcher, container);
  jq_put_node(container->first - 1, container->start - matcher->text_origin, is_verbatim ? end - container->start : 0);
  if (matcher->tape_top == container->limit) matcher->tape_top = container->next;
  jq_put_node(node, container->first - matcher->tape_origin,
              jq_node_new(kind, 0, (container->next - container->first) >> (kind == JQ_OBJECT)).info);
}

// Says that no container around `text` can be printed by copying it.
JQ_INLINE void jq_note_respelling(jq_matcher* matcher, const char* text) { matcher->last_respelt = text; }

jq_point jq_match_some_space(jq_matcher* matcher, jq_point at);

// Steps over any white space within a record.
JQ_INLINE void jq_match_space(jq_matcher* matcher, jq_point* at) {
  if (JQ_UNLIKELY((unsigned char)*at->text <= ' ')) *at = jq_match_some_space(matcher, *at);
}

// From the opening bracket of a container to its first child, or to its closing bracket.
JQ_INLINE void jq_enter_container(jq_matcher* matcher, jq_point* at) {
  at->text++;
  jq_match_space(matcher, at);
}

// From the end of a child to the next, if a comma follows. Otherwise the closing bracket is due.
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

// Starts the record again from `first_stop`, with the careful root.
JQ_COLD jq_point jq_match_carefully(jq_matcher* matcher, const uint32_t* first_stop, jq_node* node);

// A whole record, in the interpreter. Returns false for a miss.
JQ_INLINE bool jq_match_record(jq_matcher* matcher, jq_point* at, jq_node* node) {
  const jq_layout* layout = matcher->layout;
  const uint32_t* first_stop = at->stop;
  *at = matcher->routines.value(matcher, layout->root, *at, node);
  if (JQ_UNLIKELY(!at->text) && layout->root != layout->careful_root)
    *at = jq_match_carefully(matcher, first_stop, node);
  return at->text != NULL;
}

JQ_INLINE void jq_match_leaf(jq_matcher* matcher, jq_guess guess, jq_link form, jq_point* at, jq_node* node,
                             uint64_t difference) {
  *at = matcher->routines.leaves[guess](matcher, form, *at, node, difference);
}

// The ways from native code into the interpreter, which count what falls back.

jq_point jq_fall_back_on_value(jq_matcher* matcher, jq_link form, jq_point at, jq_node* node);
jq_point jq_fall_back_on_members(jq_matcher* matcher, jq_link form, jq_link edges, jq_point at,
                                 const jq_container* object, jq_node* node);
jq_point jq_fall_back_on_record(jq_matcher* matcher, const uint32_t* first_stop, jq_node* node);

// The same as steps.

JQ_INLINE bool jq_may_match_natively(const jq_matcher* matcher) { return !matcher->native_rests; }

JQ_INLINE bool jq_match_any_value(jq_matcher* matcher, jq_link form, jq_point* at, jq_node* node) {
  *at = jq_fall_back_on_value(matcher, form, *at, node);
  return at->text != NULL;
}

JQ_INLINE bool jq_match_other_members(jq_matcher* matcher, jq_link form, jq_link edges, jq_point* at,
                                      const jq_container* object, jq_node* node) {
  // Passing a copy lets the original stay in registers.
  jq_container copy = {object->start, object->first, object->next, object->limit};
  *at = jq_fall_back_on_members(matcher, form, edges, *at, &copy, node);
  return at->text != NULL;
}

JQ_INLINE bool jq_match_again(jq_matcher* matcher, const uint32_t* first_stop, jq_point* at, jq_node* node) {
  *at = jq_fall_back_on_record(matcher, first_stop, node);
  return at->text != NULL;
}

JQ_END_C
