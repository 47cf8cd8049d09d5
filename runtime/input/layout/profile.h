// A profile: statistics of sample records, from which layouts are built. Its size is bounded, whatever it is shown.
#pragma once

#include "runtime/input/layout/layout.h"

JQ_BEGIN_C

typedef struct jq_path_profile jq_path_profile;
typedef struct jq_key_profile jq_key_profile;

// The text that has led from one member of an object to the next, or to its end.
typedef struct jq_transition jq_transition;
struct jq_transition {
  jq_transition* other;  // Out of the same member.
  jq_key_profile* to;    // NULL for the end.
  uint32_t count;
  uint8_t length;
  uint8_t key_start;
  char text[];
};

// One key of the objects at one path.
struct jq_key_profile {
  jq_key_profile* other;  // At the same path.
  jq_key_profile* same_hash;
  const jq_path_profile* owner;
  jq_path_profile* value;
  jq_transition* transitions;
  uint32_t count;
  uint32_t position;  // Among the keys of its path, in the order in which they were first seen.
  uint32_t fingerprint;
  char text[];  // Padded.
};

// The values at one path. All the elements of an array have the same path.
struct jq_path_profile {
  uint32_t counts[JQ_GUESS_NOTHING];  // By jq_guess.
  uint32_t odd_strings;               // With escapes.
  uint32_t odd_numbers;               // With an exponent, or which jq prints with one.
  uint32_t respelt_strings;
  uint64_t bytes;
  jq_transition* first_transitions;
  jq_key_profile* keys;
  uint32_t key_count;
  uint32_t most_members;
  uint32_t members;
  uint32_t new_members;      // Those whose key had no profile yet.
  jq_path_profile* others;   // The values at the keys that have none, or NULL.
  bool has_odd_key;          // With an escape.
  jq_path_profile* element;  // Or NULL.
  uint32_t most_elements;
  bool is_spaced;  // Whether there was white space directly in some array or object.
};

typedef struct jq_profile jq_profile;

jq_profile* jq_profile_new(void);
void jq_profile_free(jq_profile* profile);

// Adds a record that is valid JSON, and is followed by JQ_MATCHER_PADDING readable bytes.
void jq_profile_add(jq_profile* profile, const char* record);

const jq_path_profile* jq_profile_root(const jq_profile* profile);

// Whether it has run out of room, and so can learn nothing new.
bool jq_profile_is_full(const jq_profile* profile);

// Halves the counts, so that later samples weigh more. What has been seen twice is never forgotten.
void jq_profile_age(jq_profile* profile);

// Whether the keys at a path have turned out to be data, such as names or ids, which are not worth learning.
bool jq_has_data_keys(const jq_path_profile* path);

JQ_END_C
