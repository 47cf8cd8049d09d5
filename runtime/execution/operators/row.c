// A value that is not counted is its own sixteen bytes. Any other has those too, with its block left out, and then:
//
//   long string, boxed literal   Its text. The length is in place of the block.
//   view                         The lengths of a text and a tape, and then those.
//   array, object                Its children, each key before its value.
//   some fields of an object     The value of each, or jq_absent(). The block is the projection's, which names them.
//   a pinned value               Nothing. Its kind is JQ_INTERNAL, and its body is its number.
#include "runtime/execution/operators/row.h"

#include "runtime/core/base/stack.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/string.h"
#include "runtime/core/value/unread.h"
#include "runtime/library/ops/construct.h"

enum { DEEPEST = 256, TAG_BITS = (1 << JQ_BLOCK_SHIFT) - 1, LARGEST_ROW = 16 << 20 };

typedef struct packing {
  jq_packer* packer;
  jq_buffer* out;
  size_t limit;  // Of the buffer's length.
} packing;

static inline void put_words(jq_buffer* out, uint64_t head, uint64_t body) {
  uint64_t* words = (uint64_t*)jq_buffer_reserve(out, sizeof(jq_value));
  words[0] = head;
  words[1] = body;
  out->length += sizeof(jq_value);
}

static inline void put_header(jq_buffer* out, jq_value value, uint64_t extra) {
  put_words(out, (value.head & TAG_BITS) | extra << JQ_BLOCK_SHIFT, value.body);
}

static void put_bytes(jq_buffer* out, const void* bytes, size_t length) {
  memcpy(jq_buffer_reserve(out, jq_aligned(length)), bytes, length);
  out->length += jq_aligned(length);
}

static void put_view(jq_buffer* out, jq_value view, jq_text text, const jq_node* tape, size_t tape_length) {
  put_header(out, view, 0);
  jq_pack_word(out, text.length | (uint64_t)tape_length << 32);
  put_bytes(out, text.bytes, text.length);
  put_bytes(out, tape, tape_length * sizeof *tape);
}

static bool pack_part_of_record(packing* self, jq_value view) {
  jq_buffer text = jq_scratch();
  jq_tape tape = {0};
  jq_node root = jq_extract_view(view, &text, &tape, LARGEST_ROW);
  bool is_packed = jq_node_kind(root) != JQ_NULL;
  if (is_packed)
    put_view(self->out, jq_view_of(NULL, root), (jq_text){text.bytes, text.length}, tape.nodes, tape.length);
  jq_tape_free(&tape);
  jq_scratch_discard(&text);
  return is_packed;
}

static bool pack_view(packing* self, jq_value view, bool is_only_printed) {
  const jq_backing* backing = jq_view_backing(view);
  jq_text verbatim = jq_verbatim_text(view);
  if (verbatim.length > 0 && is_only_printed && self->packer->copies_views) {
    put_view(self->out, jq_make(view.head, jq_extent(1, 0)), verbatim, &(jq_node){0, verbatim.length}, 1);
  } else if (2 * verbatim.length > backing->text_length) {
    put_view(self->out, view, (jq_text){backing->text, backing->text_length}, backing->tape, backing->tape_length);
  } else {
    return (is_only_printed || !jq_view_has_nan(view)) && pack_part_of_record(self, view);
  }
  return true;
}

static bool is_nan(jq_value value) { return jq_is(value, JQ_NUMBER) && __builtin_isnan(jq_number_value(value)); }

static inline bool is_leaf(jq_projection projection) {
  return jq_size(jq_projected_fields(projection)) == 0 && jq_needs_nothing(jq_projected_members(projection)) &&
         jq_needs_nothing(jq_projected_elements(projection));
}

static inline void pack_scalar(jq_buffer* out, jq_value value) {
  if (!jq_is_counted(value)) return put_words(out, value.head, value.body);
  jq_text text = jq_is(value, JQ_STRING) ? jq_string_text(&value) : jq_boxed_literal_text(value);
  put_header(out, value, text.length);
  put_bytes(out, text.bytes, text.length);
}

// Consumes `value`, and copies all of it. Returns false if that cannot be done.
static bool pack_all(packing* self, jq_value value, bool is_only_printed, unsigned depth) {
  bool is_packed = self->out->length < self->limit && depth < DEEPEST;
  if (!jq_is_container(value) || !jq_is_counted(value)) {
    pack_scalar(self->out, value);
    is_packed &= is_only_printed || !is_nan(value);
  } else if (jq_is_view(value)) {
    is_packed = is_packed && pack_view(self, value, is_only_printed);
  } else {
    put_words(self->out, value.head & TAG_BITS, jq_extent(0, jq_size(value)));
    for (uint32_t i = 0; is_packed && i < jq_size(value); i++) {
      if (jq_is(value, JQ_OBJECT)) pack_scalar(self->out, jq_object_members(value)[i].key);
      is_packed = pack_all(self, jq_value_at(value, i), is_only_printed, depth + 1);
    }
  }
  jq_release(value);
  return is_packed;
}

