#include "runtime/core/json/salvage.h"

#include <ctype.h>

#include "runtime/core/base/bytes.h"

// The first byte that ends a part or is `other`.
static inline const char* find_end_of_part_or(char other, const char* text, const char* end) {
  for (; end - text >= JQ_LANES; text += JQ_LANES) {
    jq_lanes bytes = jq_load_lanes(text);
    unsigned found = jq_lane_bits((bytes == '\n') | (bytes == 0) | (bytes == JQ_RECORD_SEPARATOR) | (bytes == other));
    if (found) return text + __builtin_ctz(found);
  }
  while (text < end && !jq_ends_part(*text) && *text != other) text++;
  return text;
}

const char* jq_end_of_part(const char* text, const char* end) { return find_end_of_part_or('\n', text, end); }

const char* jq_start_of_part(const char* start, const char* text) {
  static const char ends[] = {'\n', '\0', JQ_RECORD_SEPARATOR};
  for (size_t i = 0; i < sizeof ends; i++) {
    const char* found = memrchr(start, ends[i], text - start);
    if (found) start = found + 1;
  }
  return start;
}

static const char* skip_blanks(const char* text, const char* end) {
  while (text < end && jq_is_blank(*text)) text++;
  return text;
}

// The length of the colour code or byte-order mark at `text`, or 0. Codes that erase or move the cursor have the same
// form as colours, and count too.
static size_t invisible_length(const char* text, const char* end) {
  if (end - text >= 3 && memcmp(text, "\xEF\xBB\xBF", 3) == 0) return 3;
  if (end - text < 2 || text[0] != JQ_ESCAPE || text[1] != '[') return 0;
  const char* last = text + 2;
  while (last < end && *last >= '0' && *last <= '?') last++;
  return last < end && isalpha((unsigned char)*last) ? last + 1 - text : 0;
}

const char* jq_skip_filler(const char* text, const char* end) {
  text = skip_blanks(text, end);
  for (size_t length; (length = invisible_length(text, end));) text = skip_blanks(text + length, end);
  return text;
}

const char* jq_skip_separators(const char* text, const char* end) {
  while ((text = jq_skip_filler(text, end)) < end && *text == ',') text++;
  return text;
}

static bool is_among(char byte, const char* set) { return byte != '\0' && strchr(set, byte); }
static bool is_at(char byte, const char* text, const char* end) { return text < end && *text == byte; }
static bool is_at_end_of_part(const char* text, const char* end) { return text == end || jq_ends_part(*text); }

jq_text jq_without_outer_blanks(jq_text text) {
  const char *end = text.bytes + text.length, *start = skip_blanks(text.bytes, end);
  while (end > start && jq_is_blank(end[-1])) end--;
  return (jq_text){start, end - start};
}

// The quote that closes the string at `text`, or else the end of the part.
static inline const char* find_closing_quote(const char* text, const char* end) {
  bool is_escaped = false;
  for (text++; !is_at_end_of_part(text, end) && (*text != '"' || is_escaped); text++)
    is_escaped = *text == '\\' && !is_escaped;
  return text;
}

// Whether `text` starts with a string and a colon.
static inline bool is_key(const char* text, const char* end) {
  if (!is_at('"', text, end)) return false;
  text = find_closing_quote(text, end);
  return is_at('"', text, end) && is_at(':', skip_blanks(text + 1, end), end);
}

bool jq_starts_with_key(const char* text, const char* end) {
  return is_at('{', text, end) && is_key(skip_blanks(text + 1, end), end);
}

// It may be cut short anywhere.
static bool may_start_object(const char* text, const char* end) {
  if (!is_at('{', text, end)) return false;
  text = skip_blanks(text + 1, end);
  return is_at_end_of_part(text, end) || *text == '"' || *text == '}';
}

// Steps over the object at `text` by counting its braces, or to the end of the part if they do not close.
static const char* skip_object(const char* text, const char* end) {
  for (size_t depth = 0; !is_at_end_of_part(text, end); text++) {
    if (*text == '"' && !is_at('"', text = find_closing_quote(text, end), end)) break;
    depth += *text == '{';
    if (*text == '}' && --depth == 0) return text + 1;
  }
  return text;
}

static bool has_only_objects_and_commas(const char* text, const char* end) {
  while (may_start_object(text = jq_skip_separators(text, end), end)) text = skip_object(text, end);
  return is_at_end_of_part(text, end);
}

// `first` is what follows the separators at the start of `part`.
static bool opens_list_with_empty_object(const char* part, const char* first, const char* end) {
  const char* last = is_at('{', first, end) ? skip_blanks(first + 1, end) : end;
  if (!is_at('}', last, end)) return false;
  bool has_comma = jq_skip_filler(part, end) < first || is_at(',', jq_skip_filler(last + 1, end), end);
  return has_comma && has_only_objects_and_commas(last + 1, end);
}

static char last_mark_before(const char* text) {
  while (jq_is_blank(*--text)) continue;
  return *text;
}

const char* jq_first_object(const char* part, const char* end) {
  const char* first = jq_skip_separators(part, end);
  if (opens_list_with_empty_object(part, first, end)) return first;
  for (const char* text = first; is_at('{', text = find_end_of_part_or('{', text, end), end); text++) {
    if (jq_starts_with_key(text, end))
      return is_key(first, end) && is_among(last_mark_before(text), ":[,") ? NULL : text;
  }
  return NULL;
}

jq_text jq_prefix_of_chain(const char* part, const char* object) {
  bool is_closing = *part == '}';
  const char* first = jq_skip_separators(part + is_closing, object);
  return (jq_text){part, first == object || (is_closing && *first == '{') ? 0 : object - part};
}

