// Translates the structure of a pattern: alternatives, groups, references and repetition.
#include "runtime/library/regex/translate.h"

#include <stdlib.h>

#include "runtime/core/base/memory.h"
#include "runtime/core/text/utf8.h"
#include "runtime/library/regex/pcre.h"
#include "runtime/library/regex/translator.h"

enum {
  DEEPEST_NESTING = 200,
  UNLIMITED = -1,
  LONG_LIST = 16,        // So many alternatives are made a trie.
  HUGE_LIST = 256,       // So many are worth a second pattern, if they make a poor trie.
  DEEPEST_TRIE = 64,     // With the groups around it.
  LONGEST_CHOICE = 256,  // Looking for more literals than this, one by one, costs more than it saves.
};

// What a repetition that follows would apply to.
typedef enum term_kind { TERM_NONE, TERM_ASSERTION, TERM_LITERAL, TERM_CLASS, TERM_GROUP, TERM_REPETITION } term_kind;

typedef struct term {
  term_kind kind;
  size_t start;           // In the translation.
  size_t literals_start;  // In its literals.
  uint32_t groups_before;
  unsigned repetitions;
} term;

typedef struct repetition {
  int32_t least;
  int32_t most;
  const char* manner;  // Greedy, lazy or possessive.
} repetition;

#define ATOMIC_OPENER JQ_EARLY_FAIL_BARRIER "(?>"
#define PLAIN_OPENER "(?:"
#define CONDITION_CLOSER ")"

static bool translate_alternatives(jq_translator* translator, const char* opener);

static bool is_character(term_kind kind) { return kind == TERM_LITERAL || kind == TERM_CLASS; }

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
  // PCRE2 10.42 overstates the least length of a group that repeats a bare reference to itself, as in `(a|\1*)`.
  static const char* const spellings[][2] = {{"(?:\\g{", "})"}, {"(?", ")"}, {"(?(", ")|(?!))"}};
  translator->result.needs_exact_match = true;
  translator->result.has_calls |= kind == CALL;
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
  bool branches = translate_alternatives(translator, opener);
  if (branches && kind == TERM_GROUP) jq_translator_emit(translator, JQ_EARLY_FAIL_BARRIER);
  translator->depth--;
  translator->options = options;
  if (!jq_translator_accept(translator, ")")) return refuse(translator, "a parenthesis is not closed");
  return emit_term(translator, ")", kind);
}

// For a body whose text need not be part of the match.
static term_kind translate_body_without_literals(jq_translator* translator, const char* opener, term_kind kind) {
  size_t mark = translator->result.literals.texts.length;
  kind = translate_body(translator, opener, kind);
  jq_literals_discard(&translator->result.literals, mark);
  return kind;
}

static term_kind translate_capture(jq_translator* translator, jq_text name) {
  if (translator->options & JQ_REGEX_STARTS_ONLY) return translate_body(translator, PLAIN_OPENER, TERM_GROUP);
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
  return translate_body_without_literals(translator, CONDITION_CLOSER, TERM_GROUP);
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
      return translate_body_without_literals(translator, assertions[i], TERM_ASSERTION);
  }
  // The alternative that never matches keeps PCRE2 10.42 from counting a character both here and after the assertion.
  if (jq_translator_accept(translator, "(?="))
    return translate_body_without_literals(translator, "(?=(?!)|", TERM_ASSERTION);
  char closer = accept_name_opener(translator, "(?");
  if (closer) return translate_named_capture(translator, closer);
  if (jq_translator_accept(translator, "(?:")) return translate_body(translator, PLAIN_OPENER, TERM_GROUP);
  if (jq_translator_accept(translator, "(?>")) {
    translator->result.needs_exact_match = true;
    return translate_body(translator, ATOMIC_OPENER, TERM_GROUP);
  }
  if (jq_translator_accept(translator, "(?(")) return translate_conditional(translator);
  if (jq_translator_accept(translator, "(?&")) return translate_reference(translator, CALL, ')');
  if (jq_translator_accept(translator, "(?R)")) {
    emit_reference(translator, CALL, 0);
    return TERM_GROUP;
  }
  if (jq_translator_accept(translator, "(*FAIL)")) return emit_term(translator, "(?!)", TERM_ASSERTION);
  if (jq_translator_accept(translator, "(?~")) return refuse(translator, "the absent operator (?~ is not supported");
  if (jq_translator_accept(translator, "(?")) return translate_options(translator);
  translator->cursor++;
  return translate_capture(translator, (jq_text){0});
}

