// Hashing strings, by folded multiplication with secret words.
#include <sys/auxv.h>

#include "runtime/value/string.h"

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
