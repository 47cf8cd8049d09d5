// Translates character classes: brackets, POSIX names, Unicode properties and escapes such as `\w`.
#include <stdio.h>

#include "runtime/core/text/utf8.h"
#include "runtime/library/regex/pcre.h"
#include "runtime/library/regex/translator.h"

enum { LONGEST_NAME = 48 };

#define WORD "\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}"
// Outside brackets, Oniguruma also takes the superscripts and fractions of Latin-1 for word characters.
#define BARE_WORD WORD "\\x{b2}\\x{b3}\\x{b9}\\x{bc}-\\x{be}"
#define GRAPHIC "\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Cf}\\p{Co}"

// The members are written as they would be inside PCRE2's brackets.
typedef struct posix_class {
  const char* name;
  const char* ascii_members;
  const char* members;
} posix_class;

static const posix_class posix_classes[] = {
    {"alnum", "0-9A-Za-z", "\\p{Alphabetic}\\p{Nd}"},
    {"alpha", "A-Za-z", "\\p{Alphabetic}"},
    {"ascii", "\\x00-\\x7f", "\\p{ASCII}"},
    {"blank", "\\t ", "\\t\\p{Zs}"},
    {"cntrl", "\\x00-\\x1f\\x7f", "\\p{Cc}"},
    {"digit", "\\d", "\\p{Nd}"},
    {"graph", "!-~", GRAPHIC},
    {"lower", "a-z", "\\p{Lowercase}"},
    {"print", " -~", GRAPHIC "\\p{Zs}"},
    {"punct", "!-#%-*,-/:;?@\\[-\\]_{}", "\\p{P}"},
    {"space", "\\s", "\\p{WhiteSpace}"},
    {"upper", "A-Z", "\\p{Uppercase}"},
    {"word", "\\w", WORD},
    {"xdigit", "0-9A-Fa-f", "0-9A-Fa-f"},
};

// PCRE2 knows the general categories by their short names alone.
static const char* const category_names[][2] = {
    {"casedletter", "lc"},
    {"closepunctuation", "pe"},
    {"combiningmark", "m"},
    {"connectorpunctuation", "pc"},
    {"control", "cc"},
    {"currencysymbol", "sc"},
    {"dashpunctuation", "pd"},
    {"decimalnumber", "nd"},
    {"enclosingmark", "me"},
    {"finalpunctuation", "pf"},
    {"format", "cf"},
    {"initialpunctuation", "pi"},
    {"letter", "l"},
    {"letternumber", "nl"},
    {"lineseparator", "zl"},
    {"lowercaseletter", "ll"},
    {"mark", "m"},
    {"mathsymbol", "sm"},
    {"modifierletter", "lm"},
    {"modifiersymbol", "sk"},
    {"nonspacingmark", "mn"},
    {"number", "n"},
    {"openpunctuation", "ps"},
    {"other", "c"},
    {"otherletter", "lo"},
    {"othernumber", "no"},
    {"otherpunctuation", "po"},
    {"othersymbol", "so"},
    {"paragraphseparator", "zp"},
    {"privateuse", "co"},
    {"punctuation", "p"},
    {"separator", "z"},
    {"spaceseparator", "zs"},
    {"spacingmark", "mc"},
    {"surrogate", "cs"},
    {"symbol", "s"},
    {"titlecaseletter", "lt"},
    {"unassigned", "cn"},
    {"uppercaseletter", "lu"},
};

typedef struct character_set {
  char members[2 * LONGEST_NAME];
  bool negated;
} character_set;

static void set_members(character_set* set, const char* members) {
  (void)snprintf(set->members, sizeof set->members, "%s", members);
}

static bool find_posix_class(const jq_translator* translator, jq_text name, character_set* set) {
  for (size_t i = 0; i < sizeof posix_classes / sizeof *posix_classes; i++) {
    const posix_class* class = &posix_classes[i];
    if (strlen(class->name) != name.length || memcmp(class->name, name.bytes, name.length) != 0) continue;
    set_members(set, translator->ascii_subject ? class->ascii_members : class->members);
    return true;
  }
  return false;
}

static bool pcre_accepts(const char* pattern) {
  int error;
  size_t offset;
  pcre2_code* code = pcre2_compile((PCRE2_SPTR)pattern, PCRE2_ZERO_TERMINATED, 0, &error, &offset, NULL);
  bool accepted = code != NULL;
  pcre2_code_free(code);
  return accepted;
}

