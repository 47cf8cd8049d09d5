// The exact reader's grammar: takes tokens, and gives whole values or the events of --stream.
//
// A function that returns text returns NULL, or jq's message for a token that is out of place.
#pragma once

#include "runtime/core/value/value.h"

typedef struct jq_grammar {
  // For a tree, the open containers, each object followed by the key whose value is due. For events, the path, with
  // null where a key is due.
  jq_value* stack;
  size_t height;
  size_t capacity;
  size_t nesting;
  jq_value pending;  // A value that has no place yet, or absent.
  char previous;     // The last punctuation, or 0 after a value.
  jq_value ready[3];
  unsigned ready_count;
  jq_value last_event;   // Null, or the last one with a leaf, while the same containers are open.
  size_t tapped_height;  // These two are as for jq_exact_reader_tap.
  bool signals_opening;
} jq_grammar;

// Forgets everything but the memory. The grammar may be all zeros.
void jq_grammar_reset(jq_grammar* grammar);
void jq_grammar_free(jq_grammar* grammar);

// These consume `scalar`.
const char* jq_tree_scalar(jq_grammar* grammar, jq_value scalar);
const char* jq_events_scalar(jq_grammar* grammar, jq_value scalar);

const char* jq_tree_punctuation(jq_grammar* grammar, char token);
const char* jq_events_punctuation(jq_grammar* grammar, char token);

jq_value jq_events_path(const jq_grammar* grammar);

// Whether the last token ended a value or key within a container.
static inline bool jq_events_follow_value(const jq_grammar* grammar) {
  return grammar->height > 0 && grammar->previous == 0;
}