bool jq_may_follow_object(const char* text, const char* end) {
  text = jq_skip_filler(text, end);
  return is_at_end_of_part(text, end) || may_start_object(text, end);
}

bool jq_is_list(const char* part, const char* object_end, const char* end) {
  return jq_first_object(part, end) == jq_skip_separators(part, end) && has_only_objects_and_commas(object_end, end);
}

bool jq_is_alone_in_list(const char* start, jq_text object, const char* end) {
  const char* before = object.bytes;
  while (before > start && (jq_is_blank(before[-1]) || before[-1] == ',')) before--;
  return (before == start || jq_ends_part(before[-1])) &&
         is_at_end_of_part(jq_skip_separators(object.bytes + object.length, end), end);
}

bool jq_follows_object(const char* start, const char* text) {
  while (text > start && jq_is_blank(text[-1])) text--;
  return text > start && text[-1] == '}';
}

bool jq_may_be_inside_value(const char* part, const char* object, const char* end) {
  char first = *jq_skip_filler(part, end);
  if (first != '[' && first != '"') return false;
  char before = last_mark_before(object);
  // It would be an element, or text in a string. That is seldom so of a prefix, so the rest is seldom searched.
  if (before != '[' && before != ',' && !memchr(part, '"', object - part)) return false;
  return !jq_follows_object(object, jq_end_of_part(object, end));
}

const char* jq_likely_record(const char* start, const char* text, const char* end) {
  if (text < end && *text != '\n' && jq_follows_object(start, text)) {
    text = jq_skip_separators(text, end);
    if (!is_at_end_of_part(text, end)) return *text == '{' ? text : NULL;
  }
  while (text < end && (jq_ends_part(*text) || jq_is_blank(*text))) text++;
  if (text >= end) return NULL;
  const char* object = jq_first_object(text, end);
  if (object && !jq_may_be_inside_value(text, object, end)) return object;
  return *text == '[' || *text == '{' ? text : NULL;
}

const char* jq_opening_brace(jq_text part) {
  const char *text = part.bytes, *end = text + part.length;
  if (is_at('}', text, end)) text = jq_skip_separators(text + 1, end);
  for (size_t length; (length = invisible_length(text, end));) text += length;
  return is_at('{', text, end) && skip_blanks(text + 1, end) == end ? text : NULL;
}

static bool is_indented_or_empty(const char* line) { return jq_is_blank(*line) || *line == '\n'; }

const char* jq_skip_indented_lines(const char* line, const char* end) {
  while (line < end && is_indented_or_empty(line)) {
    const char* line_end = jq_end_of_part(line, end);
    if (!is_at('\n', line_end, end)) break;
    line = line_end + 1;
  }
  return line;
}

bool jq_leaves_indented_record_open(jq_text lines) {
  for (const char* end = lines.bytes + lines.length; end > lines.bytes && end[-1] == '\n';) {
    const char* line_feed = memrchr(lines.bytes, '\n', end - 1 - lines.bytes);
    const char* part = jq_start_of_part(line_feed ? line_feed + 1 : lines.bytes, end - 1);
    if (!is_indented_or_empty(part)) return jq_opening_brace((jq_text){part, end - 1 - part});
    end = part;
  }
  return false;
}

jq_value jq_read_object_exactly(jq_exact_reader* reader, const char* start, const char* end, const char** object_end) {
  jq_text rest = {start, end - start};
  jq_value value = jq_null();
  jq_exact_reader_restart(reader, (jq_position){1, 0});
  jq_read_status status = jq_exact_read(reader, &rest, false, &value);
  *object_end = rest.bytes;
  if (status == JQ_READ_VALUE) return value;
  jq_release(value);
  return jq_absent();
}

static bool has_record(jq_exact_reader* reader, const char* part, const char* end) {
  const char *object = jq_first_object(part, end), *object_end = NULL;
  jq_value value = object ? jq_read_object_exactly(reader, object, end, &object_end) : jq_absent();
  bool counts = !jq_is_absent(value) && (jq_may_follow_object(object_end, end) || jq_is_list(part, object_end, end));
  jq_release(value);
  if (counts || object == part) return counts;
  value = jq_exact_read_sole(reader, (jq_text){part, end - part});
  jq_release(value);
  return !jq_is_absent(value);
}

bool jq_can_salvage(jq_text line) {
  jq_exact_reader* reader = jq_exact_reader_new((jq_read_options){.mends = true});
  const char *part = line.bytes, *end = line.bytes + line.length;
  bool is_found = false;
  while (part < end && !is_found) {
    const char* part_end = jq_end_of_part(part, end);
    is_found = part < part_end && has_record(reader, part, part_end);
    part = part_end + (part_end < end);
  }
  jq_exact_reader_free(reader);
  return is_found;
}

bool jq_is_line_of_larger_value(jq_text line) {
  jq_text text = jq_without_outer_blanks(line);
  if (text.length == 0) return false;
  char first = text.bytes[0], last = text.bytes[text.length - 1];
  if (text.bytes > line.bytes) return is_among(first, "\"{}[]") || last == ',';
  size_t marks = 0;
  while (marks < text.length && is_among(text.bytes[marks], "{}[], \x1E")) marks++;
  if (marks == text.length) return is_among(first, "}]") || !is_among(last, "}]");
  // Or an element of an array that has one on each line.
  return first == '{' && last == ',' && text.bytes[text.length - 2] == '}';
}

void jq_append_visible(jq_buffer* out, jq_text text) {
  char* to = jq_buffer_reserve(out, text.length);
  for (const char *next = text.bytes, *end = next + text.length; next < end;) {
    size_t length = invisible_length(next, end);
    if (length == 0) *to++ = *next++;
    next += length;
  }
  out->length = to - out->bytes;
}
