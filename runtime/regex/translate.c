// Translates the structure of a pattern: alternatives, groups, references and repetition.
#include <stdlib.h>

#include "runtime/regex/translator.h"
#include "runtime/base/memory.h"
#include "runtime/text/utf8.h"

enum { DEEPEST_NESTING = 200, UNLIMITED = -1 };

// What a repetition that follows would apply to.
typedef enum term_kind { TERM_NONE, TERM_ASSERTION, TERM_CHARACTER, TERM_GROUP, TERM_REPETITION } term_kind;

typedef struct term {
  term_kind kind;
  size_t start;  // In the translation.
  unsigned repetitions;
} term;

typedef struct repetition {
  int32_t least;
  int32_t most;
  const char* manner;  // Greedy, lazy or possessive.
} repetition;

static void translate_alternatives(jq_translator* translator, bool looks_behind);

static term_kind emit_term(jq_translator* translator, const char* text, term_kind kind) {
  jq_translator_emit(translator, text);
  return kind;
}

static term_kind refuse(jq_translator* translator, const char* message) {
  jq_translator_fail(translator, message);
  return TERM_NONE;
}

// References

typedef enum reference_kind { BACK_REFERENCE, CALL, CONDITION } reference_kind;

static void emit_reference(jq_translator* translator, reference_kind kind, uint32_t group) {
  static const char* const spellings[][2] = {{"\\g{", "}"}, {"(?", ")"}, {"(?(", ")|(?!))"}};
  jq_translator_emit_number(translator, spellings[kind][0], group, spellings[kind][1]);
}

// Several groups may share a name. The last is tried first.
static void emit_named_reference(jq_translator* translator, reference_kind kind, jq_text name) {
  translator->refers_to_names = true;
  const jq_translation* known = translator->first_pass;
  if (!known) return;
  unsigned found = 0;
  jq_translator_emit(translator, kind == CALL ? "(?:" : "(?>");
  for (uint32_t group = known->group_count; group > 0; group--) {
    jq_text other = known->names[group - 1];
    if (name.length == 0 || other.length != name.length || memcmp(other.bytes, name.bytes, name.length) != 0) continue;
    if (found++) jq_translator_emit(translator, "|");
    emit_reference(translator, kind, group);
  }
  jq_translator_emit(translator, ")");
  if (found == 0) jq_translator_fail(translator, "a reference names no group");
  if (found > 1 && kind == CALL) jq_translator_fail(translator, "a call names several groups");
}

// Reads a name, a number or a relative number, and then `closer`.
static term_kind translate_reference(jq_translator* translator, reference_kind kind, char closer) {
  bool backwards = jq_translator_accept(translator, "-");
  bool forwards = !backwards && jq_translator_accept(translator, "+");
  int32_t group = jq_translator_read_number(translator, 10, INT32_MAX);
  jq_text name = jq_translator_read_until(translator, closer);
  if (group < 0 && !backwards && !forwards) {
    emit_named_reference(translator, kind, name);
    return TERM_GROUP;
  }
  if (group < 0 || name.length > 0) return refuse(translator, "a reference is malformed");
  if (backwards) group = (int32_t)translator->result.group_count + 1 - group;
  if (forwards) group += (int32_t)translator->result.group_count;
  if (group < (kind == CALL && !backwards ? 0 : 1)) return refuse(translator, "a reference names no group");
  emit_reference(translator, kind, group);
  return TERM_GROUP;
}

// Steps over `prefix` and the `<` or `'` that opens a name. Returns what will close it, or 0.
static char accept_name_opener(jq_translator* translator, const char* prefix) {
  const char* start = translator->cursor;
  if (jq_translator_accept(translator, prefix)) {
    if (jq_translator_accept(translator, "<")) return '>';
    if (jq_translator_accept(translator, "'")) return '\'';
  }
  translator->cursor = start;
  return 0;
}

// A number over nine is octal unless that many groups have begun.
static bool translate_numbered_reference(jq_translator* translator) {
  const char* start = translator->cursor;
  int32_t group = jq_translator_peek(translator) == '0' ? -1 : jq_translator_read_number(translator, 10, INT32_MAX);
  if (group < 0 || (group > 9 && (uint32_t)group > translator->result.group_count)) {
    translator->cursor = start;
    return false;
  }
  emit_reference(translator, BACK_REFERENCE, group);
  return true;
}

