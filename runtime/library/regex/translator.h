// What the parts of the translation share.
#pragma once

#include "runtime/library/regex/lists.h"

JQ_BEGIN_C

typedef struct jq_translator {
  const char* cursor;
  const char* end;
  unsigned options;  // As the pattern has set them at the cursor.
  unsigned depth;
  uint32_t character;   // Of the last literal.
  jq_list plain_group;  // The items of the term just read, if it is a group whose parentheses do nothing.
  bool ascii_subject;
  bool refers_to_names;
  const jq_translation* first_pass;  // Knows the names of the groups ahead of the cursor. NULL during that pass.
  jq_translation result;
} jq_translator;

// An escaped byte that is no character, and so matches nothing, has this plus its value in place of a code point.
enum { JQ_STRAY_BYTES = 0x110000 };

// scanning.c

// Keeps the first error, and moves the cursor to the end so that every loop stops.
void jq_translator_fail(jq_translator* translator, const char* message);
// The byte at the cursor, or 0 at the end.
char jq_translator_peek(const jq_translator* translator);
// Steps over `text` if it comes next.
bool jq_translator_accept(jq_translator* translator, const char* text);
// Reads up to `most` digits. Returns -1 if there are none; a huge number saturates.
int32_t jq_translator_read_number(jq_translator* translator, int base, int most);
// Reads the text before `closer`, and steps over both.
jq_text jq_translator_read_until(jq_translator* translator, char closer);
// Reads what follows a backslash as one character.
uint32_t jq_translator_read_escape(jq_translator* translator);

void jq_translator_emit(jq_translator* translator, const char* text);
void jq_translator_emit_number(jq_translator* translator, const char* before, uint32_t number, const char* after);
// Escaped so that it stands for itself, in brackets or outside them.
void jq_translator_emit_character(jq_translator* translator, uint32_t code_point);
void jq_translator_insert(jq_translator* translator, size_t position, const char* text);

// classes.c

// The cursor is after the `[`.
void jq_translate_brackets(jq_translator* translator);
// The cursor is after a backslash. Returns false, having read nothing, unless a class such as `\w` or `\p{L}` follows.
bool jq_translate_class_escape(jq_translator* translator);
void jq_translate_word_boundary(jq_translator* translator, bool negated);

JQ_END_C
