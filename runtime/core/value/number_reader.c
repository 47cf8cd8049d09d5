// Reading number literals, which jq treats as decimals.
#include <math.h>
#include <strings.h>

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/text/digits.h"
#include "runtime/core/text/doubles.h"
#include "runtime/core/value/decode.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/number_text.h"

enum {
  LARGEST_EXPONENT = 999999999,
  SMALLEST_EXPONENT = -1147483646,
  SMALLEST_PLAIN_EXPONENT = -6,  // A smaller number is printed with an exponent.
};

// The value is the digits, read as an integer, times ten to the power `exponent`.
typedef struct decimal {
  bool negative;
  const char* first;    // The first digit that is not zero.
  size_t before_point;  // So many digits from there are followed by a point, unless they are all there are.
  size_t count;         // Zero for zero.
  int64_t exponent;
} decimal;

static unsigned digit_at(const decimal* number, size_t position) {
  return position < number->count ? (unsigned)(number->first[position + (position >= number->before_point)] - '0') : 0;
}

// The exponent when the point follows the first digit.
static int64_t adjusted_exponent(const decimal* number) {
  return number->exponent + (number->count ? (int64_t)number->count - 1 : 0);
}

static const char* skip_digits(const char* cursor, const char* end) {
  while (cursor < end && jq_is_digit(*cursor)) cursor++;
  return cursor;
}

// Returns whether there was a minus.
static bool take_sign(const char** cursor, const char* end) {
  if (*cursor == end || (**cursor != '-' && **cursor != '+')) return false;
  return *(*cursor)++ == '-';
}

static bool read_exponent(const char* cursor, const char* end, int64_t* exponent) {
  *exponent = 0;
  if (cursor == end) return true;
  if (*cursor != 'e' && *cursor != 'E') return false;
  cursor++;
  bool negative = take_sign(&cursor, end);
  if (cursor == end || skip_digits(cursor, end) != end) return false;
  const int64_t out_of_range = (int64_t)1 << 40;
  for (; cursor < end && *exponent < out_of_range; cursor++) *exponent = *exponent * 10 + (*cursor - '0');
  if (negative) *exponent = -*exponent;
  return true;
}

static bool read_decimal(jq_text text, decimal* number) {
  const char *cursor = text.bytes, *end = cursor + text.length;
  number->negative = take_sign(&cursor, end);
  const char* point = skip_digits(cursor, end);
  const char* fraction = point + (point < end && *point == '.');
  const char* last = skip_digits(fraction, end);
  if ((point == cursor && last == fraction) || !read_exponent(last, end, &number->exponent)) return false;
  number->exponent -= last - fraction;
  while (cursor < last && (*cursor == '0' || *cursor == '.')) cursor++;
  number->first = cursor;
  number->before_point = (cursor < point ? point : last) - cursor;
  number->count = number->before_point + (cursor < point ? last - fraction : 0);
  return true;
}

static uint64_t leading_digits(const decimal* number, size_t count) {
  uint64_t mantissa = 0;
  for (size_t i = 0; i < count; i++) mantissa = mantissa * 10 + digit_at(number, i);
  return mantissa;
}

// jq rounds to seventeen digits, half to even, before it rounds to binary.
static double magnitude_of(const decimal* number) {
  if (number->count == 0) return 0;
  size_t kept = number->count < JQ_DOUBLE_DIGITS ? number->count : JQ_DOUBLE_DIGITS;
  uint64_t mantissa = leading_digits(number, kept);
  bool ties_go_up = mantissa & 1;
  for (size_t i = kept + 1; i < number->count && !ties_go_up; i++) ties_go_up = digit_at(number, i) != 0;
  mantissa += digit_at(number, kept) + ties_go_up > 5;
  int64_t exponent = number->exponent + (int64_t)(number->count - kept);
  // An integer of 64 bits is rounded correctly by its conversion.
  if (exponent >= 0 && exponent <= 2) return (double)(mantissa * (uint64_t)jq_powers_of_ten[exponent]);
  return jq_nearest_double(mantissa, exponent);
}

static bool is_printed_plainly(const decimal* number) {
  return number->exponent <= 0 && adjusted_exponent(number) >= SMALLEST_PLAIN_EXPONENT;
}

// Appends the digits from position `from` up to `to`.
static void spell_digits(jq_buffer* out, const decimal* number, size_t from, size_t to) {
  size_t point = number->before_point;
  if (from < point) jq_buffer_append(out, number->first + from, (to < point ? to : point) - from);
  if (from > point) point = from;
  if (to > point) jq_buffer_append(out, number->first + point + 1, to - point);
}

// Appends jq's canonical spelling of a literal.
static void spell(jq_buffer* out, decimal number) {
  if (number.count == 0) number = (decimal){number.negative, "0", 1, 1, number.exponent};
  bool plain = is_printed_plainly(&number);
  int64_t point = plain ? (int64_t)number.count + number.exponent : 1;
  if (number.negative) jq_buffer_push(out, '-');
  if (point <= 0) {
    jq_buffer_append(out, "0.00000", strlen("0.") - point);
    point = 0;
  } else {
    spell_digits(out, &number, 0, point);
    if ((size_t)point < number.count) jq_buffer_push(out, '.');
  }
  spell_digits(out, &number, point, number.count);
  if (plain) return;
  jq_buffer_print(out, adjusted_exponent(&number) < 0 ? "E" : "E+");
  jq_write_number(out, jq_number((double)adjusted_exponent(&number)));
}

