// The interpreter of layouts. The build compiles this file once for each set of vector instructions that gains by it,
// and names the result with JQ_MATCH_ROUTINES.
#include "runtime/core/json/number_syntax.h"
#include "runtime/core/text/escapes.h"
#include "runtime/input/layout/repeats.h"
#include "runtime/input/layout/steps.h"
#include "runtime/input/layout/text_index.h"

// Deeper records are left to the general reader, which does not recurse.
enum { DEEPEST = 128 };

static const jq_point miss = {NULL};

static jq_point match_value(jq_matcher* matcher, jq_link form, jq_point start, jq_node* node);

// The bytes of a block that follow an escaping backslash, by the method of simdjson. `*carry` says whether its first
// does, and is set for the next.
JQ_ALWAYS_INLINE uint32_t escaped_bits(uint64_t backslashes, uint64_t* carry) {
  const uint64_t odd = 0xAAAAAAAAAAAAAAAAULL;
  // The subtraction runs through each run of backslashes, which leaves every other one of them, and the byte after an
  // odd number of them, marked.
  uint64_t free = backslashes & ~*carry;
  uint64_t escaped = ((((free << 1 | odd) - free) ^ odd) ^ (backslashes | *carry));
  *carry = escaped >> JQ_WIDE & 1;
  return escaped;
}

// A string with a stop inside. It goes by blocks, not by stops, since some strings are little else but escapes. Sets
// the flags of its node.
__attribute__((noinline)) static jq_point match_odd_string(const jq_matcher* matcher, jq_point at, int* flags) {
  const char *first = matcher->run + at.stop[1], *block = first;
  uint32_t ends, escapes = 0, unusual = 0;
  at.stop++;
  for (uint64_t carry = 0;; block += JQ_WIDE) {
    uint32_t quotes = jq_equal_bits(block, '"'), backslashes = jq_equal_bits(block, '\\');
    uint32_t deletes = jq_equal_bits(block, JQ_DELETE), escaped = escaped_bits(backslashes, &carry);
    ends = quotes & ~escaped;
    uint32_t inside = ends ^ (ends - 1);
    if (JQ_WIDE_BITS(JQ_WIDE_AT(block) < ' ') & inside) return miss;
    at.stop += __builtin_popcount((quotes | backslashes | deletes) & inside);
    escapes |= escaped & inside;
    unusual |= ((escaped & ~(quotes | backslashes | jq_equal_bits(block, 'n'))) | deletes) & inside;
    if (ends) break;
  }
  const char* quote = block + __builtin_ctz(ends);
  *flags = unusual ? jq_spelling_flags((jq_text){first, quote - first}) : escapes ? JQ_NODE_ESCAPED : 0;
  return *flags < 0 ? miss : (jq_point){quote + 1, at.stop};
}

// Any number, likewise.
__attribute__((noinline)) static const char* match_odd_number(const char* text, int* flags) {
  const char* digits = text + (*text == '-');
  const char* mantissa_end = jq_is_digit(*digits) ? jq_skip_mantissa(digits) : NULL;
  const char* end = mantissa_end ? jq_skip_exponent(mantissa_end) : jq_skip_named_number(digits);
  *flags = end != mantissa_end || jq_is_tiny_number(digits) ? JQ_NODE_RESPELT : 0;
  return end;
}

__attribute__((noinline)) static jq_point match_odd_scalar(jq_matcher* matcher, jq_point at, jq_node* node) {
  const char* start = at.text;
  int flags = 0;
  if (*start == '"') {
    at = match_odd_string(matcher, at, &flags);
  } else {
    at.text = match_odd_number(start, &flags);
  }
  if (!at.text) return miss;
  (*start == '"' ? jq_keep_string : jq_keep_number)(matcher, start, at.text, node);
  node->info |= flags;
  if (flags & JQ_NODE_RESPELT) jq_note_respelling(matcher, start);
  return at;
}

JQ_ALWAYS_INLINE uint64_t equal_bits_of_64(const char* text, char byte) {
  return jq_equal_bits(text, byte) | (uint64_t)jq_equal_bits(text + JQ_WIDE, byte) << JQ_WIDE;
}

