// Rewrites a long list of alternatives as a trie, so that a search need not try each in turn:
//
//   \bab\.com|\bxy\.com|\bac\.com    becomes    (?:\b(?:a(?:b|c)|xy))\.com
//
// The matches and the order in which they are tried stay the same. An alternative joins an earlier one only if none
// between them can match at the same place.
#pragma once

#include "runtime/library/regex/translation.h"

JQ_BEGIN_C

// An item of an alternative is a code point or one of these.
typedef enum jq_item_kind {
  JQ_ITEM_CLASS = 0x200000,  // Takes one character.
  JQ_ITEM_ASSERTION,         // Takes none, and captures nothing.
  JQ_ITEM_OTHER,             // May match in several ways.
  JQ_ITEM_CAPTURE,           // The same, and holds a group whose number must not change.
  JQ_ITEM_END,               // Ends each alternative.
} jq_item_kind;

// Zero-initialise it, and free `items`.
typedef struct jq_list {
  jq_buffer items;
  size_t alternatives;
  bool is_tangled;  // Whether an item may match in several ways, or captures.
} jq_list;

// The item's text begins at `start` in the translated pattern, and runs up to that of the next.
void jq_list_add(jq_list* list, size_t start, uint32_t kind);

// Adds the items of `inner`, which has one alternative, and whose text has moved `shift` bytes towards the start.
void jq_list_splice(jq_list* list, const jq_list* inner, size_t shift);

// The last item has been given a repetition.
void jq_list_repeat(jq_list* list);

// Replaces the list, which ends `pattern`, unless that would nest groups more than `most_depth` deep. Uses up the
// items. `options` is a set of jq_regex_option.
void jq_list_factor(jq_list* list, jq_buffer* pattern, unsigned options, unsigned most_depth);

JQ_END_C
