// Assembling tokens into values or events, and jq's two sets of complaints about their order.
#include "runtime/core/json/grammar.h"

#include <stdlib.h>

#include "runtime/core/base/memory.h"
#include "runtime/core/json/record.h"
#include "runtime/core/json/tap.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

static const char no_separator[] = "Expected separator between values";
static const char no_key[] = "Expected string key before ':'";
static const char no_value[] = "Expected value before ','";
static const char no_element[] = "Expected another array element";
static const char stray_colon[] = "':' not as part of an object";
static const char key_not_string[] = "Object keys must be strings";
static const char not_a_pair[] = "Objects must consist of key:value pairs";

static bool has_pending(const jq_grammar* grammar) { return !jq_is_absent(grammar->pending); }

static jq_value take_pending(jq_grammar* grammar) {
  jq_value pending = grammar->pending;
  grammar->pending = jq_absent();
  return pending;
}

static jq_value* top(const jq_grammar* grammar) { return &grammar->stack[grammar->height - 1]; }
static bool top_is(const jq_grammar* grammar, jq_kind kind) {
  return grammar->height > 0 && jq_is(*top(grammar), kind);
}

static void push(jq_grammar* grammar, jq_value value) {
  if (grammar->height == grammar->capacity) {
    grammar->capacity = 2 * grammar->capacity + 16;
    grammar->stack = jq_require_memory(realloc(grammar->stack, grammar->capacity * sizeof value));
  }
  grammar->stack[grammar->height++] = value;
}

static void emit(jq_grammar* grammar, jq_value value) { grammar->ready[grammar->ready_count++] = value; }

static inline void replace(jq_value* slot, jq_value value) {
  jq_release(*slot);
  *slot = value;
}

static void forget_last_event(jq_grammar* grammar) { replace(&grammar->last_event, jq_null()); }

void jq_grammar_reset(jq_grammar* grammar) {
  while (grammar->height > 0) jq_release(grammar->stack[--grammar->height]);
  while (grammar->ready_count > 0) jq_release(grammar->ready[--grammar->ready_count]);
  jq_release(take_pending(grammar));
  forget_last_event(grammar);
  grammar->nesting = 0;
}

void jq_grammar_free(jq_grammar* grammar) {
  jq_grammar_reset(grammar);
  free(grammar->stack);
}

const char* jq_tree_scalar(jq_grammar* grammar, jq_value scalar) {
  if (has_pending(grammar)) {
    jq_release(scalar);
    return no_separator;
  }
  if (grammar->height == 0) {
    emit(grammar, scalar);
  } else {
    grammar->pending = scalar;
  }
  return NULL;
}

// One child stays in a tapped container, since one that is not empty has other errors.

static void place_element(jq_grammar* grammar) {
  jq_value element = take_pending(grammar);
  if (JQ_UNLIKELY(grammar->height == grammar->tapped_height)) {
    emit(grammar, element);
    if (jq_size(*top(grammar)) > 0) return;
    element = jq_null();
  }
  *top(grammar) = jq_array_push(*top(grammar), element);
}

static void place_member(jq_grammar* grammar) {
  jq_value key = grammar->stack[--grammar->height], value = take_pending(grammar);
  if (JQ_UNLIKELY(grammar->height == grammar->tapped_height)) {
    emit(grammar, jq_array_of((jq_value[]){key, value}, 2));
    key = jq_empty_string();
    value = jq_null();
  }
  *top(grammar) = jq_object_set(*top(grammar), key, value);
  jq_release(key);
}

static const char* tree_open(jq_grammar* grammar, jq_value empty) {
  if (has_pending(grammar)) return no_separator;
  if (grammar->nesting == JQ_MAX_NESTING) return "Exceeds depth limit for parsing";
  grammar->nesting++;
  push(grammar, empty);
  if (JQ_UNLIKELY(grammar->signals_opening)) emit(grammar, jq_container_opened());
  return NULL;
}

static const char* tree_colon(jq_grammar* grammar) {
  if (!has_pending(grammar)) return no_key;
  if (!top_is(grammar, JQ_OBJECT)) return stray_colon;
  if (!jq_is(grammar->pending, JQ_STRING)) return key_not_string;
  push(grammar, take_pending(grammar));
  return NULL;
}

static const char* tree_place(jq_grammar* grammar) {
  if (top_is(grammar, JQ_OBJECT)) return not_a_pair;
  (top_is(grammar, JQ_ARRAY) ? place_element : place_member)(grammar);
  return NULL;
}

static const char* tree_close(jq_grammar* grammar) {
  if (JQ_UNLIKELY(grammar->height == grammar->tapped_height)) emit(grammar, jq_container_closed());
  grammar->nesting--;
  return jq_tree_scalar(grammar, grammar->stack[--grammar->height]);
}

static const char* tree_close_array(jq_grammar* grammar) {
  if (!top_is(grammar, JQ_ARRAY)) return "Unmatched ']'";
  if (has_pending(grammar)) {
    tree_place(grammar);
  } else if (jq_size(*top(grammar)) > 0) {
    return no_element;
  }

  return tree_close(grammar);
}