static void find_property(const jq_translator* translator, const char* name, character_set* set) {
  if (find_posix_class(translator, (jq_text){name, strlen(name)}, set)) return;
  if (strcmp(name, "assigned") == 0) {
    name = "cn";
    set->negated = !set->negated;
  }
  for (size_t i = 0; i < sizeof category_names / sizeof *category_names; i++) {
    if (strcmp(name, category_names[i][0]) == 0) name = category_names[i][1];
  }
  // To PCRE2, the bare name of a script takes in the characters that it shares with others.
  (void)snprintf(set->members, sizeof set->members, "\\p{sc:%s}", name);
  if (!pcre_accepts(set->members)) (void)snprintf(set->members, sizeof set->members, "\\p{%s}", name);
}

// The cursor is after the `{`. Case, spaces, hyphens and underscores do not count.
static void read_property(jq_translator* translator, character_set* set) {
  if (jq_translator_accept(translator, "^")) set->negated = !set->negated;
  jq_text written = jq_translator_read_until(translator, '}');
  char name[LONGEST_NAME] = {0};
  size_t length = 0;
  for (size_t i = 0; i < written.length; i++) {
    char byte = written.bytes[i], lower = (char)(byte | 0x20);
    if (byte == ' ' || byte == '-' || byte == '_') continue;
    if (lower < 'a' || lower > 'z' || length + 1 == sizeof name) {
      jq_translator_fail(translator, "unknown character property");
      return;
    }
    name[length++] = lower;
  }
  find_property(translator, name, set);
}

// The cursor is after a backslash.
static bool read_class_escape(jq_translator* translator, character_set* set) {
  char letter = jq_translator_peek(translator);
  *set = (character_set){.negated = letter >= 'A' && letter <= 'Z'};
  if (jq_translator_accept(translator, "p{") || jq_translator_accept(translator, "P{")) {
    read_property(translator, set);
    return true;
  }
  switch (letter | 0x20) {
    case 'd': find_property(translator, "digit", set); break;
    case 's': find_property(translator, "space", set); break;
    case 'w': find_property(translator, "word", set); break;
    default: return false;
  }
  translator->cursor++;
  return true;
}

// Whether the members are one escape, which can stand outside brackets and which a capital letter negates.
static bool is_one_escape(const character_set* set) {
  return set->members[0] == '\\' && set->members[1] && strchr("dpsw", set->members[1]) &&
         !strchr(set->members + 1, '\\');
}

// From 10.45 on, PCRE2 takes each of these for all three when it ignores case.
static bool is_letter_case(const character_set* set) {
  return !strcmp(set->members, "\\p{lu}") || !strcmp(set->members, "\\p{ll}") || !strcmp(set->members, "\\p{lt}");
}

static void negate_escape(character_set* set) {
  set->members[1] ^= 0x20;
  set->negated = false;
}

static void print_set(jq_buffer* out, character_set* set) {
  if (is_one_escape(set)) {
    if (set->negated) negate_escape(set);
    jq_buffer_print(out, set->members);
    return;
  }
  jq_buffer_print(out, set->negated ? "[^" : "[");
  jq_buffer_print(out, set->members);
  jq_buffer_print(out, "]");
}

bool jq_translate_class_escape(jq_translator* translator) {
  character_set set;
  if (!read_class_escape(translator, &set)) return false;
  if (strcmp(set.members, WORD) == 0) set_members(&set, BARE_WORD);
  // Outside brackets a class takes no notice of the option to ignore case.
  bool keep_case = translator->options & JQ_REGEX_IGNORE_CASE && (!is_one_escape(&set) || is_letter_case(&set));
  if (keep_case) jq_translator_emit(translator, "(?-i:");
  print_set(&translator->result.pattern, &set);
  if (keep_case) jq_translator_emit(translator, ")");
  return true;
}

void jq_translate_word_boundary(jq_translator* translator, bool negated) {
#define AFTER_WORD "(?<=[" BARE_WORD "])"
#define BEFORE_WORD "(?=[" BARE_WORD "])"
#define NOT_BEFORE_WORD "(?![" BARE_WORD "])"
  if (translator->ascii_subject) {
    jq_translator_emit(translator, negated ? "\\B" : "\\b");
  } else {
    jq_translator_emit(translator, negated ? "(?" AFTER_WORD BEFORE_WORD "|" NOT_BEFORE_WORD ")"
                                           : "(?" AFTER_WORD NOT_BEFORE_WORD "|" BEFORE_WORD ")");
  }
}

// Reads `[:name:]` or `[:^name:]`. Anything else that starts with a bracket is ordinary characters.
static bool read_posix_class(jq_translator* translator, character_set* set) {
  jq_translator ahead = *translator;
  if (!jq_translator_accept(&ahead, "[:")) return false;
  *set = (character_set){.negated = jq_translator_accept(&ahead, "^")};
  jq_text name = {ahead.cursor, 0};
  for (; ahead.cursor < ahead.end && *ahead.cursor != ':' && *ahead.cursor != ']'; ahead.cursor++) {
    if (++name.length == LONGEST_NAME) return false;
  }
  if (!jq_translator_accept(&ahead, ":]")) return false;
  translator->cursor = ahead.cursor;
  if (!find_posix_class(translator, name, set)) jq_translator_fail(translator, "unknown POSIX class");
  return true;
}