// An array or object of plain strings that has no white space and ends within 64 bytes. A loop would cost a wrongly
// predicted branch for its length, so the whole of it is checked at once, with a bit for each byte.
JQ_ALWAYS_INLINE bool match_short_container(jq_matcher* matcher, jq_point* at, bool is_map) {
  const char* text = at->text;
  uint64_t closers = equal_bits_of_64(text, is_map ? '}' : ']'), closer = closers & -closers;
  if (JQ_UNLIKELY((*text != (is_map ? '{' : '[')) | !closer)) return false;
  uint64_t quotes = equal_bits_of_64(text, '"') & (closer - 1), between_quotes = quotes << 1 & quotes >> 1;
  uint64_t commas = equal_bits_of_64(text, ',') & between_quotes;
  uint64_t colons = is_map ? equal_bits_of_64(text, ':') & between_quotes : 0, separators = commas | colons;
  size_t count = __builtin_popcountll(quotes);

  // There must be a quote inside each bracket and on each side of a separator, all different, and no other.
  bool is_valid = (quotes == (2 | separators << 1 | separators >> 1 | closer >> 1)) &
                  (count == 2 * (size_t)__builtin_popcountll(separators) + 2);
  if (is_map) {
    // The difference has a run of bits for each key if, and only if, colons and commas take turns.
    uint64_t keys = colons - (commas | 1);
    is_valid &= (keys ^ keys << 1) == (separators | 1);
    is_valid &= __builtin_popcountll(colons) == __builtin_popcountll(commas) + 1;
    // Nothing checks its keys for repeats.
    matcher->last_respelt = __builtin_unpredictable(commas) ? text : matcher->last_respelt;
  }
  jq_pass_text(at, __builtin_ctzll(closer) + 1, count);
  return JQ_LIKELY((is_valid | (closer == 2)) & (matcher->run + *at->stop >= at->text));
}

typedef jq_point (*value_matcher)(jq_matcher* matcher, jq_link form, jq_point at, jq_node* node);

// Tries the guess, and then `otherwise`. With a constant `is_kept`, the compiler drops the work for an unwanted node.
JQ_ALWAYS_INLINE bool match_guessed(jq_matcher* matcher, unsigned guess, jq_link form, jq_point* at, bool is_kept,
                                    jq_node* node, value_matcher otherwise) {
  jq_point start = *at;
  if (guess == JQ_GUESS_STRING) {
    if (jq_match_string(matcher, at)) {
      if (is_kept) jq_keep_string(matcher, start.text, at->text, node);
      return true;
    }
    if (*start.text == '"') return (*at = match_odd_scalar(matcher, start, node)).text != NULL;
  } else if (guess == JQ_GUESS_INTEGER ? jq_match_integer(at) : guess == JQ_GUESS_NUMBER && jq_match_number(at)) {
    if (is_kept) jq_keep_number(matcher, start.text, at->text, node);
    return true;
  } else if (guess == JQ_GUESS_SHORT_ARRAY ? match_short_container(matcher, at, false)
                                           : guess == JQ_GUESS_SHORT_MAP && match_short_container(matcher, at, true)) {
    return true;
  } else if (guess == JQ_GUESS_NUMBER && jq_is_digit(*start.text)) {
    return (*at = match_odd_scalar(matcher, start, node)).text != NULL;
  }
  *at = otherwise(matcher, form, start, node);
  return at->text != NULL;
}

JQ_ALWAYS_INLINE bool head_fits(const jq_edge* edge, const char* text) {
  return !(edge->compared & ~JQ_WIDE_BITS(JQ_WIDE_AT(text) == JQ_WIDE_AT(edge->head)));
}

JQ_ALWAYS_INLINE bool tail_fits(const jq_layout* layout, const jq_edge* edge, const char* text) {
  for (size_t done = JQ_WIDE; JQ_UNLIKELY(done < edge->length); done += JQ_WIDE) {
    size_t offset = done + JQ_WIDE < edge->length ? done : edge->length - JQ_WIDE;
    if (JQ_WIDE_BITS(JQ_WIDE_AT(text + offset) != JQ_WIDE_AT(jq_text_at(layout, edge->text) + offset))) return false;
  }
  return true;
}

