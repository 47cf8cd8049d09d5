#include "runtime/input/layout/builder.h"

#include <stdlib.h>

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/memory.h"

enum {
  MOST_EDGES = 5,  // Out of one point. Trying more would take longer than a detour.
  LARGEST_ROOM = 2 * JQ_VIEW_SCAN_LIMIT,
  USUAL_ROOM = 8,
  CACHE_LINE = 64,
};

typedef struct builder {
  jq_buffer bytes;  // It moves as it grows, so its parts are known by their links.
  jq_link only_detour;
  jq_link skipped;  // The forms of values of which nothing is known.
  jq_link whole;
  bool may_copy;  // Whether a value that is only printed may go without a tape.
  bool has_printed_container;
  bool spans_lines;
  uint64_t detours;         // In the sample: the passes of a point that no edge takes.
  uint64_t irregularities;  // And all else there that would keep a text from being copied.
} builder;

// What is being made for one key of an object.
typedef struct vertex {
  jq_link form;  // 0 if the key is too rare to learn.
  jq_link edges;
  enum { UNVISITED, IN_PROGRESS, VISITED } mark;
} vertex;

static void* at(const builder* self, jq_link link) { return self->bytes.bytes + link; }

// Appends zeros.
static jq_link reserve(builder* self, size_t size, size_t alignment) {
  size_t start = (self->bytes.length + alignment - 1) / alignment * alignment;
  size_t growth = start + size - self->bytes.length;
  memset(jq_buffer_reserve(&self->bytes, growth), 0, growth);
  self->bytes.length += growth;
  return start;
}

static jq_link append(builder* self, const void* contents, size_t size, size_t alignment) {
  jq_link link = reserve(self, size, alignment);
  memcpy(at(self, link), contents, size);
  return link;
}

static uint32_t least(uint32_t a, uint32_t b) { return a < b ? a : b; }

static uint32_t total_of(const jq_path_profile* path) {
  uint32_t total = 0;
  for (jq_guess guess = 0; guess < JQ_GUESS_NOTHING; guess++) total += path->counts[guess];
  return total;
}

static uint32_t surprises_for(const jq_path_profile* path, jq_guess guess) {
  uint32_t others = total_of(path) - (guess == JQ_GUESS_NOTHING ? 0 : path->counts[guess]);
  if (guess == JQ_GUESS_NUMBER) return others - path->counts[JQ_GUESS_INTEGER] + path->odd_numbers;
  return others + (guess == JQ_GUESS_STRING ? path->odd_strings : 0);
}

// The step for any number also serves for integers, so a small share of other numbers decides for it.
static jq_guess guess_for(const jq_path_profile* path) {
  const uint32_t* counts = path->counts;
  uint32_t total = total_of(path);
  uint32_t numbers = counts[JQ_GUESS_INTEGER] + counts[JQ_GUESS_NUMBER];
  if (2 * counts[JQ_GUESS_STRING] > total) return JQ_GUESS_STRING;
  if (2 * numbers > total) return 64 * counts[JQ_GUESS_NUMBER] > numbers ? JQ_GUESS_NUMBER : JQ_GUESS_INTEGER;
  if (2 * counts[JQ_GUESS_OBJECT] > counts[JQ_GUESS_KEYWORD]) return JQ_GUESS_OBJECT;
  if (2 * counts[JQ_GUESS_ARRAY] > counts[JQ_GUESS_KEYWORD]) return JQ_GUESS_ARRAY;
  return 2 * counts[JQ_GUESS_KEYWORD] > total ? JQ_GUESS_KEYWORD : JQ_GUESS_NOTHING;
}

// Sets `chosen` to the transitions that deserve an edge, the likeliest first, and returns how many there are. `passes`
// is how often their starting point was reached.
static size_t choose_transitions(const jq_transition* list, uint32_t passes, const vertex* vertices,
                                 const jq_transition** chosen) {
  size_t count = 0;
  for (; list; list = list->other) {
    if (list->to && !vertices[list->to->position].form) continue;
    size_t place = count;
    for (; place > 0 && chosen[place - 1]->count < list->count; place--) chosen[place] = chosen[place - 1];
    chosen[place] = list;
    count = least(count + 1, MOST_EDGES);
  }
  // An edge is worth trying only if it takes a fair share of what those before it have left.
  for (size_t i = 0; i < count; i++) {
    if (8 * (uint64_t)chosen[i]->count < passes) return i;
    passes -= chosen[i]->count;
  }
  return count;
}

