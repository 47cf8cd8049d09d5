// A layout: what the records of a log usually look like, and which parts of them to keep, as a program for the matcher.
//
// Each path of a record has a *form*. The form of an object is a graph, whose *edges* are the constant text from the
// end of one value to the start of the next, such as `,"level":`. Ways part at an optional field and join after it.
// Where no edge fits, the matcher takes a *detour*: it reads the key, and looks up where to go on.
//
// A layout is one immutable block with no pointers in it, so threads share it and an executable can hold a copy. It has
// keys and punctuation from the input, but no values.
#pragma once

#include "runtime/core/value/view.h"

JQ_BEGIN_C

enum {
  JQ_EDGE_HEAD = 32,      // The part of an edge's text that one vector comparison checks.
  JQ_LONGEST_EDGE = 120,  // A longer one could not be compared without passing the padding of the input.
};

// How the values in a run of text are told apart.
typedef enum jq_separation {
  JQ_BY_SPACE,
  JQ_BY_LINES,      // Each is alone on its line, and the run is whole lines.
  JQ_BY_RAW_LINES,  // The same, but each is an object at the margin, and counts only with its line feed. No line is
                    // passed over.
  JQ_BY_PARTS,      // As runtime/core/json/salvage.h describes, and the run is whole parts.
  JQ_BY_COMMAS,     // They are elements of an array, of any kind, and each counts only with the comma after it.
  JQ_BY_MEMBERS,    // The same, but of an object, so each comes after its key.
} jq_separation;

static inline bool jq_is_within_lines(jq_separation separation) {
  return separation >= JQ_BY_LINES && separation <= JQ_BY_PARTS;
}

// The offset of something in its layout. Nothing is at 0.
typedef uint32_t jq_link;

// What a value usually is. Any other valid value matches too, more slowly.
typedef enum jq_guess {
  JQ_GUESS_STRING,
  JQ_GUESS_INTEGER,
  JQ_GUESS_NUMBER,
  JQ_GUESS_KEYWORD,
  JQ_GUESS_OBJECT,
  JQ_GUESS_ARRAY,
  JQ_GUESS_NOTHING,
  // An array, or a map, of a few plain strings that are not kept.
  JQ_GUESS_SHORT_ARRAY,
  JQ_GUESS_SHORT_MAP,
  JQ_GUESSES,
} jq_guess;

typedef struct jq_form {
  uint8_t guess;
  bool is_kept;        // Whether the value gets a node on the tape. If not, it is only validated.
  bool is_whole;       // Whether everything in it does.
  bool is_copied;      // Whether it is printed although it is not whole, so that its text must be as `jq -c` prints it.
  bool is_spaced;      // Whether some edge has white space, or some array or map had.
  bool is_map;         // Whether it is an object whose keys are data, so that it has no edges and no known keys.
  uint32_t count;      // How many values the sample had.
  uint32_t surprises;  // How many of them the step for the guess would not take.

  // For an object.
  jq_link first_edges;  // Those that follow the opening brace.
  jq_link keys;         // A hash table of jq_known_key, probed linearly from jq_key_slot.
  uint32_t key_mask;
  jq_link other_member;  // The form of the value at any other key.
  uint32_t member_room;  // How many nodes to set aside for its members.

  // For an array.
  jq_link element;
  uint32_t element_room;
} jq_form;

typedef enum jq_action {
  // The usual cases, which take the fewest instructions: the edge is short, does not go back, and has always been
  // followed by a string. Its head includes the opening quote.
  JQ_EDGE_SKIPS_STRING,
  JQ_EDGE_KEEPS_STRING,
  JQ_EDGE_TO_VALUE,
  JQ_EDGE_CLOSES,   // The text ends the object.
  JQ_EDGE_DETOURS,  // It is empty, so it always fits.
} jq_action;

// The edges out of one point are adjacent, the likeliest first. The last is a detour.
typedef struct jq_edge {
  char head[JQ_EDGE_HEAD];  // The start of the text.
  uint32_t compared;        // A bit for each byte of `head` that counts.
  uint8_t length;
  uint8_t stops;  // How many the text has.
  uint8_t action;
  uint8_t key_start;  // In the text.
  uint32_t fingerprint;
  jq_link form;
  jq_link next_edges;
  jq_link text;
  uint32_t count;  // How often it was taken in the sample.
  // Every cycle has such an edge. So an object that takes neither one of them nor a detour has no key twice.
  bool goes_back;
  bool is_kept;  // As in `form`, as is the next.
  uint8_t guess;
} jq_edge;

typedef struct jq_known_key {
  jq_key_ends ends;
  uint32_t fingerprint;
  jq_link text;
  jq_link form;  // 0 in an empty slot.
  jq_link next_edges;
} jq_known_key;

typedef struct jq_layout {
  uint32_t size;  // In bytes, this header included.
  jq_link root;
  jq_link careful_root;  // For a record that `root` has refused: the same, but with no form that is copied.
  jq_link only_detour;   // The edges out of a point of which nothing is known.
  bool spans_lines;      // Whether some edge has a line feed.

  // The sample that it was learned from.
  uint32_t sample_records;
  uint64_t sample_bytes;
  uint64_t sample_detours;
  uint64_t sample_passes;  // Of a point, by an edge or a detour. Those in maps do not count.
} jq_layout;

JQ_INLINE const jq_form* jq_form_at(const jq_layout* layout, jq_link link) {
  return (const jq_form*)((const char*)layout + link);
}

JQ_INLINE const jq_edge* jq_edges_at(const jq_layout* layout, jq_link link) {
  return (const jq_edge*)((const char*)layout + link);
}

JQ_INLINE const char* jq_text_at(const jq_layout* layout, jq_link link) { return (const char*)layout + link; }

JQ_INLINE uint32_t jq_key_slot(uint32_t fingerprint) { return fingerprint >> 16; }

JQ_END_C
