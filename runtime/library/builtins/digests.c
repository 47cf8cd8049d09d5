// Digests of strings, in hexadecimal. Nettle chooses the processor's instructions for them at run time.
#include <nettle/hmac.h>
#include <nettle/md5.h>
#include <nettle/sha1.h>
#include <nettle/sha2.h>

#include "runtime/core/base/bytes.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/string.h"
#include "runtime/library/builtins/primitives.h"

JQ_ALWAYS_INLINE char hex_digit(uint8_t value) { return (char)(value + (value < 10 ? '0' : 'a' - 10)); }

JQ_ALWAYS_INLINE jq_value to_hex(const uint8_t* digest, size_t size) {
  char digits[2 * SHA256_DIGEST_SIZE];
#pragma clang loop unroll(disable)  // So that it is vectorised instead.
  for (size_t i = 0; i < size; i++) {
    digits[2 * i] = hex_digit(digest[i] >> 4);
    digits[2 * i + 1] = hex_digit(digest[i] & 15);
  }
  return jq_string(digits, 2 * size);
}

static jq_value refuse(const char* name, jq_value input) { return jq_raisef("%s takes a string, not %V", name, input); }

static const uint8_t* bytes_of(const jq_value* string) { return (const uint8_t*)jq_string_text(string).bytes; }

#define DEFINE_DIGEST(name, size)                                       \
  jq_value jq_op_##name(jq_value string) {                              \
    if (!jq_is(string, JQ_STRING)) return refuse(#name, string);        \
    struct name##_ctx state;                                            \
    uint8_t digest[size];                                               \
    name##_init(&state);                                                \
    name##_update(&state, jq_string_length(string), bytes_of(&string)); \
    name##_digest(&state, sizeof digest, digest);                       \
    return to_hex(digest, sizeof digest);                               \
  }

DEFINE_DIGEST(md5, MD5_DIGEST_SIZE)
DEFINE_DIGEST(sha1, SHA1_DIGEST_SIZE)
DEFINE_DIGEST(sha256, SHA256_DIGEST_SIZE)

// Setting a key is half the work for a short message, so each thread keeps its last. Taking a digest resets the state.
static struct hmac_sha256_ctx* state_for(jq_value key) {
  static __thread struct {
    bool has_key;
    size_t length;
    uint8_t bytes[2 * SHA256_BLOCK_SIZE];
    struct hmac_sha256_ctx state;
  } last;
  size_t length = jq_string_length(key);
  if (last.has_key && last.length == length && memcmp(last.bytes, bytes_of(&key), length) == 0) return &last.state;
  hmac_sha256_set_key(&last.state, length, bytes_of(&key));
  last.length = length;
  last.has_key = length <= sizeof last.bytes;
  if (last.has_key) memcpy(last.bytes, bytes_of(&key), length);
  return &last.state;
}

jq_value jq_op_hmac_sha256(jq_value string, jq_value key) {
  // The key is a secret, so the message does not show it.
  if (!jq_is(key, JQ_STRING)) return jq_raisef("the key of hmac_sha256 must be a string, not %K", key);
  if (!jq_is(string, JQ_STRING)) return refuse("hmac_sha256", string);
  struct hmac_sha256_ctx* state = state_for(key);
  uint8_t digest[SHA256_DIGEST_SIZE];
  hmac_sha256_update(state, jq_string_length(string), bytes_of(&string));
  hmac_sha256_digest(state, sizeof digest, digest);
  return to_hex(digest, sizeof digest);
}