// Returns true for a set, and false for a character.
static bool read_member(jq_translator* translator, character_set* set, uint32_t* character) {
  if (read_posix_class(translator, set)) return true;
  if (!jq_translator_accept(translator, "\\")) {
    *character = jq_utf8_next(&translator->cursor);
    return false;
  }
  if (read_class_escape(translator, set)) return true;
  *character = jq_translator_read_escape(translator);
  return false;
}

static bool accept_range_hyphen(jq_translator* translator) {
  return translator->end - translator->cursor >= 2 && translator->cursor[1] != ']' &&
         jq_translator_accept(translator, "-");
}

// Inside brackets, ignoring case applies to properties too, which PCRE2 10.42 does not do.
static void fold_case(character_set* set) {
  static const char* const folded[][2] = {{"\\p{lu}", "\\p{L&}"},
                                          {"\\p{ll}", "\\p{L&}"},
                                          {"\\p{Uppercase}", "\\p{Uppercase}\\p{ChangesWhenCasemapped}"},
                                          {"\\p{Lowercase}", "\\p{Lowercase}\\p{ChangesWhenCasemapped}"},
                                          {"A-Z", "A-Z"},
                                          {"a-z", "a-z"}};
  for (size_t i = 0; i < sizeof folded / sizeof *folded; i++) {
    if (strcmp(set->members, folded[i][0]) != 0) continue;
    // The complement of one case holds the other, and so comes to hold both.
    set_members(set, set->negated ? "\\d\\D" : folded[i][1]);
    set->negated = false;
    return;
  }
}

// PCRE2's brackets cannot hold the complement of a union, so those go to `complements`, as alternatives.
static void add_set(jq_translator* translator, character_set* set, jq_buffer* complements) {
  if (translator->options & JQ_REGEX_IGNORE_CASE) fold_case(set);
  if (set->negated && is_one_escape(set)) negate_escape(set);
  if (set->negated) {
    jq_buffer_print(complements, "|");
    print_set(complements, set);
  } else {
    jq_translator_emit(translator, set->members);
  }
}

static void add_range(jq_translator* translator, uint32_t first, uint32_t last, bool negated) {
  // In jq, neither `[\x80-\xff]` nor `[^\x80-\xff]` matches a character beyond ASCII.
  bool excludes_the_rest = negated && first < last && last == JQ_STRAY_BYTES + 0xFF;
  if (first >= JQ_STRAY_BYTES && !excludes_the_rest) return;
  if (first >= JQ_STRAY_BYTES) first = 0x80;
  if (last >= JQ_STRAY_BYTES) last = excludes_the_rest ? JQ_MAX_CODE_POINT : 0x7F;
  if (first > last) jq_translator_fail(translator, "a range in brackets is out of order");
  jq_translator_emit_character(translator, first);
  if (last == first) return;
  jq_translator_emit(translator, "-");
  jq_translator_emit_character(translator, last);
}

static void translate_member(jq_translator* translator, bool negated, jq_buffer* complements) {
  character_set set;
  uint32_t first = 0;
  bool is_set = read_member(translator, &set, &first);
  uint32_t last = first;
  if (accept_range_hyphen(translator) && (is_set || read_member(translator, &set, &last))) {
    jq_translator_fail(translator, "a class is one end of a range (write a hyphen as \\-)");
  } else if (is_set) {
    add_set(translator, &set, complements);
  } else {
    add_range(translator, first, last, negated);
  }
}

void jq_translate_brackets(jq_translator* translator) {
  jq_buffer* pattern = &translator->result.pattern;
  jq_buffer complements = {0};
  bool negated = jq_translator_accept(translator, "^");
  size_t start = pattern->length;
  do {
    if (translator->cursor == translator->end) {
      jq_translator_fail(translator, "a bracket is not closed");
      break;
    }
    translate_member(translator, negated, &complements);
  } while (!jq_translator_accept(translator, "]"));

  if (pattern->length == start) jq_translator_emit(translator, "\\P{Any}");
  jq_translator_emit(translator, "]");
  if (complements.length == 0) {
    jq_translator_insert(translator, start, negated ? "[^" : "[");
    return;
  }
  jq_translator_insert(translator, start, negated ? "(?:(?![" : "(?>[");
  jq_buffer_append(pattern, complements.bytes, complements.length);
  jq_translator_emit(translator, negated ? ")(?s:.))" : ")");
  jq_buffer_free(&complements);
}
