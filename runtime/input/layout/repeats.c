#include "runtime/input/layout/repeats.h"

#include "runtime/input/layout/steps.h"

static bool same_key(const char* text, jq_node a, jq_node b) {
  return a.info == b.info && memcmp(text + a.offset, text + b.offset, jq_key_length(a)) == 0;
}

bool jq_repeats_key(const char* text, const jq_node* members, size_t size) {
  // For each value of some bits of the hash, the position of the latest key that has it, plus one.
  enum { HASH_BITS = 8 };
  uint8_t latest[1 << HASH_BITS] = {0}, earlier[JQ_VIEW_SCAN_LIMIT];
  for (size_t i = 0; i < size; i++) {
    uint8_t* chain = &latest[members[2 * i].info >> (32 - HASH_BITS)];
    for (size_t other = *chain; JQ_UNLIKELY(other); other = earlier[other - 1]) {
      if (same_key(text, members[2 * i], members[2 * (other - 1)])) return true;
    }
    earlier[i] = *chain;
    *chain = i + 1;
  }
  return false;
}

jq_node* jq_index_members(jq_matcher* matcher, jq_node* members, size_t size) {
  size_t slots = jq_view_index_slots(size), index_nodes = slots * sizeof(uint32_t) / sizeof(jq_node);
  members = jq_move_children(matcher, members, members + 2 * size, 2 * size + index_nodes);
  if (!members) return NULL;
  uint32_t* index = memset(members + 2 * size, 0, slots * sizeof *index);
  for (size_t i = 0; i < size; i++) {
    jq_node key = members[2 * i];
    size_t slot = jq_view_index_hash(size, key.info, (jq_text){matcher->text_origin + key.offset, jq_key_length(key)});
    for (slot &= slots - 1; index[slot]; slot = (slot + 1) & (slots - 1)) {
      if (same_key(matcher->text_origin, key, members[2 * (size_t)(index[slot] - 1)])) return NULL;
    }
    index[slot] = i + 1;
  }
  return members;
}
