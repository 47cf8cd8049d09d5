// A value that is not counted is its own sixteen bytes. Any other has those too, with its block left out, and then:
//
//   long string, boxed literal   Its text. The length is in place of the block.
//   view                         Its document, unless that is the latest one. NEW_DOCUMENT is then the block.
//   array, object                Its children, each key before its value.
//   some fields of an object     The value of each, or jq_absent(). The block is the projection's, which names them.
#include "runtime/execution/stages/parcel.h"

#include "runtime/core/value/number.h"

enum { DEEPEST = 256, ALIGNMENT = 8, NEW_DOCUMENT = 1, TAG_BITS = (1 << JQ_BLOCK_SHIFT) - 1 };

typedef struct packer {
  jq_buffer* out;
  jq_parcel_context* context;
  unsigned depth;
  unsigned shared_depth;  // How many of the containers around the value have other owners.
} packer;

void jq_parcel_context_clear(jq_parcel_context* context) {
  if (context->holds_document) jq_document_release(context->document);
  context->document = NULL;
  context->holds_document = false;
}

static void remember(jq_parcel_context* context, jq_document* document, bool holds) {
  jq_parcel_context_clear(context);
  context->document = document;
  context->holds_document = holds;
}

static size_t aligned(size_t length) { return (length + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT; }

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
  memcpy(jq_buffer_reserve(out, aligned(length)), bytes, length);
  out->length += aligned(length);
}

static bool may_hold_nan(const jq_document* document) {
  return memmem(document->text, document->text_length, "NaN", 3) ||
         memmem(document->text, document->text_length, "nan", 3);
}

static bool pack_view(packer* self, jq_value view) {
  jq_document* document = jq_block(view);
  bool is_new = document != self->context->document;
  // A later view of the earlier document would get another copy of it, and with a NaN no longer equal its twin.
  if (is_new && self->context->document && may_hold_nan(self->context->document)) return false;
  put_header(self->out, view, is_new ? NEW_DOCUMENT : 0);
  if (!is_new) return true;
  put_words(self->out, document->text_length, document->tape_length);
  put_bytes(self->out, document->text, document->text_length);
  put_bytes(self->out, document->tape, document->tape_length * sizeof(jq_node));
  // The record's own document outlasts its results. Another could be freed, and its address used again.
  bool is_record = document->storage == JQ_BORROWED;
  document->references += !is_record;
  remember(self->context, document, !is_record);
  return true;
}

static bool pack_counted(packer* self, jq_value value, jq_projection projection);

// Consumes `value`.
static inline bool pack_part(packer* self, jq_value value, jq_projection projection) {
  if (!jq_is_counted(value)) {
    put_words(self->out, value.head, value.body);
    // A container equals itself even if it holds a NaN, and a copy would not.
    return !(self->shared_depth && jq_is(value, JQ_NUMBER) && __builtin_isnan(jq_number_value(value)));
  }
  bool is_packed = pack_counted(self, value, projection);
  jq_release(value);
  return is_packed;
}

// Nothing can see the order of these members, or that there were others.
static inline bool pack_fields(packer* self, jq_value object, jq_value fields) {
  put_header(self->out, jq_make(JQ_OBJECT | JQ_TAG_COUNTED, fields.body), fields.head >> JQ_BLOCK_SHIFT);
  for (uint32_t i = 0; i < jq_size(fields); i++) {
    const jq_member* field = &jq_object_members(fields)[i];
    jq_value value = (jq_is_view(object) ? jq_view_get : jq_object_get_or)(object, field->key, jq_absent());
    if (!pack_part(self, value, field->value)) return false;
  }
  return true;
}

static inline bool needs_only_fields(jq_value container, jq_projection projection) {
  return jq_is(container, JQ_OBJECT) && jq_needs_nothing(jq_projected_members(projection));
}

static bool pack_children(packer* self, jq_value container, jq_projection projection) {
  if (needs_only_fields(container, projection)) return pack_fields(self, container, jq_projected_fields(projection));
  bool is_array = jq_is(container, JQ_ARRAY);
  jq_projection elements = jq_projected_elements(projection);
  uint32_t size = is_array && jq_needs_nothing(elements) ? 0 : jq_size(container);
  put_words(self->out, jq_kind_of(container) | JQ_TAG_COUNTED, jq_extent(0, size));
  for (uint32_t i = 0; i < size; i++) {
    jq_value key = is_array ? jq_null() : jq_object_key_at(container, i);
    jq_projection child = is_array ? elements : jq_projected_member(projection, key);
    if (!is_array && !pack_part(self, key, jq_whole_projection())) return false;
    if (!pack_part(self, jq_value_at(container, i), child)) return false;
  }
  return true;
}

