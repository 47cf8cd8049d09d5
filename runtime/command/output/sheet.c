#include "runtime/command/output/sheet.h"

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

enum { GAP = 2, MOST_AT_ONCE = 256 << 10 };

typedef struct column {
  uint32_t place;  // From the left, once the header is written.
  bool has_number;
  bool has_text;
  size_t width;
} column;

// A cell in its place in a row.
typedef struct placed_cell {
  jq_text text;
  const column* column;
} placed_cell;

static size_t column_count(const jq_sheet* sheet) { return sheet->columns.length / sizeof(column); }
static column* columns_of(const jq_sheet* sheet) { return (column*)sheet->columns.bytes; }
static jq_text text_of(const jq_buffer* buffer) { return (jq_text){buffer->bytes, buffer->length}; }

static uint32_t read_number(const char* bytes) {
  uint32_t number;
  memcpy(&number, bytes, sizeof number);
  return number;
}

static size_t cell_count(jq_text shape) { return shape.length / sizeof(uint32_t); }

static column* column_of_cell(const jq_sheet* sheet, jq_text shape, size_t cell) {
  return &columns_of(sheet)[read_number(shape.bytes + cell * sizeof(uint32_t))];
}

static void add_to_shape(jq_sheet* sheet, jq_value key) {
  jq_value known = jq_object_get(sheet->numbers, key);
  uint32_t number = jq_is(known, JQ_NULL) ? column_count(sheet) : (uint32_t)jq_number_value(known);
  if (jq_is(known, JQ_NULL)) {
    sheet->numbers = jq_object_set(sheet->numbers, key, jq_number(number));
    jq_buffer_append(&sheet->columns, (const char*)&(column){number}, sizeof(column));
  }
  jq_buffer_append(&sheet->shape, (const char*)&number, sizeof number);
}

jq_sheet jq_sheet_new(const jq_row_format* format) {
  jq_sheet sheet = {format->cells, jq_size(format->columns) > 0, jq_empty_object()};
  for (uint32_t i = 0; i < jq_size(format->columns); i++) add_to_shape(&sheet, jq_array_items(format->columns)[i]);
  return sheet;
}

void jq_sheet_free(jq_sheet* sheet) {
  jq_release(sheet->numbers);
  jq_buffer_free(&sheet->columns);
  jq_buffer_free(&sheet->last_keys);
  jq_buffer_free(&sheet->shape);
}

// Takes the cell at `*cursor`, and what follows it.
static jq_text take_cell(const jq_sheet* sheet, const char** cursor) {
  jq_text cell = {*cursor, jq_cell_end(*cursor, sheet->style) - *cursor};
  *cursor += cell.length + 1;
  return cell;
}

static jq_text without_mark(jq_text cell) {
  bool is_marked = cell.length > 0 && cell.bytes[0] == JQ_NUMBER_MARK;
  return is_marked ? (jq_text){cell.bytes + 1, cell.length - 1} : cell;
}

static void widen(column* widened, jq_text text) {
  size_t width = jq_display_width(text);
  if (width > widened->width) widened->width = width;
}

static void measure(jq_sheet* sheet, const char* row) {
  for (size_t i = 0; i < cell_count(text_of(&sheet->shape)); i++) {
    column* measured = column_of_cell(sheet, text_of(&sheet->shape), i);
    jq_text cell = take_cell(sheet, &row), shown = without_mark(cell);
    measured->has_number |= shown.length < cell.length;
    measured->has_text |= shown.length == cell.length && cell.length > 0;
    widen(measured, shown);
  }
}

static void reshape(jq_sheet* sheet, jq_text keys) {
  sheet->shape.length = sheet->last_keys.length = 0;
  jq_buffer_append(&sheet->last_keys, keys.bytes, keys.length);
  for (const char* cursor = keys.bytes; cursor < keys.bytes + keys.length;) {
    jq_value key = jq_string(cursor + sizeof(uint32_t), read_number(cursor));
    cursor += sizeof(uint32_t) + jq_string_length(key);
    add_to_shape(sheet, key);
    jq_release(key);
  }
}

bool jq_sheet_see_row(jq_sheet* sheet, jq_text keys, jq_text row) {
  bool is_alike = keys.length == sheet->last_keys.length &&
                  (keys.length == 0 || memcmp(keys.bytes, sheet->last_keys.bytes, keys.length) == 0);
  if (!is_alike) reshape(sheet, keys);
  if (sheet->style.format == JQ_OUTPUT_TABLE) measure(sheet, row.bytes);
  return !is_alike;
}