// Terms

// Whether `character`, with case ignored, can match only ASCII. The Kelvin sign is a K, and the long s an S.
static bool folds_within_ascii(const jq_translator* translator, uint32_t character) {
  return character < 0x80 && (translator->ascii_subject || ((character | 0x20) != 'k' && (character | 0x20) != 's'));
}

static term_kind emit_literal(jq_translator* translator, uint32_t character) {
  if (character >= JQ_STRAY_BYTES) return emit_term(translator, "\\P{Any}", TERM_CLASS);
  jq_translator_emit_character(translator, character);
  translator->character = character;
  bool ignore_case = translator->options & JQ_REGEX_IGNORE_CASE;
  if (!ignore_case || folds_within_ascii(translator, character)) {
    jq_literals_add(&translator->result.literals, character);
    translator->result.literals.ignore_case |= ignore_case;
  }
  return TERM_LITERAL;
}

// Not as `\R`, which PCRE2 10.42 takes to have no character in common with `.` or `\s`, and so does not backtrack for.
static term_kind emit_line_break(jq_translator* translator) {
  jq_translator_emit(translator, "(?>\\r\\n|[\\n-\\r");
  if (!translator->ascii_subject) jq_translator_emit(translator, "\\x{85}\\x{2028}\\x{2029}");
  return emit_term(translator, "]" JQ_EARLY_FAIL_BARRIER ")", TERM_GROUP);
}

// PCRE2 10.42 takes adjacent emoji for one grapheme cluster, with or without a zero-width joiner between them.
static term_kind emit_grapheme_cluster(jq_translator* translator) {
#define EMOJI "\\p{ExtendedPictographic}"
#define EXTENDERS "[\\p{GraphemeExtend}\\p{EmojiModifier}\\x{200d}]*+"
#define JOINED_EMOJI EMOJI EXTENDERS "(?:(?<=\\x{200d})" EMOJI EXTENDERS ")*+"
  const char* cluster = translator->ascii_subject ? "\\X" : ATOMIC_OPENER JOINED_EMOJI "(?=" EMOJI ")|\\X)";
  return emit_term(translator, cluster, TERM_GROUP);
}

// The cursor is after the backslash.
static term_kind translate_escape(jq_translator* translator) {
  char closer = accept_name_opener(translator, "k");
  if (closer) return translate_reference(translator, BACK_REFERENCE, closer);
  closer = accept_name_opener(translator, "g");
  if (closer) return translate_reference(translator, CALL, closer);
  if (translate_numbered_reference(translator)) return TERM_GROUP;
  if (jq_translate_class_escape(translator)) return TERM_CLASS;

  char letter = jq_translator_peek(translator);
  if (!letter || !strchr("AzZGKbBNORXyY", letter))
    return emit_literal(translator, jq_translator_read_escape(translator));
  translator->cursor++;
  translator->result.moves_start |= letter == 'K';
  translator->result.needs_exact_match |= letter == 'K' || letter == 'G';
  char same[] = {'\\', letter, 0};
  switch (letter) {
    case 'b':
    case 'B': jq_translate_word_boundary(translator, letter == 'B'); return TERM_ASSERTION;
    case 'N': return emit_term(translator, "[^\\n]", TERM_CLASS);
    case 'O': return emit_term(translator, "(?s:.)", TERM_CLASS);
    case 'R': return emit_line_break(translator);
    case 'X': return emit_grapheme_cluster(translator);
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
    case '[': jq_translate_brackets(translator); return TERM_CLASS;
    case '.': return emit_term(translator, ".", TERM_CLASS);
    case '^': return emit_term(translator, "^", TERM_ASSERTION);
    case '$': return emit_term(translator, "$", TERM_ASSERTION);
    default: return emit_literal(translator, character);
  }
}

