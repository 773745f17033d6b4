#include "table/table.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "table/body.h"
#include "table/decode.h"

void brink_table_clear(brink_table *table) {
  free(table->cell);
  free(table->remark);
  free(table->units);
  free(table->blank);
  free(table->place);
  memset(table, 0, sizeof *table);
}

/* A unit may follow the name, stand below it, or follow every number. */
static char *list_units(const brink_body *body) {
  brink_text units = {0};
  for (size_t k = 0; k < body->request->inputs; k++) {
    size_t c = body->header.column[k];
    brink_cell unit = body->header.unit[k];
    if (c != BRINK_NO_COLUMN && body->census[c].unit.start != body->census[c].unit.end)
      unit = brink_cell_trim(body->census[c].unit);
    brink_text_append(&units, unit.start, (size_t)(unit.end - unit.start));
    brink_text_append(&units, "", 1);
  }
  return brink_text_take(&units);
}

static void note_layout(const brink_body *body, brink_table *table) {
  table->columns = body->header.names.filled;
  table->separator = body->header.body.separator;
  table->decimal = '.';
  for (size_t k = 0; k < body->request->inputs; k++) {
    size_t c = table->place[k] = body->header.column[k];
    if (c != BRINK_NO_COLUMN && body->census[c].decimal == ',')
      table->decimal = ',';
  }
}

static brink_status read_with(brink_body *body, brink_cursor text, const char *separators,
                              brink_table *table) {
  const brink_table_request *request = body->request;
  brink_table_clear(table);
  BRINK_TRY(brink_header_find(text, separators, request, &body->header));
  brink_body_align(body);
  body->units.line = 0;
  free(body->census);
  body->census = calloc(body->header.names.filled, sizeof *body->census);
  if (!body->census)
    return BRINK_OUT_OF_MEMORY();
  BRINK_TRY(brink_body_survey(body));
  BRINK_TRY(brink_body_decide(body, &table->remark));
  table->cell = malloc((body->rows + 1) * (request->inputs + request->outputs) * sizeof(double));
  table->units = list_units(body);
  table->blank = malloc((body->rows + 1) * sizeof *table->blank);
  table->place = malloc(request->inputs * sizeof *table->place);
  if (!table->cell || !table->units || !table->blank || !table->place)
    return BRINK_OUT_OF_MEMORY();
  table->rows = body->rows;
  note_layout(body, table);
  return brink_body_values(body, table->cell, table->blank);
}

/* The separators to try after a failure, or NULL. Columns that were lined up by hand have any
 * number of tabs and spaces between them. A header of one name shows no separator, so the commas
 * below it may be within numbers. */
static const char *other_separators(const brink_header *header) {
  if (header->body.separator == '\t')
    return " ";
  return header->body.separator == ',' && header->names.count == 1 ? ";\t| " : NULL;
}

static brink_status read_text(brink_body *body, brink_cursor text, brink_table *table) {
  brink_status status = read_with(body, text, ",;\t| ", table);
  const char *others = other_separators(&body->header);
  if (status != BRINK_INVALID || !others || body->rows == BRINK_TABLE_MAX_ROWS)
    return status;
  char first_message[BRINK_MESSAGE_SIZE];
  memccpy(first_message, brink_message(), '\0', sizeof first_message);
  status = read_with(body, text, others, table);
  return status == BRINK_INVALID ? BRINK_FAIL(status, "%s", first_message) : status;
}

static brink_status read_decoded(const brink_text *text, const brink_table_request *request,
                                 brink_table *table) {
  if (text->length == 0 || strspn(text->chars, " \t\n") == text->length)
    return BRINK_FAIL(BRINK_INVALID, "the file is empty");
  size_t room = brink_record_room(text->length) + request->name_count + 1;
  brink_cell *cells = malloc((2 * room + request->inputs + request->outputs) * sizeof *cells);
  size_t *column = malloc((request->inputs + request->outputs) * sizeof *column);
  brink_body body = {.request = request, .header = {.names.cell = cells, .column = column}};
  body.row.cell = cells ? cells + room : NULL;
  body.header.unit = cells ? cells + 2 * room : NULL;
  brink_cursor start = {.at = text->chars, .end = text->chars + text->length, .line = 1};
  brink_status status = cells && column ? read_text(&body, start, table) : BRINK_OUT_OF_MEMORY();
  free(body.census);
  free(cells);
  free(column);
  return status;
}

brink_status brink_table_parse(const char *bytes, size_t length, const brink_table_request *request,
                               brink_table *table) {
  brink_text text = {0};
  brink_status status = length ? brink_table_decode(bytes, length, &text) : BRINK_OK;
  if (status == BRINK_OK)
    status = read_decoded(&text, request, table);
  free(text.chars);
  return status;
}

brink_status brink_table_read(const char *path, const brink_table_request *request,
                              brink_table *table) {
  brink_text bytes = {0};
  brink_status status = brink_table_load(path, &bytes);
  if (status == BRINK_OK)
    status = brink_table_parse(bytes.chars, bytes.length, request, table);
  free(bytes.chars);
  return status == BRINK_OK ? status : BRINK_FAIL(status, "%s: %s", path, brink_message());
}