// An edge with one of the two actions for strings, and that string. `node` is that of its value.
JQ_ALWAYS_INLINE bool match_edge_and_string(jq_matcher* matcher, const jq_edge* edge, jq_point* at, bool is_kept,
                                            jq_node* node) {
  jq_point start = *at;
  at->stop += edge->stops + 1;
  jq_go_to_stop(matcher, at);
  if (JQ_LIKELY(*at->text == '"')) {
    jq_pass_text(at, 1, 1);
    if (is_kept) jq_keep_string(matcher, start.text + edge->length, at->text, node);
    return true;
  }
  jq_pass_text(&start, edge->length, edge->stops);
  *at = match_odd_scalar(matcher, start, node);
  return at->text != NULL;
}

// The entry for `key`, or an empty one.
JQ_ALWAYS_INLINE const jq_known_key* find_key(const jq_layout* layout, const jq_form* form, jq_text key,
                                              jq_key_ends ends, uint32_t fingerprint) {
  const jq_known_key* table = (const jq_known_key*)jq_text_at(layout, form->keys);
  for (uint32_t slot = jq_key_slot(fingerprint);; slot++) {
    const jq_known_key* known = &table[slot & form->key_mask];
    bool has_ends =
        known->fingerprint == fingerprint && known->ends.first == ends.first && known->ends.last == ends.last;
    if (has_ends && (key.length <= sizeof ends || memcmp(jq_text_at(layout, known->text), key.bytes, key.length) == 0))
      return known;
    if (!known->form) return known;
  }
}

// A member that no edge has foreseen, from the quote of its key. Sets `*edges` if it knows what follows.
JQ_ALWAYS_INLINE jq_point match_member(jq_matcher* matcher, const jq_form* form, jq_container* object, jq_point at,
                                       jq_link* edges) {
  jq_node unwanted, *node = &unwanted;
  jq_point start = at;
  const char* quote = at.text;
  if (JQ_UNLIKELY(!jq_match_string(matcher, &at))) {
    // A key with escapes would have to be decoded to be compared or kept.
    if (form->is_kept || *quote != '"' || !(at = match_odd_scalar(matcher, start, node)).text) return miss;
  }
  jq_text key = {quote + 1, at.text - quote - 2};
  if (JQ_UNLIKELY(key.length > JQ_MAX_KEY)) return miss;
  jq_key_ends ends = jq_ends_of_key(key);
  uint32_t fingerprint = jq_key_fingerprint(ends, key.length);
  const jq_known_key* known = find_key(matcher->layout, form, key, ends, fingerprint);
  jq_link value_form = known->form ? known->form : form->other_member;
  if (known->form) *edges = known->next_edges;

  jq_match_space(matcher, &at);
  if (JQ_UNLIKELY(*at.text++ != ':')) return miss;
  jq_match_space(matcher, &at);
  if (jq_form_at(matcher->layout, value_form)->is_kept) {
    if (!jq_make_room_for_child(matcher, object)) return miss;
    node = jq_add_member(matcher, object, key.bytes, fingerprint);
  }
  return match_value(matcher, value_form, at, node);
}

JQ_ALWAYS_INLINE bool close_container(jq_matcher* matcher, const jq_form* form, const jq_container* container,
                                      jq_kind kind, const char* end, jq_node* node) {
  jq_close_container(matcher, container, kind, form->is_whole | form->is_copied, end, node);
  return !form->is_copied || jq_is_verbatim(matcher, container);
}

JQ_ALWAYS_INLINE bool close_object(jq_matcher* matcher, const jq_form* form, jq_container* object, bool may_repeat_key,
                                   const char* end, jq_node* node) {
  size_t size = (object->next - object->first) / 2;
  if (JQ_UNLIKELY(size > JQ_VIEW_SCAN_LIMIT)) {
    if (!(object->first = jq_index_members(matcher, object->first, size))) return false;
    object->next = object->first + 2 * size;
    object->limit = NULL;
  } else if (may_repeat_key && size > 1 && jq_repeats_key(matcher->text_origin, object->first, size)) {
    return false;
  }
  return close_container(matcher, form, object, JQ_OBJECT, end, node);
}

