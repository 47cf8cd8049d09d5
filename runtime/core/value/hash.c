// Hashing values, by folded multiplication with secret words.
#include <limits.h>
#include <sys/auxv.h>

#include "runtime/core/base/stack.h"
#include "runtime/core/value/compare.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

static uint64_t secret[4];

static uint64_t fold(uint64_t a, uint64_t b) {
  unsigned __int128 product = (unsigned __int128)a * b;
  return (uint64_t)product ^ (uint64_t)(product >> 64);
}

// The kernel hands every process sixteen random bytes, so this costs no system call.
__attribute__((constructor)) static void choose_secret(void) {
  memcpy(secret, (const void*)getauxval(AT_RANDOM), 2 * sizeof *secret);
  secret[2] = fold(secret[0], secret[1]);
  secret[3] = 0x9E3779B97F4A7C15ULL;
}

static uint64_t finish(uint64_t state) { return fold(state ^ secret[2], secret[3]); }

uint64_t jq_string_hash(jq_value string) {
  if (!jq_is_short_string(string)) return jq_text_hash(jq_string_text(&string));
  return finish(fold(string.head ^ secret[0], string.body ^ secret[1]));
}

uint64_t jq_text_hash(jq_text text) {
  uint64_t words[2] = {0}, state = secret[1] + text.length;
  if (text.length <= JQ_SHORT_STRING) return jq_string_hash(jq_string(text.bytes, text.length));
  if (text.length < sizeof words) {
    memcpy(words, text.bytes, JQ_SHORT_STRING + 1);
  } else {
    for (size_t i = 0; i + sizeof words < text.length; i += sizeof words) {
      memcpy(words, text.bytes + i, sizeof words);
      state = fold(words[0] ^ secret[0], words[1] ^ state) + secret[1];
    }
    memcpy(words, text.bytes + text.length - sizeof words, sizeof words);
  }
  return finish(fold(words[0] ^ secret[0], words[1] ^ state));
}

// Hashing a huge value must stay cheap, so a container shares a budget among its children, and is known only by its
// size if they are too many.
enum { HASHED_PARTS = 256 };

static uint64_t hash_consuming(jq_value value, unsigned budget);

static uint64_t hash_container(jq_value container, unsigned budget) {
  uint64_t state = (uint64_t)jq_size(container) << 8 | jq_kind_of(container);
  if (jq_size(container) >= budget) return state;
  if (budget == UINT_MAX) jq_check_stack();
  unsigned share = budget == UINT_MAX || jq_size(container) == 0 ? budget : (budget - 1) / jq_size(container);
  // A sum, because objects are equal whatever the order of their keys.
  for (uint32_t i = 0; i < jq_size(container); i++) {
    uint64_t key = jq_is(container, JQ_ARRAY) ? i : hash_consuming(jq_object_key_at(container, i), 0);
    state += fold(key ^ secret[0], hash_consuming(jq_value_at(container, i), share) ^ secret[1]);
  }
  return state;
}

static uint64_t hash_value(jq_value value, unsigned budget) {
  if (jq_is(value, JQ_STRING)) return jq_string_hash(value);
  if (jq_is_container(value)) return finish(hash_container(value, budget));
  // Equal numbers have equal doubles, however they are spelt. The sum makes the two zeros one.
  uint64_t bits = jq_is(value, JQ_NUMBER) ? jq_number(jq_number_value(value) + 0.0).body : 0;
  return finish(fold(jq_kind_of(value) ^ secret[0], bits ^ secret[1]));
}

static uint64_t hash_consuming(jq_value value, unsigned budget) {
  uint64_t hash = hash_value(value, budget);
  jq_release(value);
  return hash;
}

uint64_t jq_hash(jq_value value) { return hash_value(value, HASHED_PARTS); }

uint64_t jq_whole_hash(jq_value value) { return hash_value(value, UINT_MAX); }