static void pin(packing* self, jq_value value) {
  jq_value* pins = self->packer->pins;
  put_words(self->out, JQ_INTERNAL | JQ_TAG_COUNTED, pins ? jq_size(*pins) : 0);
  if (pins) *pins = jq_array_push(*pins, jq_retain(value));
  self->packer->has_failed |= !pins;
}

static void pack_container(packing* self, jq_value container, jq_projection projection);

// Consumes `value`.
static inline void pack_child(packing* self, jq_value value, jq_projection projection) {
  jq_is_container(value) && jq_is_counted(value) ? pack_container(self, value, projection)
                                                 : pack_scalar(self->out, value);
  jq_release(value);
}

static void put_fields_header(jq_buffer* out, jq_value fields) {
  put_header(out, jq_make(JQ_OBJECT | JQ_TAG_COUNTED, fields.body), fields.head >> JQ_BLOCK_SHIFT);
}

// Nothing can see the order of these members, or that there were others.
static void pack_fields(packing* self, jq_value object, jq_value fields) {
  put_fields_header(self->out, fields);
  for (uint32_t i = 0; i < jq_size(fields); i++) {
    const jq_member* field = &jq_object_members(fields)[i];
    pack_child(self, (jq_is_view(object) ? jq_view_get : jq_object_get_or)(object, field->key, jq_absent()),
               field->value);
  }
}

static void pack_children(packing* self, jq_value container, jq_projection projection) {
  bool is_array = jq_is(container, JQ_ARRAY);
  jq_projection elements = jq_projected_elements(projection);
  uint32_t size = is_array && jq_needs_nothing(elements) ? 0 : jq_size(container);
  put_words(self->out, jq_kind_of(container) | JQ_TAG_COUNTED, jq_extent(0, size));
  for (uint32_t i = 0; i < size; i++) {
    jq_value key = is_array ? jq_null() : jq_object_key_at(container, i);
    jq_projection child = is_array ? elements : jq_projected_member(projection, key);
    if (!is_array) pack_child(self, key, key);
    pack_child(self, jq_value_at(container, i), child);
  }
}

// The results in a handle have each been cut down already.
static void pack_handle(packing* self, jq_value handle) {
  put_words(self->out, handle.head & TAG_BITS, jq_extent(0, jq_size(handle)));
  for (uint32_t i = 0; i < jq_size(handle); i++) pack_child(self, jq_array_get(handle, i), jq_whole_projection());
}

static void pack_container(packing* self, jq_value container, jq_projection projection) {
  if (jq_is_marked(container, JQ_ARRAY_IS_HANDLE)) return pack_handle(self, container);
  if (jq_is_marked(container, JQ_ARRAY_HOLDS_ERROR)) projection = jq_whole_projection();
  size_t start = self->out->length;
  if (start > self->limit) return pin(self, container);
  if (jq_needs_whole(projection) || jq_is_printed(projection)) {
    if (pack_all(self, jq_retain(container), jq_is_printed(projection) && is_leaf(projection), 0)) return;
    self->out->length = start;
    pin(self, container);
  } else if (jq_is(container, JQ_OBJECT) && jq_needs_nothing(jq_projected_members(projection))) {
    pack_fields(self, container, jq_projected_fields(projection));
  } else {
    pack_children(self, container, projection);
  }
}

void jq_pack_counted(jq_packer* packer, jq_buffer* out, jq_value value, jq_projection projection) {
  if (!jq_is_container(value)) return pack_scalar(out, jq_needs_nothing(projection) ? jq_null() : value);
  pack_container(&(packing){packer, out, out->length + LARGEST_ROW}, value, projection);
}

// The usual row of a fold is an object whose members are all holes.
static bool is_flat_object(jq_value skeleton) {
  bool is_flat = jq_is(skeleton, JQ_OBJECT);
  for (uint32_t i = 0; is_flat && i < jq_size(skeleton); i++)
    is_flat = jq_is_hole(jq_object_members(skeleton)[i].value);
  return is_flat;
}