// It is given one reference to `value` more than those of the program.
static bool pack_counted(packer* self, jq_value value, jq_projection projection) {
  if (self->out->length > self->context->most_bytes) return false;
  if (!jq_is_container(value)) {
    jq_text text = jq_is(value, JQ_STRING) ? jq_string_text(&value) : jq_boxed_literal_text(value);
    put_header(self->out, value, text.length);
    put_bytes(self->out, text.bytes, text.length);
    return true;
  }
  if (jq_is_printed(projection)) projection = jq_whole_projection();
  if (jq_is_view(value) && jq_needs_whole(projection)) return pack_view(self, value);

  bool is_shared = !jq_is_view(value) && *(const uint32_t*)jq_block(value) > 2;
  if (self->depth == DEEPEST || (is_shared && self->context->keeps_identity)) return false;
  self->depth++;
  self->shared_depth += is_shared;
  bool is_packed = pack_children(self, value, projection);
  self->shared_depth -= is_shared;
  self->depth--;
  return is_packed;
}

bool jq_pack(jq_buffer* out, jq_value value, jq_projection projection, jq_parcel_context* context) {
  return pack_part(&(packer){out, context}, jq_retain(value), projection);
}

static const char* take_bytes(const char** parcel, size_t length) {
  *parcel += aligned(length);
  return *parcel - aligned(length);
}

static jq_value unpack_view(const char** parcel, jq_value header, jq_parcel_context* context) {
  if (header.head >> JQ_BLOCK_SHIFT == NEW_DOCUMENT) {
    const uint64_t* lengths = (const uint64_t*)take_bytes(parcel, 2 * sizeof *lengths);
    jq_text text = {take_bytes(parcel, lengths[0]), lengths[0]};
    jq_document* document =
        jq_document_new(text, (const jq_node*)take_bytes(parcel, lengths[1] * sizeof(jq_node)), lengths[1]);
    jq_document_detach(document);
    remember(context, document, true);
  }
  return jq_retain(jq_make(jq_head(context->document, header.head & TAG_BITS), header.body));
}

static jq_value unpack_array(const char** parcel, uint32_t size, jq_parcel_context* context) {
  jq_value array = jq_array_with_capacity(size);
  for (uint32_t i = 0; i < size; i++) array = jq_array_push(array, jq_unpack(parcel, context));
  return array;
}

// The keys are known to differ, so they need only an index, if there is room for many.
static inline jq_value finish_object(jq_value object, uint32_t size) {
  jq_object_block* block = jq_block(object);
  block->length = size;
  if (block->capacity > JQ_OBJECT_SCAN_LIMIT) jq_object_compact(block);
  return jq_make(object.head, jq_extent(0, size));
}

static jq_value unpack_object(const char** parcel, uint32_t size, jq_parcel_context* context) {
  jq_value object = jq_object_with_capacity(size);
  jq_object_block* block = jq_block(object);
  for (uint32_t i = 0; i < size; i++) {
    block->members[i].key = jq_unpack(parcel, context);
    block->members[i].value = jq_unpack(parcel, context);
  }
  return finish_object(object, size);
}

static jq_value unpack_fields(const char** parcel, jq_value fields, jq_parcel_context* context) {
  jq_value object = jq_object_with_capacity(jq_size(fields));
  jq_object_block* block = jq_block(object);
  uint32_t size = 0;
  for (uint32_t i = 0; i < jq_size(fields); i++) {
    block->members[size] = (jq_member){jq_object_members(fields)[i].key, jq_unpack(parcel, context)};
    size += !jq_is_absent(block->members[size].value);
  }
  return finish_object(object, size);
}

jq_value jq_unpack_counted(const char** parcel, jq_value header, jq_parcel_context* context) {
  if (jq_is_view(header)) return unpack_view(parcel, header, context);
  if (jq_is(header, JQ_OBJECT))
    return jq_block(header) ? unpack_fields(parcel, header, context) : unpack_object(parcel, jq_size(header), context);
  if (jq_is(header, JQ_ARRAY)) return unpack_array(parcel, jq_size(header), context);
  size_t length = header.head >> JQ_BLOCK_SHIFT;
  jq_text text = {take_bytes(parcel, length), length};
  return jq_is(header, JQ_STRING) ? jq_string(text.bytes, length) : jq_boxed_literal(jq_number_value(header), text);
}
