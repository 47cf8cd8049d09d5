#include "runtime/library/regex/lists.h"

#include <stdio.h>
#include <stdlib.h>

#include "runtime/core/base/memory.h"
#include "runtime/core/text/utf8.h"
#include "runtime/library/regex/pcre.h"

// These keep the work for each alternative bounded, at the cost of a less compact trie.
enum {
  MOST_COMPARISONS = 4096,  // After so many, two alternatives are taken to overlap. That also bounds the recursion.
  LONGEST_SCAN = 8192,      // Of siblings, for one to share. Those before are then closed to newcomers.
  COST_OF_TEXT = 32,        // Comparing an item that is no literal counts for so many siblings.
};

// The items are also the nodes of the trie. The first child of a node is the next item of its own alternative.
typedef struct item {
  uint32_t start;
  uint32_t kind;
  uint32_t sibling;     // The index of the node to try if this one fails, or 0.
  uint32_t first_open;  // In a first child, the index of the first sibling that may be shared, or 0 for itself.
} item;

typedef struct trie {
  item* items;
  size_t count;
  const char* pattern;
  bool keeps_order;
} trie;

void jq_list_add(jq_list* list, size_t start, uint32_t kind) {
  jq_buffer_append(&list->items, (const char*)&(item){start, kind}, sizeof(item));
  list->alternatives += kind == JQ_ITEM_END;
  list->is_tangled |= kind == JQ_ITEM_OTHER || kind == JQ_ITEM_CAPTURE;
}

void jq_list_splice(jq_list* list, const jq_list* inner, size_t shift) {
  for (const item* node = (const item*)inner->items.bytes; node->kind != JQ_ITEM_END; node++) {
    jq_list_add(list, node->start - shift, node->kind);
  }
}

void jq_list_repeat(jq_list* list) {
  list->is_tangled = true;
  item* last = (item*)(list->items.bytes + list->items.length) - 1;
  if (last->kind < JQ_ITEM_OTHER) last->kind = JQ_ITEM_OTHER;
}

static bool is_literal(const item* node) { return node->kind < JQ_ITEM_CLASS; }
static bool is_end(const item* node) { return node->kind == JQ_ITEM_END; }
static item* next_sibling(const trie* self, const item* node) {
  return node->sibling ? self->items + node->sibling : NULL;
}

static jq_text text_of(const trie* self, const item* node) {
  return (jq_text){self->pattern + node->start, node[1].start - node->start};
}

static inline bool are_alike(const trie* self, const item* one, const item* other) {
  if (one->kind != other->kind || one->kind > JQ_ITEM_OTHER) return false;
  if (is_literal(one)) return true;
  jq_text text = text_of(self, one), other_text = text_of(self, other);
  return text.length == other_text.length && memcmp(text.bytes, other_text.bytes, text.length) == 0;
}

// `a?b|a?c` tries both ways of matching `a?` before it tries `c`, and `a?(?:b|c)` does not.
static bool can_share(const trie* self, const item* node) { return node->kind < JQ_ITEM_OTHER || !self->keeps_order; }

// Case

// The first character of `known` that PCRE2 takes for `character` when case is ignored. It is added if there is none.
static uint32_t first_equivalent(jq_buffer* known, uint32_t character) {
  char pattern[sizeof "\\x{10ffff}"], bytes[4];
  (void)snprintf(pattern, sizeof pattern, "\\x{%x}", character);
  int error;
  size_t offset;
  pcre2_code* code =
      pcre2_compile((PCRE2_SPTR)pattern, PCRE2_ZERO_TERMINATED, PCRE2_UTF | PCRE2_CASELESS, &error, &offset, NULL);
  if (!code) return character;  // A surrogate, which has no case.
  pcre2_match_data* match = jq_require_memory(pcre2_match_data_create(1, NULL));
  if (pcre2_match(code, (PCRE2_SPTR)known->bytes, known->length, 0, PCRE2_NO_UTF_CHECK, match, NULL) >= 0) {
    const char* found = known->bytes + *pcre2_get_ovector_pointer(match);
    character = jq_utf8_next(&found);
  } else {
    jq_buffer_append(known, bytes, jq_utf8_encode(character, bytes));
  }
  pcre2_match_data_free(match);
  pcre2_code_free(code);
  return character;
}

// Gives the literals that differ only in case one kind.
static void fold_case(trie* self) {
  uint32_t* folded = NULL;
  jq_buffer known = {0};
  jq_buffer_print(&known, "abcdefghijklmnopqrstuvwxyz");
  for (item* node = self->items; node < self->items + self->count; node++) {
    if (node->kind >= 'A' && node->kind <= 'Z') node->kind += 'a' - 'A';
    if (node->kind < 0x80 || !is_literal(node)) continue;
    if (!folded) folded = jq_require_memory(calloc(JQ_MAX_CODE_POINT + 1, sizeof *folded));
    if (!folded[node->kind]) folded[node->kind] = first_equivalent(&known, node->kind);
    node->kind = folded[node->kind];
  }
  jq_buffer_free(&known);
  free(folded);
}