static const char* tree_close_object(jq_grammar* grammar) {
  if (has_pending(grammar)) {
    if (!top_is(grammar, JQ_STRING)) return not_a_pair;
    tree_place(grammar);
  } else if (!top_is(grammar, JQ_OBJECT)) {
    return "Unmatched '}'";
  } else if (jq_size(*top(grammar)) > 0) {
    return "Expected another key-value pair";
  }
  return tree_close(grammar);
}

const char* jq_tree_punctuation(jq_grammar* grammar, char token) {
  switch (token) {
    case '[': return tree_open(grammar, jq_empty_array());
    case '{': return tree_open(grammar, jq_empty_object());
    case ':': return tree_colon(grammar);
    case ',': return has_pending(grammar) ? tree_place(grammar) : no_value;
    case ']': return tree_close_array(grammar);
    default: return tree_close_object(grammar);
  }
}

jq_value jq_events_path(const jq_grammar* grammar) {
  for (size_t i = 0; i < grammar->height; i++) jq_retain(grammar->stack[i]);
  return jq_array_of(grammar->stack, grammar->height);
}

// Siblings' events differ only in the last step and the leaf, so one that nobody has kept is used again.
static inline void emit_leaf(jq_grammar* grammar, jq_value leaf) {
  jq_value* parts = jq_is_unique(grammar->last_event) ? jq_array_items(grammar->last_event) : NULL;
  if (parts && jq_is_unique(parts[0]) && grammar->height > 0) {
    replace(&jq_array_items(parts[0])[grammar->height - 1], jq_retain(*top(grammar)));
    replace(&parts[1], leaf);
  } else {
    replace(&grammar->last_event, jq_array_of((jq_value[]){jq_events_path(grammar), leaf}, 2));
  }
  emit(grammar, jq_retain(grammar->last_event));
}

const char* jq_events_scalar(jq_grammar* grammar, jq_value scalar) {
  if (jq_events_follow_value(grammar)) {
    jq_release(scalar);
    return no_separator;
  }
  if (grammar->height == 0) {
    emit_leaf(grammar, scalar);
  } else {
    grammar->pending = scalar;
  }
  grammar->previous = 0;
  return NULL;
}

static const char* events_open(jq_grammar* grammar, char token) {
  bool is_array = token == '[';
  if (jq_events_follow_value(grammar)) return "Expected a separator between values";
  if (top_is(grammar, JQ_NULL) && grammar->previous == '{') {
    return is_array ? "Expected string key after '{', not '['" : "Expected string key after '{', not '{'";
  }
  if (top_is(grammar, JQ_NULL)) {
    return is_array ? "Expected string key after ',' in object, not '['"
                    : "Expected string key after ',' in object, not '{'";
  }
  forget_last_event(grammar);
  push(grammar, is_array ? jq_number(0) : jq_null());
  grammar->previous = token;
  return NULL;
}

static const char* events_colon(jq_grammar* grammar) {
  if (grammar->height == 0 || top_is(grammar, JQ_NUMBER)) return stray_colon;
  if (!has_pending(grammar)) return no_key;
  if (!jq_is(grammar->pending, JQ_STRING)) return key_not_string;
  if (!top_is(grammar, JQ_NULL)) return stray_colon;
  *top(grammar) = take_pending(grammar);
  grammar->previous = ':';
  return NULL;
}

static const char* events_comma(jq_grammar* grammar) {
  if (!jq_events_follow_value(grammar)) return no_value;
  if (top_is(grammar, JQ_NULL)) return not_a_pair;
  if (has_pending(grammar)) emit_leaf(grammar, take_pending(grammar));
  replace(top(grammar), top_is(grammar, JQ_NUMBER) ? jq_number(jq_number_value(*top(grammar)) + 1) : jq_null());
  grammar->previous = ',';
  return NULL;
}

static const char* events_close(jq_grammar* grammar, jq_value empty) {
  if (has_pending(grammar)) emit_leaf(grammar, take_pending(grammar));
  bool is_empty = !jq_events_follow_value(grammar);
  if (!is_empty) emit(grammar, jq_array_of((jq_value[]){jq_events_path(grammar)}, 1));
  jq_release(grammar->stack[--grammar->height]);
  forget_last_event(grammar);
  if (is_empty) emit_leaf(grammar, empty);
  grammar->previous = 0;
  return NULL;
}

static const char* events_close_array(jq_grammar* grammar) {
  if (grammar->height == 0) return "Unmatched ']' at the top-level";
  if (grammar->previous == ',') return no_element;
  if (!top_is(grammar, JQ_NUMBER)) return "Unmatched ']' in the middle of an object";
  return events_close(grammar, jq_empty_array());
}

static const char* events_close_object(jq_grammar* grammar) {
  if (grammar->height == 0) return "Unmatched '}' at the top-level";
  if (grammar->previous == ',') return "Expected another key:value pair";
  if (top_is(grammar, JQ_NUMBER)) return "Unmatched '}' in the middle of an array";
  if (grammar->previous == ':') return "Missing value in key:value pair";
  if (has_pending(grammar) && top_is(grammar, JQ_NULL)) return not_a_pair;
  return events_close(grammar, jq_empty_object());
}

const char* jq_events_punctuation(jq_grammar* grammar, char token) {
  switch (token) {
    case ':': return events_colon(grammar);
    case ',': return events_comma(grammar);
    case ']': return events_close_array(grammar);
    case '}': return events_close_object(grammar);
    default: return events_open(grammar, token);
  }
}