// Groups

static term_kind translate_body(jq_translator* translator, const char* opener, term_kind kind) {
  if (translator->depth == DEEPEST_NESTING) return refuse(translator, "groups are nested too deeply");
  unsigned options = translator->options;
  jq_translator_emit(translator, opener);
  translator->depth++;
  translate_alternatives(translator, strncmp(opener, "(?<", 3) == 0);
  translator->depth--;
  translator->options = options;
  if (!jq_translator_accept(translator, ")")) return refuse(translator, "a parenthesis is not closed");
  return emit_term(translator, ")", kind);
}

static term_kind translate_capture(jq_translator* translator, jq_text name) {
  jq_translation* result = &translator->result;
  uint32_t count = result->group_count++;
  bool is_full = (count & (count - 1)) == 0;
  if (is_full) result->names = jq_require_memory(realloc(result->names, (2 * (size_t)count + 1) * sizeof name));
  result->names[count] = name;
  return translate_body(translator, "(", TERM_GROUP);
}

static term_kind translate_named_capture(jq_translator* translator, char closer) {
  jq_text name = jq_translator_read_until(translator, closer);
  if (name.length == 0) return refuse(translator, "a group's name is empty");
  char first = name.bytes[0], letter = (char)(first | 0x20);
  if ((uint8_t)first < 0x80 && first != '_' && (letter < 'a' || letter > 'z')) {
    return refuse(translator, "a group's name must start with a letter or an underscore");
  }
  return translate_capture(translator, name);
}

static term_kind translate_conditional(jq_translator* translator) {
  jq_translator_emit(translator, "(?(?=");
  char closer = accept_name_opener(translator, "");
  translate_reference(translator, CONDITION, closer ? closer : ')');
  if (closer && !jq_translator_accept(translator, ")")) return refuse(translator, "a condition is not closed");
  return translate_body(translator, ")", TERM_GROUP);
}

// `(?imsx-imsx)` lasts until the end of the group that it is in, and `(?imsx-imsx:...)` is a group.
static term_kind translate_options(jq_translator* translator) {
  unsigned outer_options = translator->options;
  bool enable = true;
  size_t start = translator->result.pattern.length;
  do {
    char letter = jq_translator_peek(translator);
    if (!letter || !strchr("imsx-", letter)) return refuse(translator, "unknown kind of group after (?");
    translator->cursor++;
    if (letter == '-') enable = false;
    unsigned option = (letter == 'i' ? JQ_REGEX_IGNORE_CASE : 0) | (letter == 'x' ? JQ_REGEX_EXTENDED : 0);
    translator->options = enable ? translator->options | option : translator->options & ~option;
    if (letter == '-' || letter == 'x') continue;
    jq_translator_emit(translator, enable ? "(?" : "(?-");
    jq_translator_emit(translator, (char[]){letter, ')', 0});
  } while (jq_translator_peek(translator) != ')' && jq_translator_peek(translator) != ':');

  if (*translator->cursor++ == ')') return TERM_NONE;
  jq_translator_insert(translator, start, "(?:");
  term_kind kind = translate_body(translator, "", TERM_GROUP);
  translator->options = outer_options;
  return kind;
}

// The cursor is at the parenthesis.
static term_kind translate_group(jq_translator* translator) {
  static const char* const assertions[] = {"(?!", "(?<=", "(?<!"};
  for (size_t i = 0; i < sizeof assertions / sizeof *assertions; i++) {
    if (jq_translator_accept(translator, assertions[i]))
      return translate_body(translator, assertions[i], TERM_ASSERTION);
  }
  // The alternative that never matches keeps PCRE2 10.42 from counting a character both here and after the assertion.
  if (jq_translator_accept(translator, "(?=")) return translate_body(translator, "(?=(?!)|", TERM_ASSERTION);
  char closer = accept_name_opener(translator, "(?");
  if (closer) return translate_named_capture(translator, closer);
  if (jq_translator_accept(translator, "(?:")) return translate_body(translator, "(?:", TERM_GROUP);
  if (jq_translator_accept(translator, "(?>")) return translate_body(translator, "(?>", TERM_GROUP);
  if (jq_translator_accept(translator, "(?(")) return translate_conditional(translator);
  if (jq_translator_accept(translator, "(?&")) return translate_reference(translator, CALL, ')');
  if (jq_translator_accept(translator, "(?R)")) return emit_term(translator, "(?R)", TERM_GROUP);
  if (jq_translator_accept(translator, "(*FAIL)")) return emit_term(translator, "(?!)", TERM_ASSERTION);
  if (jq_translator_accept(translator, "(?~")) return refuse(translator, "the absent operator (?~ is not supported");
  if (jq_translator_accept(translator, "(?")) return translate_options(translator);
  translator->cursor++;
  return translate_capture(translator, (jq_text){0});
}