static jq_edge edge_for(builder* self, const jq_transition* transition, const vertex* vertices, jq_form* owner) {
  size_t head_length = least(transition->length, JQ_EDGE_HEAD);
  jq_edge edge = {.compared = UINT32_MAX >> (JQ_EDGE_HEAD - head_length),
                  .length = transition->length,
                  .action = JQ_EDGE_CLOSES,
                  .key_start = transition->key_start,
                  .text = append(self, transition->text, transition->length, 1),
                  .count = transition->count};
  memcpy(edge.head, transition->text, head_length);
  size_t key_end = transition->key_start;
  if (transition->to) {
    const vertex* target = &vertices[transition->to->position];
    const jq_form* form = at(self, target->form);
    edge.action = JQ_EDGE_TO_VALUE;
    edge.guess = form->guess;
    edge.is_kept = form->is_kept;
    edge.fingerprint = transition->to->fingerprint;
    edge.form = target->form;
    edge.next_edges = target->edges;
    edge.goes_back = target->mark == IN_PROGRESS;
    bool is_string = transition->to->value->counts[JQ_GUESS_STRING] == transition->to->count;
    if (is_string && !edge.goes_back && edge.length < JQ_EDGE_HEAD) {
      edge.action = edge.is_kept ? JQ_EDGE_KEEPS_STRING : JQ_EDGE_SKIPS_STRING;
      edge.head[edge.length] = '"';
      edge.compared |= 1U << edge.length;
    }
    key_end += jq_key_length((jq_node){0, edge.fingerprint});
  }
  for (size_t i = 0; i < transition->length; i++) {
    owner->is_spaced |= (i < transition->key_start || i >= key_end) && jq_is_whitespace(transition->text[i]);
    edge.stops += transition->text[i] == '"' || (unsigned char)transition->text[i] < ' ';
    self->spans_lines |= transition->text[i] == '\n';
  }
  return edge;
}

// Makes the edges out of `from`, and by a depth-first search those out of every key that they lead to.
static void add_edges(builder* self, vertex* from, const jq_transition* list, uint32_t passes, vertex* vertices,
                      jq_form* owner) {
  const jq_transition* chosen[MOST_EDGES + 1];
  size_t count = choose_transitions(list, passes, vertices, chosen);
  from->edges = count == 0 ? self->only_detour : reserve(self, (count + 1) * sizeof(jq_edge), CACHE_LINE);
  from->mark = IN_PROGRESS;
  for (size_t i = 0; i < count; i++) {
    const jq_key_profile* key = chosen[i]->to;
    passes -= chosen[i]->count;
    if (key && vertices[key->position].mark == UNVISITED)
      add_edges(self, &vertices[key->position], key->transitions, key->count, vertices, owner);
    jq_edge edge = edge_for(self, chosen[i], vertices, owner);
    ((jq_edge*)at(self, from->edges))[i] = edge;
    if (edge.goes_back) self->irregularities += edge.count;
  }
  ((jq_edge*)at(self, from->edges))[count] = (jq_edge){.action = JQ_EDGE_DETOURS, .count = count ? passes : UINT32_MAX};
  self->detours += passes;
  from->mark = VISITED;
}

// Does nothing if the table has the key already.
static void add_key(builder* self, const jq_form* owner, jq_text text, jq_link form, jq_link edges) {
  jq_link copy = reserve(self, text.length + sizeof(uint64_t), 1);
  text.bytes = memcpy(at(self, copy), text.bytes, text.length);
  jq_key_ends ends = jq_ends_of_key(text);
  uint32_t fingerprint = jq_key_fingerprint(ends, text.length);
  jq_known_key* table = at(self, owner->keys);
  uint32_t slot = jq_key_slot(fingerprint) & owner->key_mask;
  for (; table[slot].form; slot = (slot + 1) & owner->key_mask) {
    if (table[slot].fingerprint == fingerprint && !memcmp(at(self, table[slot].text), text.bytes, text.length)) return;
  }
  table[slot] = (jq_known_key){ends, fingerprint, copy, form, edges};
}

static jq_text text_of(const jq_key_profile* key) {
  return (jq_text){key->text, jq_key_length((jq_node){0, key->fingerprint})};
}

// Every key that the projection names is in the table, so any other one needs only what `members` says.
static void add_key_table(builder* self, const jq_path_profile* path, jq_value fields, const vertex* vertices,
                          jq_form* form) {
  uint32_t count = jq_size(fields);
  for (const jq_key_profile* key = path->keys; key; key = key->other) count += vertices[key->position].form != 0;
  while (form->key_mask < 2 * count) form->key_mask = 2 * form->key_mask + 1;
  form->keys = reserve(self, (form->key_mask + 1) * sizeof(jq_known_key), sizeof(jq_known_key));

  for (const jq_key_profile* key = path->keys; key; key = key->other) {
    const vertex* known = &vertices[key->position];
    if (known->form) add_key(self, form, text_of(key), known->form, known->edges);
  }
  for (uint32_t i = 0; i < jq_size(fields); i++) {
    jq_text name = jq_string_text(&jq_object_members(fields)[i].key);
    if (name.length <= JQ_MAX_KEY) add_key(self, form, name, self->whole, self->only_detour);
  }
}

static jq_link add_form(builder* self, const jq_path_profile* path, jq_projection projection);

