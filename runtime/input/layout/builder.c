#include "runtime/input/layout/builder.h"

#include <stdlib.h>

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/memory.h"

enum {
  // Out of one point. An edge is worth trying only if it takes a fair share of what those before it have left.
  MOST_EDGES = 64,
  LEAST_SHARE = 32,  // One in so many.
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
  uint64_t detours;  // In the sample: the passes of a point that no edge takes.
  uint64_t passes;
  uint64_t irregularities;  // And all else there that would keep a text from being copied.
} builder;

// What is being made for the start of an object, or for one of its keys.
typedef struct vertex {
  jq_link form;  // 0 if the key is too rare to learn.
  jq_link edges;
} vertex;

// A transition that gets an edge.
typedef struct choice {
  const jq_transition* transition;
  uint32_t from;  // The position of a vertex.
  jq_link edge;
} choice;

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

// Counts that have aged need not add up exactly.
static uint32_t less_by(uint32_t count, uint32_t part) { return count - least(count, part); }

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
  for (size_t i = 0; i < count; i++) {
    if (LEAST_SHARE * (uint64_t)chosen[i]->count < passes) return i;
    passes = less_by(passes, chosen[i]->count);
  }
  return count;
}

static jq_edge edge_for(builder* self, const jq_transition* transition, const vertex* vertices, bool goes_back,
                        jq_form* owner) {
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
    edge.goes_back = goes_back;
    bool is_string = transition->to->value->counts[JQ_GUESS_STRING] == total_of(transition->to->value);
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

// Sets aside the edges out of the vertex at `from`, and appends a choice for each but the detour.
static void reserve_edges(builder* self, uint32_t from, const jq_transition* list, uint32_t passes, vertex* vertices,
                          jq_buffer* choices) {
  const jq_transition* chosen[MOST_EDGES + 1];
  size_t count = choose_transitions(list, passes, vertices, chosen);
  jq_link edge = count == 0 ? self->only_detour : reserve(self, (count + 1) * sizeof(jq_edge), CACHE_LINE);
  vertices[from].edges = edge;
  self->passes += passes;
  for (size_t i = 0; i < count; i++, edge += sizeof(jq_edge)) {
    jq_buffer_append(choices, (const char*)&(choice){chosen[i], from, edge}, sizeof(choice));
    passes = less_by(passes, chosen[i]->count);
  }
  if (count > 0) *(jq_edge*)at(self, edge) = (jq_edge){.action = JQ_EDGE_DETOURS, .count = passes};
  self->detours += passes;
}

// For each vertex, a row with a bit for each vertex that it leads to by edges that do not go back.
typedef struct reachability {
  uint64_t* rows;
  size_t vertices;
  size_t row_words;
} reachability;

static bool reaches(const reachability* graph, size_t from, size_t to) {
  return from == to || graph->rows[from * graph->row_words + to / 64] >> to % 64 & 1;
}

// Adds an edge, or returns false if that would close a cycle.
static bool connect(reachability* graph, size_t from, size_t to) {
  if (reaches(graph, to, from)) return false;
  if (reaches(graph, from, to)) return true;
  for (size_t earlier = 0; earlier < graph->vertices; earlier++) {
    if (!reaches(graph, earlier, from)) continue;
    uint64_t* row = graph->rows + earlier * graph->row_words;
    for (size_t i = 0; i < graph->row_words; i++) row[i] |= graph->rows[to * graph->row_words + i];
    row[to / 64] |= 1ULL << to % 64;
  }
  return true;
}

static int likeliest_first(const void* left, const void* right) {
  const choice *a = left, *b = right;
  if (a->transition->count != b->transition->count) return a->transition->count > b->transition->count ? -1 : 1;
  return a->edge < b->edge ? -1 : 1;
}

// The edges are added from the likeliest on, so the one of a cycle that counts as going back is its rarest.
static void add_edges(builder* self, const jq_path_profile* path, vertex* vertices, jq_form* owner) {
  jq_buffer list = {0};
  uint32_t start = path->key_count;
  reserve_edges(self, start, path->first_transitions, path->counts[JQ_GUESS_OBJECT], vertices, &list);
  owner->first_edges = vertices[start].edges;
  for (const jq_key_profile* key = path->keys; key; key = key->other) {
    if (vertices[key->position].form) reserve_edges(self, key->position, key->transitions, key->count, vertices, &list);
  }

  choice* choices = (choice*)list.bytes;
  size_t count = list.length / sizeof *choices;
  if (count > 0) qsort(choices, count, sizeof *choices, likeliest_first);
  reachability graph = {NULL, start + 1, start / 64 + 1};
  graph.rows = jq_require_memory(calloc(graph.vertices * graph.row_words, sizeof *graph.rows));
  for (size_t i = 0; i < count; i++) {
    const jq_transition* transition = choices[i].transition;
    bool goes_back = transition->to && !connect(&graph, choices[i].from, transition->to->position);
    jq_edge edge = edge_for(self, transition, vertices, goes_back, owner);
    *(jq_edge*)at(self, choices[i].edge) = edge;
    if (goes_back) self->irregularities += edge.count;
  }
  free(graph.rows);
  jq_buffer_free(&list);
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

// A key that was seen only once among many objects is most likely data. Among data, a key has to be common.
static bool is_worth_learning(const jq_path_profile* path, const jq_key_profile* key) {
  enum { FEW_OBJECTS = 8 };
  uint32_t objects = path->counts[JQ_GUESS_OBJECT];
  if (jq_has_data_keys(path)) return key->count >= objects / FEW_OBJECTS;
  return key->count > 1 || objects <= FEW_OBJECTS;
}

static bool is_map(const jq_path_profile* path, jq_projection projection) {
  if (!jq_has_data_keys(path) || path->has_odd_key || jq_size(jq_projected_fields(projection)) > 0) return false;
  for (const jq_key_profile* key = path->keys; key; key = key->other) {
    if (is_worth_learning(path, key)) return false;
  }
  return true;
}

static void add_members(builder* self, const jq_path_profile* path, jq_projection projection, jq_form* form) {
  vertex* vertices = jq_require_memory(calloc(path->key_count + 1, sizeof *vertices));
  for (const jq_key_profile* key = path->keys; key; key = key->other) {
    if (!is_worth_learning(path, key)) continue;
    jq_value name = jq_string(text_of(key).bytes, text_of(key).length);
    vertices[key->position].form = add_form(self, key->value, jq_projected_member(projection, name));
    jq_release(name);
  }
  add_edges(self, path, vertices, form);
  add_key_table(self, path, jq_projected_fields(projection), vertices, form);
  free(vertices);
}

static jq_link unknown_form(const builder* self, jq_projection projection) {
  return jq_needs_nothing(projection) ? self->skipped : self->whole;
}

static bool has_few_plain_strings(const jq_path_profile* path, const jq_path_profile* children) {
  enum { USUAL_LENGTH = 40 };
  return children && !path->is_spaced && path->bytes <= (uint64_t)USUAL_LENGTH * total_of(path) &&
         8 * (uint64_t)surprises_for(children, JQ_GUESS_STRING) <= total_of(path);
}

static jq_link add_form(builder* self, const jq_path_profile* path, jq_projection projection) {
  bool has_containers = path->counts[JQ_GUESS_OBJECT] + path->counts[JQ_GUESS_ARRAY] > 0;
  self->has_printed_container |= has_containers && jq_is_printed(projection);
  if (jq_is_printed(projection) && !self->may_copy) projection = jq_whole_projection();
  jq_projection members = jq_projected_members(projection), elements = jq_projected_elements(projection);
  jq_form form = *(jq_form*)at(self, unknown_form(self, projection));
  form.guess = guess_for(path);
  form.count = total_of(path);
  form.surprises = surprises_for(path, form.guess);
  // A scalar needs nothing more, and a container that turns up in its place is kept whole.
  if (has_containers) {
    form.is_whole = jq_needs_whole(projection);
    form.is_copied = jq_is_printed(projection);
    form.is_spaced = path->is_spaced;
    form.key_mask = 0;
    form.other_member = path->others ? add_form(self, path->others, members) : unknown_form(self, members);
    form.element = path->element ? add_form(self, path->element, elements) : unknown_form(self, elements);
    form.is_map = is_map(path, projection);
    if (form.is_map) {
      self->irregularities += path->members;
    } else {
      add_members(self, path, projection, &form);
    }

    uint32_t kept_members = jq_needs_nothing(members) ? jq_size(jq_projected_fields(projection)) : UINT32_MAX;
    form.member_room = least(2 * least(kept_members, path->most_members), LARGEST_ROOM);
    form.element_room = jq_needs_nothing(elements) ? 0 : least(path->most_elements, LARGEST_ROOM);
    if (!form.is_kept && form.guess == JQ_GUESS_ARRAY && has_few_plain_strings(path, path->element))
      form.guess = JQ_GUESS_SHORT_ARRAY;
    if (!form.is_kept && form.guess == JQ_GUESS_OBJECT && form.is_map && has_few_plain_strings(path, path->others))
      form.guess = JQ_GUESS_SHORT_MAP;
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
  header.sample_passes = self.passes;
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
