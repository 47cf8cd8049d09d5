// Finding places to cut. A line feed is never inside a valid token; on a long line, stage 1 confirms a guess.
#include "runtime/core/json/pieces.h"

#include "runtime/core/base/bytes.h"
#include "runtime/core/value/view.h"

enum {
  PIECE_SIZE = 16 << 10,
  TRUST_PER_BYTE = 8,
  FULL_TRUST = PIECE_SIZE * TRUST_PER_BYTE,
  LONGEST_STRING = 1 << 26,  // Its length must fit in a node.
  KEY_SEARCH = 256,
};

void jq_cutter_init(jq_cutter* cutter, bool run_ends_line) {
  *cutter = (jq_cutter){.trust = FULL_TRUST, .run_ends_line = run_ends_line, .tokenizer = jq_tokenizer_new()};
}

void jq_cutter_free(jq_cutter* cutter) {
  jq_tokenizer_free(cutter->tokenizer);
  jq_buffer_free(&cutter->copy);
}

static size_t least(size_t a, size_t b) { return a < b ? a : b; }
static jq_text rest_of(const jq_cutter* cutter) {
  return (jq_text){cutter->run.bytes + cutter->next, cutter->run.length - cutter->next};
}

static jq_tokenizer_status try_cut(jq_cutter* cutter, size_t length, jq_piece* piece) {
  jq_text text = {rest_of(cutter).bytes, length};
  if (text.bytes[length - 1] != '\n') {
    char* copy = jq_buffer_reserve(&cutter->copy, length + 1 + JQ_TEXT_PADDING);
    memset(mempcpy(copy, text.bytes, length), '\n', 1 + JQ_TEXT_PADDING);
    text = (jq_text){copy, length + 1};
  }
  jq_tokens tokens;
  jq_tokenizer_status status = jq_tokenize(cutter->tokenizer, text, &tokens);
  if (status != JQ_TOKENIZED) return status;
  tokens.offsets[tokens.count] = text.length - 1;
  *piece = (jq_piece){text.bytes, cutter->next, tokens.offsets, tokens.offsets + tokens.count};
  jq_cutter_seek(cutter, cutter->next + length);
  cutter->trust = least(cutter->trust + length, FULL_TRUST);
  return JQ_TOKENIZED;
}

static jq_cut_status refuse(jq_cutter* cutter, size_t length) {
  cutter->refused_end = cutter->next + length;
  cutter->trust = 0;
  return JQ_CUT_REFUSED;
}

static jq_cut_status cut_or_refuse(jq_cutter* cutter, size_t length, jq_piece* piece) {
  return try_cut(cutter, length, piece) == JQ_TOKENIZED ? JQ_CUT : refuse(cutter, length);
}

static bool is_bare_quote(const char* text, size_t offset) {
  size_t backslashes = 0;
  if (text[offset] != '"') return false;
  while (backslashes < offset && text[offset - backslashes - 1] == '\\') backslashes++;
  return backslashes % 2 == 0;
}

// The rest starts with a string that is longer than a piece, or than the run.
static jq_cut_status cut_string(jq_cutter* cutter, jq_piece* piece) {
  jq_text rest = rest_of(cutter);
  size_t limit = least(rest.length, LONGEST_STRING);
  for (const char* quote; (quote = memchr(rest.bytes + cutter->open_string, '"', limit - cutter->open_string));) {
    cutter->open_string = quote + 1 - rest.bytes;
    if (is_bare_quote(rest.bytes, quote - rest.bytes)) return cut_or_refuse(cutter, cutter->open_string, piece);
  }
  bool is_broken = memchr(rest.bytes + cutter->open_string, '\n', limit - cutter->open_string) != NULL;
  cutter->open_string = limit;
  return is_broken || limit == LONGEST_STRING ? refuse(cutter, 1) : JQ_CUT_STARVED;
}

// The end of a key near the end of `text`, as far as a glance can tell, or 0.
static size_t likely_key_end(jq_text text) {
  for (size_t end = text.length - 1; end > text.length - KEY_SEARCH; end--) {
    if (text.bytes[end] == ':' && is_bare_quote(text.bytes, end - 1)) return end;
  }
  return 0;
}

static jq_cut_status cut_within_line(jq_cutter* cutter, jq_piece* piece) {
  jq_text window = rest_of(cutter);
  bool is_tail = window.length <= PIECE_SIZE;
  window.length = least(window.length, PIECE_SIZE);
  size_t length = is_tail ? 0 : likely_key_end(window);
  if (length == 0) {
    for (length = window.length; length > 0 && !jq_ends_word(window.bytes[length - 1]);) length--;
  }
  if (length == 0) return is_tail ? JQ_CUT_STARVED : refuse(cutter, 1);
  jq_tokenizer_status status = try_cut(cutter, length, piece);
  if (status != JQ_ENDS_IN_STRING) return status == JQ_TOKENIZED ? JQ_CUT : refuse(cutter, length);
  while (!is_bare_quote(window.bytes, --length)) continue;
  if (length > 0) return cut_or_refuse(cutter, length, piece);
  cutter->open_string = 1;
  return cut_string(cutter, piece);
}

// The length of whole lines that come to about `wanted` bytes, or 0 if the first line is too long or has no end.
static size_t lines_length(const jq_cutter* cutter, size_t wanted) {
  jq_text rest = rest_of(cutter);
  size_t from = least(wanted, rest.length - 1), until = least(from + PIECE_SIZE, rest.length);
  const char* line_feed = memchr(rest.bytes + from, '\n', until - from);
  if (!line_feed && until == rest.length && cutter->run_ends_line) return rest.length;
  if (!line_feed) line_feed = memrchr(rest.bytes, '\n', from);
  return line_feed ? line_feed + 1 - rest.bytes : 0;
}

jq_cut_status jq_cut(jq_cutter* cutter, jq_piece* piece) {
  if (cutter->next == cutter->run.length) return JQ_CUT_STARVED;
  if (cutter->next < cutter->refused_end) return JQ_CUT_REFUSED;
  if (cutter->open_string > 0) return cut_string(cutter, piece);
  size_t length = lines_length(cutter, cutter->trust / TRUST_PER_BYTE);
  if (length == 0) return cut_within_line(cutter, piece);
  if (try_cut(cutter, length, piece) == JQ_TOKENIZED) return JQ_CUT;
  size_t first_line = lines_length(cutter, 0);
  if (first_line == length) return refuse(cutter, length);
  cutter->trust = 0;
  return first_line ? cut_or_refuse(cutter, first_line, piece) : cut_within_line(cutter, piece);
}