static term begin_term(const jq_translator* translator) {
  const jq_translation* result = &translator->result;
  return (term){TERM_NONE, result->pattern.length, result->literals.texts.length, result->group_count, 0};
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
    // In jq, `{1}+` is no repetition at all, and so is not possessive.
    if (repeat->least != 1 || repeat->most != 1) repeat->manner = "+";
  }
  return true;
}

static void note_repetition(jq_translation* result, repetition repeat, const term* last) {
  if (repeat.least == 0) jq_literals_discard(&result->literals, last->literals_start);
  jq_literals_break(&result->literals);
  uint32_t most = repeat.most == UNLIMITED ? UINT32_MAX : (uint32_t)repeat.most;
  if (most > result->longest_run) result->longest_run = most;
  result->repeats_group |= !is_character(last->kind) && most > 1;
}

// Follows the bounds. The JIT of PCRE2 10.42 leaves captures set when it backtracks past a possessive repetition, but
// not past an atomic group, which means the same and takes more memory.
static void make_group_possessive(jq_translator* translator, const term* last) {
  translator->result.needs_exact_match = true;
  bool captures = translator->result.group_count > last->groups_before;
  jq_translator_insert(translator, last->start, captures ? ATOMIC_OPENER : JQ_EARLY_FAIL_BARRIER);
  jq_translator_emit(translator, captures ? ")" : "+");
}

// Whether PCRE2 would give up its look at the first characters here, with a count in hand: see JQ_PREFIX_BARRIER.
static bool needs_prefix_barrier(const jq_translator* translator, repetition repeat, const term* last) {
  const jq_translation* result = &translator->result;
  if (is_character(last->kind)) return repeat.least == 0 ? repeat.most > 1 : repeat.least > 1 && result->needs_utf;
  const char* text = result->pattern.bytes + last->start;
  return repeat.least > 1 && result->pattern.length == last->start + 2 && memcmp(text, "\\X", 2) == 0;
}

static void translate_repetition(jq_translator* translator, repetition repeat, term* last) {
  if (last->kind == TERM_NONE) jq_translator_fail(translator, "there is nothing to repeat");
  if (last->kind == TERM_ASSERTION) jq_translator_fail(translator, "an assertion cannot be repeated");
  if (++last->repetitions == DEEPEST_NESTING) jq_translator_fail(translator, "repetitions are nested too deeply");
  // PCRE2 10.42 can take an anchor in a group that is repeated no times for an anchor of the whole pattern.
  bool never = repeat.least == 0 && repeat.most == 0 && !is_character(last->kind);
  if (never || last->kind == TERM_REPETITION) {
    jq_translator_insert(translator, last->start, never ? "(?:(?!)" : "(?:");
    jq_translator_emit(translator, ")");
  }
  if (needs_prefix_barrier(translator, repeat, last)) jq_translator_insert(translator, last->start, JQ_PREFIX_BARRIER);
  note_repetition(&translator->result, repeat, last);
  jq_translator_emit_number(translator, "{", repeat.least, ",");
  if (repeat.most != UNLIMITED) jq_translator_emit_number(translator, "", repeat.most, "");
  jq_translator_emit(translator, "}");
  if (*repeat.manner == '+' && !is_character(last->kind)) {
    make_group_possessive(translator, last);
  } else {
    jq_translator_emit(translator, repeat.manner);
  }
  last->kind = TERM_REPETITION;
}