// The place for the node of the value after `edge`, or NULL for a miss.
JQ_ALWAYS_INLINE jq_node* add_member(jq_matcher* matcher, jq_container* object, const jq_edge* edge, const char* text) {
  if (!jq_make_room_for_child(matcher, object)) return NULL;
  return jq_add_member(matcher, object, text + edge->key_start, edge->fingerprint);
}

// Matches the members of an object, up to and including its end. Sets `*may_repeat_key` unless the edges rule that out.
JQ_ALWAYS_INLINE jq_point follow_edges(jq_matcher* matcher, const jq_form* form, jq_link edges, jq_point at,
                                       jq_container* object, bool* may_repeat_key) {
  const jq_layout* layout = matcher->layout;
  for (const jq_edge* edge = jq_edges_at(layout, edges);;) {
    jq_node unwanted, *child;
    while (JQ_UNLIKELY(!head_fits(edge, at.text))) edge++;
    if (edge->action == JQ_EDGE_SKIPS_STRING) {
      if (!match_edge_and_string(matcher, edge, &at, false, &unwanted)) return miss;
    } else if (edge->action == JQ_EDGE_KEEPS_STRING) {
      if (!(child = add_member(matcher, object, edge, at.text)) ||
          !match_edge_and_string(matcher, edge, &at, true, child))
        return miss;
    } else if (JQ_UNLIKELY(!tail_fits(layout, edge, at.text))) {
      edge++;
      continue;
    } else if (edge->action == JQ_EDGE_TO_VALUE) {
      child = edge->is_kept ? add_member(matcher, object, edge, at.text) : &unwanted;
      *may_repeat_key |= edge->goes_back;
      jq_pass_text(&at, edge->length, edge->stops);
      if (!child || !match_guessed(matcher, edge->guess, edge->form, &at, edge->is_kept, child, match_value))
        return miss;
    } else if (edge->action == JQ_EDGE_CLOSES) {
      jq_pass_text(&at, edge->length, edge->stops);
      return at;
    } else {
      bool is_first = at.text == object->start + 1;
      jq_match_space(matcher, &at);
      if (*at.text == '}') return (jq_point){at.text + 1, at.stop};
      if (!is_first && *at.text++ != ',') return miss;
      if (is_first) edges = layout->only_detour;
      *may_repeat_key = true;
      matcher->detours++;
      jq_match_space(matcher, &at);
      if (JQ_UNLIKELY(!(at = match_member(matcher, form, object, at, &edges)).text)) return miss;
      edge = jq_edges_at(layout, edges);
      continue;
    }
    edge = jq_edges_at(layout, edges = edge->next_edges);
  }
}

JQ_ALWAYS_INLINE jq_point finish_object(jq_matcher* matcher, const jq_form* form, jq_link edges, jq_point at,
                                        jq_container* object, jq_node* node) {
  bool may_repeat_key = false;
  at = follow_edges(matcher, form, edges, at, object, &may_repeat_key);
  // jq would print a repeated key only once, and nothing here checks those that are not kept.
  if (may_repeat_key && !form->is_whole) jq_note_respelling(matcher, object->start);
  return at.text && (!form->is_kept || close_object(matcher, form, object, may_repeat_key, at.text, node)) ? at : miss;
}

static jq_point match_members(jq_matcher* matcher, jq_link form, jq_link edges, jq_point at, const jq_container* object,
                              jq_node* node) {
  jq_container copy = *object;
  return finish_object(matcher, jq_form_at(matcher->layout, form), edges, at, &copy, node);
}

__attribute__((noinline)) static jq_point match_object(jq_matcher* matcher, const jq_form* form, jq_point at,
                                                       jq_node* node) {
  jq_container object = {at.text};
  if (JQ_UNLIKELY(++matcher->depth > DEEPEST)) return miss;
  if (form->is_kept && !jq_open_container(matcher, &object, at.text, form->member_room)) return miss;
  if (form->is_spaced) jq_note_respelling(matcher, at.text);
  at.text++;
  at = finish_object(matcher, form, form->first_edges, at, &object, node);
  matcher->depth--;
  return at;
}