// Terms

static term_kind emit_literal(jq_translator* translator, uint32_t character) {
  if (character >= JQ_STRAY_BYTES) return emit_term(translator, "\\P{Any}", TERM_CHARACTER);
  jq_translator_emit_character(translator, character);
  return TERM_CHARACTER;
}

// The cursor is after the backslash.
static term_kind translate_escape(jq_translator* translator) {
  char closer = accept_name_opener(translator, "k");
  if (closer) return translate_reference(translator, BACK_REFERENCE, closer);
  closer = accept_name_opener(translator, "g");
  if (closer) return translate_reference(translator, CALL, closer);
  if (translate_numbered_reference(translator)) return TERM_GROUP;
  if (jq_translate_class_escape(translator)) return TERM_CHARACTER;

  char letter = jq_translator_peek(translator);
  if (!letter || !strchr("AzZGKbBNORXyY", letter))
    return emit_literal(translator, jq_translator_read_escape(translator));
  translator->cursor++;
  char same[] = {'\\', letter, 0};
  switch (letter) {
    case 'b':
    case 'B': jq_translate_word_boundary(translator, letter == 'B'); return TERM_ASSERTION;
    case 'N': return emit_term(translator, "[^\\n]", TERM_CHARACTER);
    case 'O': return emit_term(translator, "(?s:.)", TERM_CHARACTER);
    case 'R':
    case 'X': return emit_term(translator, same, TERM_GROUP);
    case 'y':
    case 'Y': return refuse(translator, "the text segment boundaries \\y and \\Y are not supported");
    default: return emit_term(translator, same, TERM_ASSERTION);
  }
}

static term_kind translate_term(jq_translator* translator) {
  if (*translator->cursor == '(') return translate_group(translator);
  uint32_t character = jq_utf8_next(&translator->cursor);
  switch (character) {
    case '\\': return translate_escape(translator);
    case '[': jq_translate_brackets(translator); return TERM_CHARACTER;
    case '.': return emit_term(translator, ".", TERM_CHARACTER);
    case '^': return emit_term(translator, "^", TERM_ASSERTION);
    case '$': return emit_term(translator, "$", TERM_ASSERTION);
    case '|': return emit_term(translator, "|", TERM_NONE);
    default: return emit_literal(translator, character);
  }
}

// The cursor is after `\Q`. Each character is a term.
static void translate_quotation(jq_translator* translator, term* last) {
  while (translator->cursor < translator->end && !jq_translator_accept(translator, "\\E")) {
    *last = (term){TERM_CHARACTER, translator->result.pattern.length, 0};
    jq_translator_emit_character(translator, jq_utf8_next(&translator->cursor));
  }
}

// Steps over one comment, or one space of an extended pattern.
static bool skip_ignored(jq_translator* translator) {
  if (jq_translator_accept(translator, "(?#")) {
    while (!jq_translator_accept(translator, ")")) {
      jq_translator_accept(translator, "\\");
      if (translator->cursor == translator->end) {
        jq_translator_fail(translator, "a comment is not closed");
        break;
      }
      translator->cursor++;
    }
    return true;
  }
  char byte = *translator->cursor;
  if (!(translator->options & JQ_REGEX_EXTENDED) || !byte || !strchr("# \t\n\r\f", byte)) return false;
  translator->cursor++;
  while (byte == '#' && translator->cursor < translator->end && *translator->cursor != '\n') translator->cursor++;
  return true;
}

// Repetition