// Building

// Takes from each alternative the items that all end with, and returns their text.
static jq_text remove_common_ending(trie* self) {
  item* items = self->items;
  const item* last_end = items + self->count - 1;
  size_t length = SIZE_MAX;
  for (size_t end = 0; end < self->count; end++) {
    if (!is_end(items + end)) continue;
    size_t same = 0;
    while (same < length && same < end && are_alike(self, items + end - same - 1, last_end - same - 1)) same++;
    length = same;
  }
  uint32_t start = (last_end - length)->start;
  jq_text ending = {self->pattern + start, last_end->start - start};
  size_t kept = 0;
  for (size_t i = 0; i < self->count; i++) {
    items[kept] = items[i];
    if (is_end(items + kept)) {
      kept -= length;
      items[kept].kind = JQ_ITEM_END;
    }
    kept++;
  }
  self->count = kept;
  return ending;
}

// False only if no text starts both with a match of `rest` and with one of an alternative that goes through `node`.
static bool may_overlap(const trie* self, const item* node, const item* rest, int* comparisons) {
  while (rest->kind == JQ_ITEM_ASSERTION) rest++;
  if (is_literal(node) && is_literal(rest) && node->kind != rest->kind) return false;
  if (node->kind >= JQ_ITEM_OTHER || rest->kind >= JQ_ITEM_OTHER || ++*comparisons > MOST_COMPARISONS) return true;
  if (node->kind != JQ_ITEM_ASSERTION) rest++;
  for (const item* child = node + 1; child; child = next_sibling(self, child)) {
    if (may_overlap(self, child, rest, comparisons)) return true;
  }
  return false;
}

// Whether the alternative that goes on with `rest` may be tried before the siblings that follow `node`.
static bool can_overtake(const trie* self, const item* node, const item* rest) {
  if (!self->keeps_order) return true;
  int comparisons = 0;
  while ((node = next_sibling(self, node))) {
    if (may_overlap(self, node, rest, &comparisons)) return false;
  }
  return true;
}

// An alternative with a capture overtakes nothing, since groups are numbered in the order of the text.
static void insert(trie* self, item* rest, bool captures) {
  for (item* first = self->items;; rest++) {
    item *last = first, *same = NULL;
    int cost = 0;
    for (item* node = first->first_open ? self->items + first->first_open : first; node;
         node = next_sibling(self, node)) {
      if (is_end(node) && is_end(rest)) return;  // It repeats an earlier alternative.
      if (can_share(self, rest) && are_alike(self, node, rest)) same = node;
      cost += is_literal(node) ? 1 : COST_OF_TEXT;
      last = node;
    }
    if (cost > LONGEST_SCAN) first->first_open = last - self->items;
    if (!same || (same != last && (captures || !can_overtake(self, same, rest)))) {
      last->sibling = rest - self->items;
      return;
    }
    first = same + 1;
  }
}

static void build(trie* self) {
  item* alternative = self->items;
  bool captures = false;
  for (item* node = self->items; node < self->items + self->count; node++) {
    captures |= node->kind == JQ_ITEM_CAPTURE;
    if (!is_end(node)) continue;
    if (alternative != self->items) insert(self, alternative, captures);
    alternative = node + 1;
    captures = false;
  }
}

// Writing

// Writes a group of `node` and its siblings. Returns false if that takes more than `depth` levels.
static bool write_group(const trie* self, const item* node, jq_buffer* out, unsigned depth) {
  if (depth == 0) return false;
  jq_buffer_print(out, "(?:");
  for (; node; node = next_sibling(self, node)) {
    const item* rest = node;
    while (!is_end(rest) && (rest == node || !rest->sibling)) rest++;
    jq_buffer_append(out, self->pattern + node->start, rest->start - node->start);
    if (rest != node && rest->sibling && !write_group(self, rest, out, depth - 1)) return false;
    jq_buffer_push(out, node->sibling ? '|' : ')');
  }
  return true;
}

void jq_list_factor(jq_list* list, jq_buffer* pattern, unsigned options, unsigned most_depth) {
  if (pattern->length > UINT32_MAX) return;
  trie self = {(item*)list->items.bytes, list->items.length / sizeof(item), pattern->bytes,
               !(options & JQ_REGEX_STARTS_ONLY)};
  if (options & JQ_REGEX_IGNORE_CASE) fold_case(&self);
  jq_text ending = remove_common_ending(&self);
  build(&self);
  jq_buffer factored = {0};
  if (write_group(&self, self.items, &factored, most_depth)) {
    if (ending.length > 0) jq_buffer_print(&factored, JQ_EARLY_FAIL_BARRIER);
    jq_buffer_append(&factored, ending.bytes, ending.length);
    pattern->length = self.items->start;
    jq_buffer_append(pattern, factored.bytes, factored.length);
  }
  jq_buffer_free(&factored);
}
