// Finding any of many strings in a text, in a time that hardly depends on how many they are.
//
// The set is a trie that takes eight bytes at a step, with all its edges in one hash table. So it is quick to make.
// A Bloom filter with one *sample* of each string rules out most places in a text before the trie is asked. The sample
// is the string's start. But a start that many strings share, such as `https://`, is likely to be common in the text
// too, so a search that is not anchored takes a rarer sample from inside them.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/value/value.h"

JQ_BEGIN_C

typedef enum jq_anchor { JQ_ANYWHERE, JQ_AT_START, JQ_AT_END } jq_anchor;
typedef struct jq_string_set jq_string_set;

// The set lives in `memory`, which must be empty, and keeps nothing of the array `strings`. Returns NULL if an element
// is not a string.
jq_string_set* jq_string_set_new(jq_buffer* memory, jq_value strings, jq_anchor anchor);

// Whether `text` has one of the strings, at the set's anchor.
bool jq_string_set_matches(const jq_string_set* set, jq_text text);

JQ_END_C