// A key that was seen only once among many objects is most likely data.
static void add_members(builder* self, const jq_path_profile* path, jq_projection projection, jq_form* form) {
  enum { FEW_OBJECTS = 8 };
  uint32_t objects = path->counts[JQ_GUESS_OBJECT];
  vertex* vertices = jq_require_memory(calloc(path->key_count + 1, sizeof *vertices));
  for (const jq_key_profile* key = path->keys; key; key = key->other) {
    if (key->count == 1 && objects > FEW_OBJECTS) continue;
    jq_value name = jq_string(text_of(key).bytes, text_of(key).length);
    vertices[key->position].form = add_form(self, key->value, jq_projected_member(projection, name));
    jq_release(name);
  }

  vertex start = {0};
  add_edges(self, &start, path->first_transitions, objects, vertices, form);
  form->first_edges = start.edges;
  for (const jq_key_profile* key = path->keys; key; key = key->other) {
    vertex* unreached = &vertices[key->position];
    if (unreached->form && unreached->mark == UNVISITED)
      add_edges(self, unreached, key->transitions, key->count, vertices, form);
  }
  add_key_table(self, path, jq_projected_fields(projection), vertices, form);
  free(vertices);
}

static jq_link unknown_form(const builder* self, jq_projection projection) {
  return jq_needs_nothing(projection) ? self->skipped : self->whole;
}

static jq_link add_form(builder* self, const jq_path_profile* path, jq_projection projection) {
  bool has_containers = path->counts[JQ_GUESS_OBJECT] + path->counts[JQ_GUESS_ARRAY] > 0;
  self->has_printed_container |= has_containers && jq_is_printed(projection);
  if (jq_is_printed(projection) && !self->may_copy) projection = jq_whole_projection();
  jq_projection members = jq_projected_members(projection), elements = jq_projected_elements(projection);
  jq_form form = *(jq_form*)at(self, unknown_form(self, projection));
  form.guess = guess_for(path);
  form.surprises = surprises_for(path, form.guess);
  // A scalar needs nothing more, and a container that turns up in its place is kept whole.
  if (has_containers) {
    form.is_whole = jq_needs_whole(projection);
    form.is_copied = jq_is_printed(projection);
    form.is_spaced = path->has_spaced_array;
    form.key_mask = 0;
    form.other_member = unknown_form(self, members);
    form.element = path->element ? add_form(self, path->element, elements) : unknown_form(self, elements);
    add_members(self, path, projection, &form);

    uint32_t kept_members = jq_needs_nothing(members) ? jq_size(jq_projected_fields(projection)) : UINT32_MAX;
    form.member_room = least(2 * least(kept_members, path->most_members), LARGEST_ROOM);
    form.element_room = jq_needs_nothing(elements) ? 0 : least(path->most_elements, LARGEST_ROOM);
  }
  self->irregularities += path->respelt_strings + path->odd_numbers + (form.is_spaced ? total_of(path) : 0);
  return append(self, &form, sizeof form, _Alignof(jq_form));
}

// The form of a value of which nothing is known. It is also the form of everything in that value.
static jq_link add_unknown_form(builder* self, bool is_kept) {
  jq_link no_keys = reserve(self, sizeof(jq_known_key), _Alignof(jq_known_key));
  jq_link link = reserve(self, sizeof(jq_form), _Alignof(jq_form));
  *(jq_form*)at(self, link) = (jq_form){.guess = JQ_GUESS_NOTHING,
                                        .is_kept = is_kept,
                                        .is_whole = is_kept,
                                        .first_edges = self->only_detour,
                                        .keys = no_keys,
                                        .other_member = link,
                                        .member_room = USUAL_ROOM,
                                        .element = link,
                                        .element_room = USUAL_ROOM};
  return link;
}

jq_layout* jq_build_layout(const jq_path_profile* root, jq_projection projection, bool copies_views) {
  builder self = {0};
  reserve(&self, sizeof(jq_layout), 1);
  self.only_detour =
      append(&self, &(jq_edge){.action = JQ_EDGE_DETOURS, .count = UINT32_MAX}, sizeof(jq_edge), CACHE_LINE);
  self.skipped = add_unknown_form(&self, false);
  self.whole = add_unknown_form(&self, true);
  jq_layout header = {.careful_root = add_form(&self, root, projection),
                      .only_detour = self.only_detour,
                      .sample_records = root->counts[JQ_GUESS_OBJECT] + root->counts[JQ_GUESS_ARRAY],
                      .sample_bytes = root->bytes};
  header.root = header.careful_root;
  header.sample_detours = self.detours;
  header.spans_lines = self.spans_lines;

  // Copying pays only if few records have to be matched twice for it.
  if (copies_views && self.has_printed_container && 8 * (self.detours + self.irregularities) < header.sample_records) {
    self.may_copy = true;
    header.root = add_form(&self, root, projection);
  }
  header.size = reserve(&self, 0, CACHE_LINE);
  *(jq_layout*)at(&self, 0) = header;

  jq_layout* layout = jq_require_memory(aligned_alloc(CACHE_LINE, self.bytes.length));
  memcpy(layout, self.bytes.bytes, self.bytes.length);
  jq_buffer_free(&self.bytes);
  return layout;
}