// An object whose keys are data.
JQ_ALWAYS_INLINE jq_point match_map_with(jq_matcher* matcher, const jq_form* form, jq_point at, jq_node* node,
                                         value_matcher otherwise) {
  const jq_form* member = jq_form_at(matcher->layout, form->other_member);
  jq_container map = {at.text};
  if (JQ_UNLIKELY(++matcher->depth > DEEPEST)) return miss;
  if (form->is_kept && !jq_open_container(matcher, &map, at.text, form->member_room)) return miss;
  jq_enter_container(matcher, &at);
  size_t size = 0;
  for (bool goes_on = *at.text != '}'; goes_on; goes_on = jq_match_comma(matcher, &at), size++) {
    jq_point start = at;
    jq_node unwanted, *child = &unwanted;
    if (JQ_UNLIKELY(!jq_match_string(matcher, &at) || *at.text != ':')) {
      jq_link no_edges;
      if (!(at = match_member(matcher, form, &map, start, &no_edges)).text) return miss;
      continue;
    }
    if (member->is_kept) {
      jq_text key = {start.text + 1, at.text - start.text - 2};
      if (JQ_UNLIKELY(key.length > JQ_MAX_KEY) || !jq_make_room_for_child(matcher, &map)) return miss;
      child = jq_add_member(matcher, &map, key.bytes, jq_key_fingerprint(jq_ends_of_key(key), key.length));
    }
    at.text++;
    jq_match_space(matcher, &at);
    if (JQ_UNLIKELY(!match_guessed(matcher, member->guess, form->other_member, &at, true, child, otherwise)))
      return miss;
  }
  if (JQ_UNLIKELY(*at.text++ != '}')) return miss;
  if (!form->is_whole && size > 1) jq_note_respelling(matcher, map.start);
  if (form->is_kept && !close_object(matcher, form, &map, true, at.text, node)) return miss;
  matcher->depth--;
  return at;
}

JQ_ALWAYS_INLINE jq_point match_array_with(jq_matcher* matcher, const jq_form* form, jq_point at, jq_node* node,
                                           value_matcher otherwise) {
  const jq_form* element = jq_form_at(matcher->layout, form->element);
  jq_container array = {at.text};
  if (JQ_UNLIKELY(++matcher->depth > DEEPEST)) return miss;
  if (form->is_kept && !jq_open_container(matcher, &array, at.text, form->element_room)) return miss;
  jq_enter_container(matcher, &at);
  if (!jq_match_array_end(&at)) {
    do {
      jq_node unwanted, *child = &unwanted;
      if (element->is_kept) {
        if (!jq_make_room_for_child(matcher, &array)) return miss;
        child = jq_add_element(&array);
      }
      if (JQ_UNLIKELY(!match_guessed(matcher, element->guess, form->element, &at, true, child, otherwise))) return miss;
    } while (jq_match_comma(matcher, &at));
    if (JQ_UNLIKELY(!jq_match_array_end(&at))) return miss;
  }
  if (form->is_kept && !close_container(matcher, form, &array, JQ_ARRAY, at.text, node)) return miss;
  matcher->depth--;
  return at;
}

__attribute__((noinline)) static jq_point match_map(jq_matcher* matcher, const jq_form* form, jq_point at,
                                                    jq_node* node) {
  return match_map_with(matcher, form, at, node, match_value);
}

__attribute__((noinline)) static jq_point match_array(jq_matcher* matcher, const jq_form* form, jq_point at,
                                                      jq_node* node) {
  return match_array_with(matcher, form, at, node, match_value);
}

