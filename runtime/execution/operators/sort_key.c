#include "runtime/execution/operators/sort_key.h"

#include "runtime/core/base/stack.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/number_text.h"
#include "runtime/core/value/object.h"
#include "runtime/library/builtins/order.h"

// The first byte of a value: twice its kind, plus two. That leaves room for these.
enum { END = 0, NOT_A_NUMBER = 2 * JQ_NUMBER + 1 };

// After a double: how the number compares with the shortest literal for that.
enum { BELOW = 1, SHORTEST, ABOVE };

static void put_big_endian(jq_buffer* out, uint64_t word) {
  word = __builtin_bswap64(word);
  jq_buffer_append(out, (const char*)&word, sizeof word);
}

// UTF-8 has no byte 0xFF, so each can move up to make room for the end.
static void put_string(jq_buffer* out, jq_value string) {
  jq_text text = jq_string_text(&string);
  char* restrict to = jq_buffer_reserve(out, text.length + 1);
  for (size_t i = 0; i < text.length; i++) to[i] = (char)(text.bytes[i] + 1);
  to[text.length] = END;
  out->length += text.length + 1;
}

// The position of the point, and then the significant digits.
static void put_decimal(jq_buffer* out, jq_text literal) {
  size_t start = out->length;
  put_big_endian(out, 0);
  size_t first_digit = out->length;
  const char *next = literal.bytes, *end = next + literal.length;
  int64_t point = 0, exponent = 0;
  for (bool is_fraction = false; next < end && *next != 'E'; next++) {
    is_fraction |= *next == '.';
    if (*next < '0') continue;
    bool is_significant = *next != '0' || out->length > first_digit;
    if (is_significant) jq_buffer_push(out, *next);
    point += is_significant - is_fraction;
  }
  for (const char* digit = next + 2; digit < end; digit++) exponent = 10 * exponent + (*digit - '0');
  point += next < end && next[1] == '-' ? -exponent : exponent;
  while (out->length > first_digit && out->bytes[out->length - 1] == '0') out->length--;
  jq_buffer_push(out, END);
  uint64_t biased = __builtin_bswap64((uint64_t)point + (1ULL << 63));
  memcpy(out->bytes + start, &biased, sizeof biased);
  for (size_t i = start; *literal.bytes == '-' && i < out->length; i++) out->bytes[i] = (char)~out->bytes[i];
}

static int compare_with_shortest(jq_value literal) {
  char text[JQ_NUMBER_ROOM];
  jq_value shortest = jq_number_parse((jq_text){text, jq_put_number(text, jq_number(jq_number_value(literal))) - text});
  int order = jq_compare_literals(literal, shortest);
  jq_release(shortest);
  return order;
}

static jq_key_end put_number(jq_buffer* out, jq_value number) {
  put_big_endian(out, jq_number_rank(jq_number_value(number)));
  if (__builtin_fabs(jq_number_value(number)) >= 0x1p53) return JQ_KEY_IS_CUT;
  int order = jq_is_plain_number(number) ? 0 : compare_with_shortest(number);
  jq_buffer_push(out, order < 0 ? BELOW : order > 0 ? ABOVE : SHORTEST);
  if (order != 0) put_decimal(out, jq_boxed_literal_text(number));
  return JQ_KEY_IS_WHOLE;
}

static jq_key_end put_value(jq_buffer* out, jq_value value);

static jq_key_end put_children(jq_buffer* out, jq_value container) {
  jq_check_stack();
  jq_key_end end = JQ_KEY_IS_WHOLE;
  for (uint32_t i = 0; !end && i < jq_size(container); i++) {
    jq_value child = jq_value_at(container, i);
    end = put_value(out, child);
    jq_release(child);
  }
  if (!end) jq_buffer_push(out, END);
  return end;
}

// By its sorted keys, and then by the values in that order.
static jq_key_end put_object(jq_buffer* out, jq_value object) {
  jq_value sorted = jq_object_sorted(object);
  for (uint32_t i = 0; i < jq_size(sorted); i++) put_value(out, jq_object_members(sorted)[i].key);
  jq_buffer_push(out, END);
  jq_key_end end = put_children(out, sorted);
  jq_release(sorted);
  return end;
}

static jq_key_end put_value(jq_buffer* out, jq_value value) {
  bool is_nan = jq_is(value, JQ_NUMBER) && __builtin_isnan(jq_number_value(value));
  jq_buffer_push(out, (char)(is_nan ? NOT_A_NUMBER : 2 * jq_kind_of(value) + 2));
  if (jq_is(value, JQ_STRING)) put_string(out, value);
  if (jq_is(value, JQ_NUMBER)) return is_nan ? JQ_KEY_ENDS_AT_NAN : put_number(out, value);
  if (jq_is_container(value)) return (jq_is(value, JQ_ARRAY) ? put_children : put_object)(out, value);
  return JQ_KEY_IS_WHOLE;
}

jq_key_end jq_normalise_key(jq_buffer* out, jq_value key) {
  if (jq_is(key, JQ_ARRAY)) return put_children(out, key);
  jq_key_end end = put_value(out, key);
  if (!end) jq_buffer_push(out, END);
  return end;
}