// A short literal if it can be one, and otherwise a boxed one. Exponents are clamped to the range of jq's decimals.
static jq_value literal_of(decimal number) {
  if (number.count <= JQ_SHORT_LITERAL_DIGITS && is_printed_plainly(&number)) {
    return jq_scaled_literal(number.negative, leading_digits(&number, number.count), (unsigned)-number.exponent);
  }
  if (adjusted_exponent(&number) > LARGEST_EXPONENT) {
    if (number.count) return jq_number(number.negative ? -INFINITY : INFINITY);
    number.exponent = LARGEST_EXPONENT;
  }
  if (number.exponent < SMALLEST_EXPONENT) {
    size_t lost = SMALLEST_EXPONENT - number.exponent;
    number.count -= lost < number.count ? lost : number.count;
    number.exponent = SMALLEST_EXPONENT;
  }

  jq_buffer text = jq_scratch();
  spell(&text, number);
  double magnitude = magnitude_of(&number);
  jq_value literal = jq_boxed_literal(number.negative ? -magnitude : magnitude, (jq_text){text.bytes, text.length});
  jq_scratch_discard(&text);
  return literal;
}

static bool take_word(const char** cursor, const char* end, const char* word) {
  size_t length = strlen(word);
  if ((size_t)(end - *cursor) < length || strncasecmp(*cursor, word, length) != 0) return false;
  *cursor += length;
  return true;
}

// NaN or an infinity in any of their spellings, or absent.
static jq_value named_number(jq_text text) {
  const char *cursor = text.bytes, *end = cursor + text.length;
  bool negative = take_sign(&cursor, end);
  if (take_word(&cursor, end, "nan") || take_word(&cursor, end, "snan")) {
    return skip_digits(cursor, end) == end ? jq_number(NAN) : jq_absent();
  }
  bool infinite = (take_word(&cursor, end, "infinity") || take_word(&cursor, end, "inf")) && cursor == end;
  return infinite ? jq_number(negative ? -INFINITY : INFINITY) : jq_absent();
}

// Most numbers are a few digits, perhaps with a point among them. Absent if `text` is anything else.
static inline jq_value plain_literal(jq_text text) {
  if (text.length == 0 || text.length > JQ_SHORT_LITERAL_DIGITS) return jq_absent();
  bool negative = *text.bytes == '-';
  const char *first = text.bytes + negative, *cursor = first, *end = text.bytes + text.length;
  uint64_t mantissa = 0;
  for (; cursor < end && jq_is_digit(*cursor); cursor++) mantissa = mantissa * 10 + (*cursor - '0');
  if (cursor == first) return jq_absent();
  if (cursor == end) return jq_scaled_literal(negative, mantissa, 0);

  unsigned scale = end - cursor - 1;
  if (*cursor != '.' || (mantissa == 0 && scale > -SMALLEST_PLAIN_EXPONENT)) return jq_absent();
  for (cursor++; cursor < end && jq_is_digit(*cursor); cursor++) mantissa = mantissa * 10 + (*cursor - '0');
  return cursor == end ? jq_scaled_literal(negative, mantissa, scale) : jq_absent();
}

__attribute__((noinline)) static jq_value any_number(jq_text text) {
  decimal number;
  return read_decimal(text, &number) ? literal_of(number) : named_number(text);
}

__attribute__((noinline)) jq_value jq_number_parse(jq_text text) {
  jq_value number = plain_literal(text);
  return jq_is_absent(number) ? any_number(text) : number;
}

static int sign_of(const decimal* number) {
  if (number->count == 0) return 0;
  return number->negative ? -1 : 1;
}

static int compare_magnitudes(const decimal* a, const decimal* b) {
  if (adjusted_exponent(a) != adjusted_exponent(b)) return adjusted_exponent(a) < adjusted_exponent(b) ? -1 : 1;
  for (size_t i = 0; i < a->count || i < b->count; i++) {
    if (digit_at(a, i) != digit_at(b, i)) return digit_at(a, i) < digit_at(b, i) ? -1 : 1;
  }
  return 0;
}

int jq_compare_literals(jq_value a, jq_value b) {
  // Rounding never reverses an order.
  if (jq_number_value(a) != jq_number_value(b)) return jq_number_value(a) < jq_number_value(b) ? -1 : 1;
  jq_buffer text = jq_scratch();
  jq_write_number(&text, a);
  size_t middle = text.length;
  jq_write_number(&text, b);
  decimal left = {0}, right = {0};
  read_decimal((jq_text){text.bytes, middle}, &left);
  read_decimal((jq_text){text.bytes + middle, text.length - middle}, &right);
  int order = sign_of(&left) - sign_of(&right);
  if (order == 0) order = sign_of(&left) * compare_magnitudes(&left, &right);
  jq_scratch_discard(&text);
  return order;
}

jq_value jq_boxed_literal(double number, jq_text canonical) {
  jq_literal_block* block = jq_allocate(sizeof *block + canonical.length);
  *block = (jq_literal_block){1, canonical.length};
  memcpy(block->text, canonical.bytes, canonical.length);
  return jq_make(jq_head(block, JQ_NUMBER | JQ_TAG_LITERAL | JQ_TAG_BOXED | JQ_TAG_COUNTED), jq_number(number).body);
}
