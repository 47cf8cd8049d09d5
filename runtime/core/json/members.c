// Decoding, comparing and indexing keys while a tape is being written.
#include "runtime/core/json/members.h"

#include "runtime/core/text/escapes.h"

static jq_text key_text(const jq_walk* walk, jq_node key) {
  jq_backing backing = {.text = walk->text_origin, .tape = walk->tape.nodes + walk->tape_origin};
  return jq_key_text(&backing, key);
}

static bool same_key(const jq_walk* walk, jq_node a, jq_node b) {
  return (a.info ^ b.info) <= JQ_KEY_DECODED &&
         memcmp(key_text(walk, a).bytes, key_text(walk, b).bytes, jq_key_length(a)) == 0;
}

jq_node jq_decode_key(jq_walk* walk, jq_text spelling) {
  char* start = (char*)jq_tape_reserve(&walk->tape, spelling.length / sizeof(jq_node) + 1);
  char* end = start;
  jq_unescape(&end, spelling);
  jq_text key = {start, end - start};
  jq_node node = {walk->tape.length - walk->tape_origin,
                  jq_key_fingerprint(jq_ends_of_key(key), key.length) | JQ_KEY_DECODED};
  walk->tape.length += key.length / sizeof(jq_node) + 1;
  return node;
}

// The slot that holds `key`, or the empty one where it belongs.
static uint32_t* slot_for(const jq_walk* walk, const jq_node* members, uint32_t* index, uint32_t count, jq_node key) {
  size_t mask = jq_view_index_slots(count) - 1, slot = jq_view_index_hash(count, key.info, key_text(walk, key)) & mask;
  while (index[slot] && !same_key(walk, members[2 * (size_t)(index[slot] - 1)], key)) slot = (slot + 1) & mask;
  return &index[slot];
}

// Writes the distinct members from `to`, and an index of them after room for all `count`. They may overlap exactly.
static uint32_t merge_members(const jq_walk* walk, jq_node* to, const jq_node* members, uint32_t count) {
  uint32_t* index = memset(to + 2 * (size_t)count, 0, jq_view_index_slots(count) * sizeof *index);
  uint32_t distinct = 0;
  for (const jq_node* member = members; member < members + 2 * (size_t)count; member += 2) {
    uint32_t* slot = slot_for(walk, to, index, count, *member);
    if (!*slot) {
      to[2 * (size_t)distinct] = *member;
      *slot = ++distinct;
    }
    to[2 * (size_t)*slot - 1] = member[1];
  }
  return distinct;
}

static size_t index_nodes(uint32_t count) { return jq_view_index_slots(count) * sizeof(uint32_t) / sizeof(jq_node); }

uint32_t jq_append_members(jq_walk* walk, const jq_node* members, uint32_t count) {
  jq_node* to = jq_tape_reserve(&walk->tape, 2 * (size_t)count + index_nodes(count));
  uint32_t distinct = merge_members(walk, to, members, count);
  walk->tape.length += 2 * (size_t)distinct;
  if (distinct > JQ_VIEW_SCAN_LIMIT) {
    if (distinct < count) merge_members(walk, to, to, distinct);
    walk->tape.length += index_nodes(distinct);
  }
  return distinct;
}