// Braces that are not `{n}`, `{n,}` or `{n,m}` are ordinary characters.
static bool read_bounds(jq_translator* translator, repetition* bounds) {
  char byte = *translator->cursor++;
  *bounds = (repetition){byte == '+', byte == '?' ? 1 : UNLIMITED, ""};
  if (byte != '{') return byte == '*' || byte == '+' || byte == '?';
  bounds->least = bounds->most = jq_translator_read_number(translator, 10, INT32_MAX);
  if (jq_translator_accept(translator, ",")) bounds->most = jq_translator_read_number(translator, 10, INT32_MAX);
  return bounds->least >= 0 && jq_translator_accept(translator, "}");
}

static bool read_repetition(jq_translator* translator, repetition* repeat) {
  const char* start = translator->cursor;
  if (!read_bounds(translator, repeat)) {
    translator->cursor = start;
    return false;
  }
  if (jq_translator_accept(translator, "?")) {
    repeat->manner = "?";
  } else if (jq_translator_accept(translator, "+")) {
    repeat->manner = "+";
  }
  return true;
}

static void translate_repetition(jq_translator* translator, repetition repeat, term* last) {
  if (last->kind == TERM_NONE) jq_translator_fail(translator, "there is nothing to repeat");
  if (last->kind == TERM_ASSERTION) jq_translator_fail(translator, "an assertion cannot be repeated");
  if (++last->repetitions == DEEPEST_NESTING) jq_translator_fail(translator, "repetitions are nested too deeply");
  // PCRE2 10.42 can take an anchor in a group that is repeated no times for an anchor of the whole pattern.
  bool never = repeat.least == 0 && repeat.most == 0 && last->kind != TERM_CHARACTER;
  if (never || last->kind == TERM_REPETITION) {
    jq_translator_insert(translator, last->start, never ? "(?:(?!)" : "(?:");
    jq_translator_emit(translator, ")");
  }
  last->kind = TERM_REPETITION;
  jq_translator_emit_number(translator, "{", repeat.least, ",");
  if (repeat.most != UNLIMITED) jq_translator_emit_number(translator, "", repeat.most, "");
  jq_translator_emit(translator, "}");
  jq_translator_emit(translator, repeat.manner);
}

// Stops at a closing parenthesis or at the end.
static void translate_alternatives(jq_translator* translator, bool looks_behind) {
  term last = {TERM_NONE, 0, 0};
  size_t first_start = translator->result.pattern.length;
  while (translator->cursor < translator->end && *translator->cursor != ')') {
    repetition repeat;
    if (skip_ignored(translator)) continue;
    if (read_repetition(translator, &repeat)) {
      // A look-behind must have a fixed length, and at its far end the fewest repetitions will do.
      if (looks_behind && last.kind == TERM_CHARACTER && last.start == first_start) repeat.most = repeat.least;
      translate_repetition(translator, repeat, &last);
    } else if (jq_translator_accept(translator, "\\Q")) {
      translate_quotation(translator, &last);
    } else {
      last = (term){TERM_NONE, translator->result.pattern.length, 0};
      last.kind = translate_term(translator);
    }
  }
}

static jq_translator run_pass(jq_translator translator) {
  jq_translator_emit(&translator, "(?:");
  if (translator.options & JQ_REGEX_IGNORE_CASE) jq_translator_emit(&translator, "(?i)");
  if (translator.options & JQ_REGEX_DOT_ALL) jq_translator_emit(&translator, "(?s)");
  translate_alternatives(&translator, false);
  if (translator.cursor < translator.end) jq_translator_fail(&translator, "a closing parenthesis has no opening one");
  // The callout turns down a match that is no longer than the best so far.
  jq_translator_emit(&translator, translator.options & JQ_REGEX_LONGEST ? ")(?C)" : ")");
  return translator;
}

jq_translation jq_regex_translate(jq_text source, unsigned options, bool ascii_subject) {
  jq_translator start = {.cursor = source.bytes,
                         .end = source.bytes + source.length,
                         .options = options,
                         .ascii_subject = ascii_subject,
                         .result.needs_utf = !ascii_subject};
  jq_translator first = run_pass(start);
  if (!first.refers_to_names || first.result.error) return first.result;
  start.first_pass = &first.result;
  jq_translation second = run_pass(start).result;
  jq_translation_free(&first.result);
  return second;
}

void jq_translation_free(jq_translation* translation) {
  jq_buffer_free(&translation->pattern);
  free(translation->names);
  translation->names = NULL;
}