void jq_pack_template(jq_packer* packer, jq_buffer* out, const jq_template* row, jq_projection projection) {
  if (!is_flat_object(row->skeleton) || jq_is_printed(projection) ||
      !jq_needs_nothing(jq_projected_members(projection))) {
    jq_value value = jq_build_template(row);
    jq_pack(packer, out, value, projection);
    return jq_release(value);
  }
  packing self = {packer, out, out->length + LARGEST_ROW};
  jq_value fields = jq_projected_fields(projection);
  put_fields_header(out, fields);
  for (uint32_t i = 0; i < jq_size(fields); i++) {
    const jq_member *field = &jq_object_members(fields)[i], *likely = &jq_object_members(row->skeleton)[i];
    const jq_value* hole = i < jq_size(row->skeleton) && jq_same_bits(likely->key, field->key)
                               ? &likely->value
                               : jq_object_find(row->skeleton, field->key);
    pack_child(&self, hole ? jq_decoded(row->values[hole->body]) : jq_absent(), field->value);
  }
}

bool jq_has_nan(jq_value value) {
  if (!jq_is_container(value)) return is_nan(value);
  if (jq_is_view(value)) return jq_view_has_nan(value);
  jq_check_stack();
  bool has_nan = false;
  for (uint32_t i = 0; !has_nan && i < jq_size(value); i++)
    has_nan = jq_has_nan(jq_is(value, JQ_ARRAY) ? jq_array_items(value)[i] : jq_object_members(value)[i].value);
  return has_nan;
}

static const char* take_bytes(const char** row, size_t length) {
  *row += jq_aligned(length);
  return *row - jq_aligned(length);
}

static jq_value unpack_view(const char** row, jq_value header) {
  uint64_t lengths = jq_unpack_word(row), tape_length = lengths >> 32;
  jq_text text = {take_bytes(row, (uint32_t)lengths), (uint32_t)lengths};
  jq_backing* backing =
      jq_backing_new(text, (const jq_node*)take_bytes(row, tape_length * sizeof(jq_node)), tape_length);
  jq_backing_detach(backing);
  return jq_make(jq_head(backing, header.head & TAG_BITS), header.body);
}

static jq_value unpack_array(const char** row, jq_value header, const jq_value* pins) {
  uint32_t size = jq_size(header);
  jq_value array = jq_array_with_capacity(size);
  jq_array_block* block = jq_block(array);
  for (; block->length < size; block->length++) block->items[block->length] = jq_unpack(row, pins);
  return jq_make(jq_head(block, header.head & TAG_BITS), header.body);
}

// The keys are known to differ, so they need only an index, if there is room for many.
static inline jq_value finish_object(jq_value object, uint32_t size) {
  jq_object_block* block = jq_block(object);
  block->length = size;
  if (block->capacity > JQ_OBJECT_SCAN_LIMIT) jq_object_compact(block);
  return jq_make(object.head, jq_extent(0, size));
}

static jq_value unpack_object(const char** row, jq_value header, const jq_value* pins) {
  uint32_t size = jq_size(header);
  jq_value object = jq_object_with_capacity(size);
  jq_object_block* block = jq_block(object);
  for (uint32_t i = 0; i < size; i++) {
    block->members[i].key = jq_unpack(row, pins);
    block->members[i].value = jq_unpack(row, pins);
  }
  object.head |= header.head & TAG_BITS;
  return finish_object(object, size);
}

static jq_value unpack_fields(const char** row, jq_value fields, const jq_value* pins) {
  jq_value object = jq_object_with_capacity(jq_size(fields));
  jq_object_block* block = jq_block(object);
  uint32_t size = 0;
  for (uint32_t i = 0; i < jq_size(fields); i++) {
    block->members[size] = (jq_member){jq_object_members(fields)[i].key, jq_unpack(row, pins)};
    size += !jq_is_absent(block->members[size].value);
  }
  return finish_object(object, size);
}

jq_value jq_unpack_counted(const char** row, jq_value header, const jq_value* pins) {
  if (jq_is_view(header)) return unpack_view(row, header);
  if (jq_is(header, JQ_OBJECT))
    return jq_block(header) ? unpack_fields(row, header, pins) : unpack_object(row, header, pins);
  if (jq_is(header, JQ_ARRAY)) return unpack_array(row, header, pins);
  if (jq_is(header, JQ_INTERNAL)) return jq_array_get(*pins, header.body);
  size_t length = header.head >> JQ_BLOCK_SHIFT;
  jq_text text = {take_bytes(row, length), length};
  return jq_is(header, JQ_STRING) ? jq_string(text.bytes, length) : jq_boxed_literal(jq_number_value(header), text);
}