// A column of numbers is aligned to the right. No line ends in padding.
static void write_aligned(const placed_cell* cells, size_t count, jq_buffer* out) {
  size_t padding = 0;
  for (const placed_cell* cell = cells; cell < cells + count; cell++) {
    jq_text text = without_mark(cell->text);
    size_t spare = cell->column->width - jq_display_width(text);
    size_t before = cell->column->has_number && !cell->column->has_text ? spare : 0;
    padding += before;
    if (text.length > 0) {
      char* to = memset(jq_buffer_reserve(out, padding + text.length), ' ', padding);
      out->length = jq_copy(to + padding, text.bytes, text.length) - out->bytes;
      padding = 0;
    }
    padding += spare - before + GAP;
  }
}

static void write_separated(const placed_cell* cells, size_t count, jq_cell_style style, jq_buffer* out) {
  // Readers of CSV pass over a blank line.
  if (count == 1 && cells->text.length == 0 && style.format == JQ_OUTPUT_CSV) jq_buffer_print(out, "\"\"");
  for (size_t i = 0; i < count; i++) {
    char* to = jq_buffer_reserve(out, cells[i].text.length + 1);
    if (i > 0) *to++ = jq_cell_separator(style);
    out->length = jq_copy(to, cells[i].text.bytes, cells[i].text.length) - out->bytes;
  }
}

static bool is_laid_out(const jq_sheet* sheet, jq_text shape) {
  size_t count = column_count(sheet);
  if (sheet->style.format == JQ_OUTPUT_TABLE || count == 1 || cell_count(shape) != count) return false;
  for (size_t i = 0; i < count; i++) {
    if (column_of_cell(sheet, shape, i)->place != i) return false;
  }
  return true;
}

size_t jq_sheet_lay_out(const jq_sheet* sheet, jq_text shape, jq_text rows, jq_buffer* out) {
  size_t count = column_count(sheet);
  if (count == 0) return rows.length;
  if (is_laid_out(sheet, shape)) {
    jq_buffer_append(out, rows.bytes, rows.length);
    return rows.length;
  }
  placed_cell* cells = jq_allocate(count * sizeof *cells);
  for (const column* each = columns_of(sheet); each < columns_of(sheet) + count; each++)
    cells[each->place] = (placed_cell){{"", 0}, each};
  const char* cursor = rows.bytes;
  for (size_t limit = out->length + MOST_AT_ONCE; cursor < rows.bytes + rows.length && out->length < limit;) {
    for (size_t i = 0; i < cell_count(shape); i++)
      cells[column_of_cell(sheet, shape, i)->place].text = take_cell(sheet, &cursor);
    cursor += cell_count(shape) == 0;
    sheet->style.format == JQ_OUTPUT_TABLE ? write_aligned(cells, count, out)
                                           : write_separated(cells, count, sheet->style, out);
    jq_buffer_push(out, '\n');
  }
  jq_free(cells, count * sizeof *cells);
  return cursor - rows.bytes;
}

size_t jq_sheet_write_header(jq_sheet* sheet, jq_buffer* out) {
  bool is_sorted = sheet->style.sort_keys && !sheet->has_chosen_columns;
  jq_value ordered = is_sorted ? jq_object_sorted(sheet->numbers) : jq_retain(sheet->numbers);
  jq_buffer row = jq_scratch(), shape = jq_scratch();
  size_t guarded = 0;
  for (uint32_t place = 0; place < jq_size(ordered); place++) {
    const jq_member* member = &jq_object_members(ordered)[place];
    uint32_t number = (uint32_t)jq_number_value(member->value);
    size_t start = row.length;
    guarded += jq_write_cell(&row, member->key, sheet->style);
    columns_of(sheet)[number].place = place;
    widen(&columns_of(sheet)[number], (jq_text){row.bytes + start, row.length - start});
    jq_buffer_push(&row, place + 1 < jq_size(ordered) ? jq_cell_separator(sheet->style) : '\n');
    jq_buffer_append(&shape, (const char*)&number, sizeof number);
  }
  jq_sheet_lay_out(sheet, text_of(&shape), text_of(&row), out);
  jq_scratch_discard(&shape);
  jq_scratch_discard(&row);
  jq_release(ordered);
  return guarded;
}