// Alternatives

// The alternatives of one group, as far as they have been read.
typedef struct choice {
  term last;
  jq_list list;
  size_t options_start;  // Of the options that are set before any term.
  size_t options_end;
  bool changes_options;  // Later on, after which a term means something else if it is moved.
} choice;

// The last term has set options, as in `(?i)a|(?i)b`. If it only repeats the first such term, it is dropped.
static void note_options(jq_translator* translator, choice* alternatives) {
  jq_buffer* pattern = &translator->result.pattern;
  size_t start = alternatives->last.start, length = pattern->length - start;
  if (alternatives->list.items.length == 0) {
    alternatives->options_end = pattern->length;
  } else if (!alternatives->changes_options && length == alternatives->options_end - alternatives->options_start &&
             memcmp(pattern->bytes + start, pattern->bytes + alternatives->options_start, length) == 0) {
    pattern->length = start;
  } else {
    alternatives->changes_options |= length > 0;
  }
}

static uint32_t item_kind(const jq_translator* translator, const term* last) {
  if (translator->result.group_count > last->groups_before) return JQ_ITEM_CAPTURE;
  switch (last->kind) {
    case TERM_LITERAL: return translator->character;
    case TERM_CLASS: return JQ_ITEM_CLASS;
    case TERM_ASSERTION: return JQ_ITEM_ASSERTION;
    default: return JQ_ITEM_OTHER;
  }
}

static bool may_be_repeated(jq_translator ahead) {
  while (ahead.cursor < ahead.end && skip_ignored(&ahead)) continue;
  repetition repeat;
  return ahead.cursor < ahead.end && (read_repetition(&ahead, &repeat) || jq_translator_accept(&ahead, "\\Q"));
}

// Takes the parentheses off the last term, so that `(?:ab)|(?:ac)` makes a trie too.
static void unwrap_group(jq_translator* translator, choice* alternatives) {
  jq_buffer* pattern = &translator->result.pattern;
  size_t start = alternatives->last.start, shift = strlen(PLAIN_OPENER);
  pattern->length -= shift + strlen(")");
  memmove(pattern->bytes + start, pattern->bytes + start + shift, pattern->length - start);
  jq_list_splice(&alternatives->list, &translator->plain_group, shift);
}

static void end_term(jq_translator* translator, choice* alternatives, term_kind kind) {
  term* last = &alternatives->last;
  last->kind = kind;
  // A term that adds nothing to the literals parts those on either side of it.
  jq_literals* literals = &translator->result.literals;
  if (literals->texts.length == last->literals_start) jq_literals_break(literals);
  if (kind == TERM_NONE) {
    note_options(translator, alternatives);
  } else if (translator->plain_group.alternatives && !translator->result.error && !may_be_repeated(*translator)) {
    unwrap_group(translator, alternatives);
  } else {
    jq_list_add(&alternatives->list, last->start, item_kind(translator, last));
  }
  jq_buffer_free(&translator->plain_group.items);
  translator->plain_group = (jq_list){0};
}

// The cursor is after `\Q`. Each character is a term.
static void translate_quotation(jq_translator* translator, choice* alternatives) {
  while (translator->cursor < translator->end && !jq_translator_accept(translator, "\\E")) {
    alternatives->last = begin_term(translator);
    end_term(translator, alternatives, emit_literal(translator, jq_utf8_next(&translator->cursor)));
  }
}

