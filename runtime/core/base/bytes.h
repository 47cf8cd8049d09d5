// Sixteen bytes at a time, and other small tests on JSON text.
#pragma once

#include <string.h>

#include "runtime/core/base/base.h"

#define JQ_ALWAYS_INLINE static inline __attribute__((always_inline))

enum { JQ_LANES = 16, JQ_DELETE = 0x7F };

// A comparison gives -1 in each lane where it holds. Bytes that are not ASCII are negative.
typedef signed char jq_lanes __attribute__((vector_size(JQ_LANES)));
typedef unsigned char jq_unsigned_lanes __attribute__((vector_size(JQ_LANES)));

static inline jq_lanes jq_load_lanes(const void* bytes) {
  jq_lanes lanes;
  memcpy(&lanes, bytes, sizeof lanes);
  return lanes;
}

static inline void jq_store_lanes(void* bytes, jq_lanes lanes) { memcpy(bytes, &lanes, sizeof lanes); }

// One bit for each lane that is negative, from the lowest.
static inline unsigned jq_lane_bits(jq_lanes lanes) {
  typedef bool truths __attribute__((ext_vector_type(JQ_LANES)));
  return __builtin_bit_cast(uint16_t, __builtin_convertvector(lanes < 0, truths));
}

static inline jq_lanes jq_control_lanes(jq_lanes lanes) { return (jq_lanes)((jq_unsigned_lanes)lanes < ' '); }

// The lanes that jq escapes in a string. With `ascii`, those include all that are not ASCII.
static inline jq_lanes jq_escapable_lanes(jq_lanes lanes, bool ascii) {
  // One more than JQ_DELETE is negative.
  jq_lanes unprintable =
      ascii ? (jq_lanes)((jq_unsigned_lanes)lanes + 1) <= ' ' : jq_control_lanes(lanes) | (lanes == JQ_DELETE);
  return unprintable | (lanes == '"') | (lanes == '\\');
}

static inline unsigned jq_escapable_bits(jq_lanes lanes, bool ascii) {
  return jq_lane_bits(jq_escapable_lanes(lanes, ascii));
}

static inline uint64_t jq_load_word(const void* bytes) {
  uint64_t word;
  memcpy(&word, bytes, sizeof word);
  return word;
}

// Copies in whole blocks, so it reads and writes up to JQ_COPY_OVERRUN bytes too many. Returns the end of the copy.
enum { JQ_COPY_OVERRUN = 2 * JQ_LANES };
static inline char* jq_copy_padded(char* to, const char* from, size_t length) {
  size_t done = 0;
#pragma nounroll
  do {
    memcpy(to + done, from + done, JQ_COPY_OVERRUN);
    done += JQ_COPY_OVERRUN;
  } while (done < length);
  return to + length;
}

// Copies exactly `length` bytes, which must be at least JQ_LANES, without a call.
static inline void jq_copy_long(char* to, const char* from, size_t length) {
  size_t last = length - JQ_LANES, done = 0;
#pragma nounroll
  do {
    jq_store_lanes(to + done, jq_load_lanes(from + done));
    done += JQ_LANES;
  } while (done < last);
  jq_store_lanes(to + last, jq_load_lanes(from + last));
}

// As memcpy, but makes no call for a short text. Returns the end of the copy.
static inline char* jq_copy(char* to, const char* from, size_t length) {
  enum { LONGEST_INLINE = 4 * JQ_LANES };
  if (length > LONGEST_INLINE) {
    memcpy(to, from, length);
  } else if (length >= JQ_LANES) {
    jq_copy_long(to, from, length);
  } else if (length >= 8) {
    memcpy(to, from, 8);
    memcpy(to + length - 8, from + length - 8, 8);
  } else if (length >= 4) {
    memcpy(to, from, 4);
    memcpy(to + length - 4, from + length - 4, 4);
  } else if (length > 0) {
    to[0] = from[0];
    to[length / 2] = from[length / 2];
    to[length - 1] = from[length - 1];
  }
  return to + length;
}

// Returns `pointer`, but the optimiser no longer knows where it came from. That keeps it from hoisting the set-up of a
// rare loop into the common path.
static inline const char* jq_opaque(const char* pointer) {
  __asm__("" : "+r"(pointer));
  return pointer;
}

static inline bool jq_is_digit(char byte) { return byte >= '0' && byte <= '9'; }
static inline bool jq_is_whitespace(char byte) { return byte == ' ' || byte == '\n' || byte == '\t' || byte == '\r'; }

// Whether `byte` ends a number, a keyword or anything else that is neither a string nor punctuation.
static inline bool jq_ends_word(char byte) {
  static const bool ends[256] = {[' '] = true, ['\t'] = true, ['\r'] = true, ['\n'] = true, ['"'] = true, ['['] = true,
                                 [']'] = true, ['{'] = true,  ['}'] = true,  [':'] = true,  [','] = true};
  return ends[(uint8_t)byte];
}