static jq_point match_value(jq_matcher* matcher, jq_link form, jq_point start, jq_node* node) {
  jq_point at = start;
  if (*at.text == '{') {
    const jq_form* object = jq_form_at(matcher->layout, form);
    return object->is_map ? match_map(matcher, object, at, node) : match_object(matcher, object, at, node);
  }
  if (*at.text == '[') return match_array(matcher, jq_form_at(matcher->layout, form), at, node);
  if (*at.text > '9') {
    if (!jq_match_keyword(&at)) return match_odd_scalar(matcher, start, node);
    jq_keep_keyword(matcher, start.text, at.text, node);
  } else if (*at.text == '"') {
    if (!jq_match_string(matcher, &at)) return match_odd_scalar(matcher, start, node);
    jq_keep_string(matcher, start.text, at.text, node);
  } else if (JQ_UNLIKELY(*at.text == ' ')) {
    // An edge that ends in a colon also fits a record that has a space after it.
    jq_match_space(matcher, &at);
    return match_value(matcher, form, at, node);
  } else {
    if (!jq_match_number(&at)) return match_odd_scalar(matcher, start, node);
    jq_keep_number(matcher, start.text, at.text, node);
  }
  return at;
}

static jq_point match_leaf_container(jq_matcher* matcher, jq_link link, jq_point at, jq_node* node) {
  const jq_form* form = jq_form_at(matcher->layout, link);
  if (*at.text == '[') return match_array_with(matcher, form, at, node, jq_fall_back_on_value);
  if (*at.text == '{' && form->is_map) return match_map_with(matcher, form, at, node, jq_fall_back_on_value);
  return jq_fall_back_on_value(matcher, link, at, node);
}

// As jq_match_routines.leaves.
JQ_ALWAYS_INLINE jq_point match_leaf(jq_guess guess, jq_matcher* matcher, jq_link form, jq_point at, jq_node* node,
                                     uint64_t difference) {
  static const char nuls[JQ_MATCHER_PADDING];
  static const uint32_t no_stops[2 * JQ_SPARE_STOPS];
  jq_point start = at;
  if (JQ_UNLIKELY(difference)) {
    at = miss;
  } else if (guess == JQ_GUESS_ARRAY) {
    at = match_leaf_container(matcher, form, at, node);
  } else if (guess == JQ_GUESS_KEYWORD && jq_match_keyword(&at)) {
    jq_keep_keyword(matcher, start.text, at.text, node);
  } else {
    at = start;
    bool is_short = guess == JQ_GUESS_SHORT_ARRAY || guess == JQ_GUESS_SHORT_MAP;
    match_guessed(matcher, guess, form, &at, true, node, is_short ? match_leaf_container : jq_fall_back_on_value);
  }
  return JQ_LIKELY(at.text != NULL) ? at : (jq_point){nuls, no_stops};
}

#define LEAF(name, guess)                                                                                    \
  static jq_point name(jq_matcher* matcher, jq_link form, jq_point at, jq_node* node, uint64_t difference) { \
    return match_leaf(guess, matcher, form, at, node, difference);                                           \
  }
LEAF(leaf_string, JQ_GUESS_STRING)
LEAF(leaf_integer, JQ_GUESS_INTEGER)
LEAF(leaf_number, JQ_GUESS_NUMBER)
LEAF(leaf_keyword, JQ_GUESS_KEYWORD)
LEAF(leaf_container, JQ_GUESS_ARRAY)
LEAF(leaf_short_array, JQ_GUESS_SHORT_ARRAY)
LEAF(leaf_short_map, JQ_GUESS_SHORT_MAP)

#ifndef JQ_MATCH_ROUTINES
#define JQ_MATCH_ROUTINES jq_portable_match_routines
#endif
const jq_match_routines JQ_MATCH_ROUTINES = {match_value,
                                             match_members,
                                             {[JQ_GUESS_STRING] = leaf_string,
                                              [JQ_GUESS_INTEGER] = leaf_integer,
                                              [JQ_GUESS_NUMBER] = leaf_number,
                                              [JQ_GUESS_KEYWORD] = leaf_keyword,
                                              [JQ_GUESS_OBJECT] = leaf_container,
                                              [JQ_GUESS_ARRAY] = leaf_container,
                                              [JQ_GUESS_NOTHING] = leaf_string,
                                              [JQ_GUESS_SHORT_ARRAY] = leaf_short_array,
                                              [JQ_GUESS_SHORT_MAP] = leaf_short_map}};