// Stops at a `|`, a closing parenthesis or the end.
static void translate_alternative(jq_translator* translator, choice* alternatives, bool looks_behind) {
  term* last = &alternatives->last;
  last->kind = TERM_NONE;
  while (translator->cursor < translator->end && *translator->cursor != ')' && *translator->cursor != '|') {
    repetition repeat;
    if (skip_ignored(translator)) continue;
    if (read_repetition(translator, &repeat)) {
      // A look-behind must have a fixed length, and at its far end the fewest repetitions will do.
      if (looks_behind && is_character(last->kind) && last->start == alternatives->options_start)
        repeat.most = repeat.least;
      if (last->kind != TERM_NONE) jq_list_repeat(&alternatives->list);
      translate_repetition(translator, repeat, last);
    } else if (jq_translator_accept(translator, "\\Q")) {
      translate_quotation(translator, alternatives);
    } else {
      *last = begin_term(translator);
      end_term(translator, alternatives, translate_term(translator));
    }
  }
  jq_list_add(&alternatives->list, translator->result.pattern.length, JQ_ITEM_END);
}

// Until something has been repeated, PCRE2 is the quicker to find that no alternative is there.
static void note_literals(jq_translation* result, size_t literals_start, size_t count) {
  if (count <= LONGEST_CHOICE && (result->repeats_group || result->longest_run == UINT32_MAX)) {
    jq_literals_end_choice(&result->literals, literals_start);
  } else {
    jq_literals_discard(&result->literals, literals_start);
  }
}

static void factor_if_long(jq_translator* translator, jq_list* list) {
  size_t count = list->alternatives > 1 && translator->options & JQ_REGEX_ALWAYS_LARGE ? SIZE_MAX : list->alternatives;
  if (count < LONG_LIST || translator->result.error || translator->depth >= DEEPEST_TRIE) return;
  translator->result.has_tangled_list |= count >= HUGE_LIST && list->is_tangled;
  jq_list_factor(list, &translator->result.pattern, translator->options, DEEPEST_TRIE - translator->depth);
}

// Stops at a closing parenthesis or at the end. Returns whether there are several alternatives.
static bool translate_alternatives(jq_translator* translator, const char* opener) {
  const term first = begin_term(translator);
  choice alternatives = {.options_start = first.start, .options_end = first.start};
  bool looks_behind = strncmp(opener, "(?<", 3) == 0;
  translate_alternative(translator, &alternatives, looks_behind);
  while (jq_translator_accept(translator, "|")) {
    jq_translator_emit(translator, "|");
    jq_literals_branch(&translator->result.literals);
    translate_alternative(translator, &alternatives, looks_behind);
  }
  size_t count = alternatives.list.alternatives;
  if (count > 1) note_literals(&translator->result, first.literals_start, count);
  // Only a look-behind's own alternatives may differ in length, and those of a conditional are not a choice.
  if (!looks_behind && strcmp(opener, CONDITION_CLOSER) != 0 && !alternatives.changes_options)
    factor_if_long(translator, &alternatives.list);
  bool sets_options = alternatives.changes_options || alternatives.options_end > alternatives.options_start;
  if (count == 1 && !sets_options && strcmp(opener, PLAIN_OPENER) == 0) {
    translator->plain_group = alternatives.list;
  } else {
    jq_buffer_free(&alternatives.list.items);
  }
  return count > 1;
}

static jq_translator run_pass(jq_translator translator) {
  jq_translator_emit(&translator, "(?:");
  if (translator.options & JQ_REGEX_IGNORE_CASE) jq_translator_emit(&translator, "(?i)");
  if (translator.options & JQ_REGEX_DOT_ALL) jq_translator_emit(&translator, "(?s)");
  translate_alternatives(&translator, "");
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
  bool lacks_barriers = *JQ_PREFIX_BARRIER && first.result.needs_utf != start.result.needs_utf;
  if (!(first.refers_to_names || lacks_barriers) || first.result.error) return first.result;
  start.result.needs_utf = first.result.needs_utf;
  start.first_pass = &first.result;
  jq_translation second = run_pass(start).result;
  jq_translation_free(&first.result);
  return second;
}

void jq_translation_free(jq_translation* translation) {
  jq_buffer_free(&translation->pattern);
  jq_buffer_free(&translation->literals.texts);
  free(translation->names);
  translation->names = NULL;
}
