#include "table/body.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "table/numeral.h"

static bool same_cell(brink_cell a, brink_cell b) {
  return a.end - a.start == b.end - b.start &&
         memcmp(a.start, b.start, (size_t)(a.end - a.start)) == 0;
}

/* The number in "[1.75]" or "1.75 MPa", or else the cell itself. `unit` may be NULL. */
static brink_cell bare(brink_cell cell, brink_cell *unit) {
  brink_cell number = cell, rest = {cell.end, cell.end};
  const char *space = memrchr(cell.start, ' ', (size_t)(cell.end - cell.start));
  if (cell.end - cell.start > 2 && *cell.start == '[' && cell.end[-1] == ']')
    number = brink_cell_trim((brink_cell){cell.start + 1, cell.end - 1});
  else if (space && !strchr("0123456789+-.,", space[1]))
    number = brink_cell_trim((brink_cell){cell.start, (rest.start = space)});
  bool dressed = number.end != cell.end && brink_numeral_possible(number);
  if (unit)
    *unit = dressed ? rest : (brink_cell){cell.end, cell.end};
  return dressed ? number : cell;
}

static bool repeats_header(const brink_body *body) {
  const brink_record *names = &body->header.names;
  for (size_t c = 0; c < names->filled; c++)
    if (c >= body->row.filled || !same_cell(body->row.cell[c], names->cell[c]))
      return false;
  return true;
}

/* A row of units, or the rule under the header of a Markdown table. */
static bool lacks_numbers(const brink_record *row) {
  for (size_t c = 0; c < row->filled; c++)
    if (brink_numeral_possible(bare(row->cell[c], NULL)))
      return false;
  return true;
}

/* A unit may be "1", but not those of all the inputs. Among measurements, "<0.5" is a value that
 * must not be lost, and one word says too little beside other numbers. */
static bool is_row_of_units(const brink_body *body) {
  for (size_t c = 0; body->request->gaps && c < body->row.filled; c++)
    if (body->row.cell[c].start < body->row.cell[c].end && strchr("<>", *body->row.cell[c].start))
      return false;
  if (body->request->gaps || lacks_numbers(&body->row))
    return lacks_numbers(&body->row);
  size_t words = 0, others = 0;
  for (size_t k = 0; k < body->request->inputs; k++) {
    size_t c = body->header.column[k];
    bool word = c < body->row.filled && !brink_numeral_possible(bare(body->row.cell[c], NULL)) &&
                !brink_numeral_absent(body->row.cell[c]);
    words += word;
    others += !word && c < body->row.filled && !brink_cell_among(body->row.cell[c], "1|-|");
  }
  return words > 0 && others == 0;
}

static void note_units(brink_body *body) {
  for (size_t k = 0; k < body->request->inputs; k++) {
    size_t c = body->header.column[k];
    brink_cell *unit = &body->header.unit[k];
    if (c >= body->row.filled)
      continue;
    brink_cell cell = body->row.cell[c];
    if (cell.end - cell.start > 1 && strchr("[(", *cell.start) && strchr("])", cell.end[-1]))
      cell = brink_cell_trim((brink_cell){cell.start + 1, cell.end - 1});
    if (cell.start + strspn(cell.start, "-:=") >= cell.end) /* a rule under the header */
      continue;
    if (unit->start == unit->end)
      *unit = cell;
    if (k == 0)
      body->units = (brink_sighting){body->row.line, c + 1, cell};
  }
}

static bool starts_with(const brink_cursor *cursor, const char *text) {
  return (size_t)(cursor->end - cursor->at) >= strlen(text) &&
         memcmp(cursor->at, text, strlen(text)) == 0;
}

/* A line that starts with # is a comment, unless that is a spreadsheet's error in its first cell,
 * or may be a run's name. */
static brink_status check_comment(brink_body *body, brink_cursor line, bool *comment) {
  const char *stop = memchr(line.at, '\n', (size_t)(line.end - line.at));
  line.end = stop ? stop : line.end;
  *comment =
      brink_record_next(&line, &body->row) != BRINK_OK || !brink_numeral_absent(body->row.cell[0]);
  if (!*comment || body->row.count != body->header.names.count || lacks_numbers(&body->row))
    return BRINK_OK;
  for (size_t k = 0; k < body->request->inputs; k++) {
    size_t c = body->header.column[k];
    if (c != BRINK_NO_COLUMN && !brink_numeral_possible(body->row.cell[c]))
      return BRINK_OK;
  }
  return BRINK_FAIL(
      BRINK_INVALID,
      "line %zu, column 1: '%s' may start a comment or a run: remove the line or the #",
      body->row.line, brink_cell_excerpt(body->row.cell[0]).text);
}

/* Moves to the next row of data. At the end, leaves body->row empty. */
static brink_status next_row(brink_body *body, brink_cursor *cursor, bool first) {
  for (int units = first ? 2 : 0; cursor->at < cursor->end;) {
    bool skipped =
        starts_with(cursor, "```") || starts_with(cursor, "ZONE ") || starts_with(cursor, "ZONE\n");
    if (*cursor->at == '#')
      BRINK_TRY(check_comment(body, *cursor, &skipped));
    if (skipped) {
      brink_cursor_skip_line(cursor);
      continue;
    }
    BRINK_TRY(brink_record_next(cursor, &body->row));
    if (body->row.filled == 0 || repeats_header(body))
      continue;
    if (units-- <= 0 || !is_row_of_units(body))
      return BRINK_OK;
    note_units(body);
  }
  body->row.filled = 0;
  return BRINK_OK;
}

static size_t first_row_cells(brink_body *body, char separator) {
  brink_cursor cursor = body->header.body;
  cursor.separator = separator;
  while (starts_with(&cursor, "#") || starts_with(&cursor, "\n") || starts_with(&cursor, "ZONE "))
    brink_cursor_skip_line(&cursor);
  return brink_record_next(&cursor, &body->row) == BRINK_OK ? body->row.filled : 0;
}

void brink_body_align(brink_body *body) {
  brink_header *header = &body->header;
  brink_record *names = &header->names;
  bool free_choice =
      body->request->name_count || first_row_cells(body, header->body.separator) == 1;
  for (const char *other = ";\t,| "; free_choice && *other; other++)
    if (first_row_cells(body, *other) == names->filled && !lacks_numbers(&body->row)) {
      header->body.separator = *other;
      break;
    }
  /* R writes the rows' names in quotes, and none for their column. */
  if (first_row_cells(body, header->body.separator) != names->filled + 1 ||
      body->request->name_count || body->row.cell[0].start[-1] != '"')
    return;
  memmove(names->cell + 1, names->cell, names->filled * sizeof *names->cell);
  names->cell[0].end = names->cell[0].start;
  names->count = ++names->filled;
  for (size_t k = 0; k < body->request->inputs + body->request->outputs; k++)
    header->column[k] += header->column[k] != BRINK_NO_COLUMN;
}

static brink_status check_shape(const brink_body *body) {
  const brink_record *row = &body->row;
  const brink_record *names = &body->header.names;
  char separator = body->header.body.separator;
  if (row->filled > names->filled || (separator == ' ' && row->filled < names->filled))
    return BRINK_FAIL(BRINK_INVALID,
                      "line %zu has %zu columns, and the header on line %zu has %zu%s", row->line,
                      row->filled, names->line, names->filled,
                      separator == ',' ? " (a number with a comma in it needs quotes)" : "");
  for (size_t c = 1; c < row->filled; c++)
    if (names->cell[c].start == names->cell[c].end && brink_numeral_possible(row->cell[c]))
      return BRINK_FAIL(BRINK_INVALID, "line %zu, column %zu: '%s' is in a column with no name",
                        row->line, c + 1, brink_cell_excerpt(row->cell[c]).text);
  if (brink_cell_among(row->cell[0], "total|totals|sum|mean|average|median|min|max|sd|std|stdev"))
    return BRINK_FAIL(BRINK_INVALID, "line %zu, column 1: '%s' is a summary and no run: remove it",
                      row->line, brink_cell_excerpt(row->cell[0]).text);
  return BRINK_OK;
}

static void count_cell(brink_census *census, brink_sighting here) {
  brink_cell unit;
  here.cell = bare(here.cell, &unit);
  brink_numeral point = brink_numeral_read(here.cell, '.', NULL);
  brink_numeral comma = brink_numeral_read(here.cell, ',', NULL);
  if (!point && !comma) {
    census->words += !brink_numeral_absent(here.cell);
    census->verdicts +=
        brink_cell_among(here.cell, "pass|fail|passed|failed|safe|unsafe|true|false");
    return;
  }
  bool kind[BRINK_SEEN_KINDS] = {
      [BRINK_SEEN_POINT] = !comma,
      [BRINK_SEEN_COMMA] = !point,
      [BRINK_SEEN_GROUPED] = (point | comma) == BRINK_NUMERAL_GROUPED,
      [BRINK_SEEN_UNCLEAR_POINT] = point && comma == BRINK_NUMERAL_GROUPED,
      [BRINK_SEEN_UNCLEAR_COMMA] = comma && point == BRINK_NUMERAL_GROUPED};
  for (int k = 0; k < BRINK_SEEN_KINDS; k++)
    if (kind[k] && !census->seen[k].line)
      census->seen[k] = here;
  double value = NAN;
  if (point == comma && brink_numeral_read(here.cell, '.', &value) && value == floor(value)) {
    census->least = census->whole ? fmin(census->least, value) : value;
    census->most = census->whole++ ? fmax(census->most, value) : value;
    census->sum += value;
  }
  census->unit = census->numbers ? census->unit : unit;
  census->mixed_units |= !same_cell(unit, census->unit);
  census->numbers++;
}

brink_status brink_body_survey(brink_body *body) {
  brink_cursor cursor = body->header.body;
  const brink_record *row = &body->row;
  body->shortest = body->header.names.filled;
  for (body->rows = 0;; body->rows++) {
    BRINK_TRY(next_row(body, &cursor, body->rows == 0));
    if (row->filled == 0)
      return BRINK_OK;
    if (body->rows == BRINK_TABLE_MAX_ROWS)
      return BRINK_FAIL(BRINK_INVALID, "line %zu: a table has a limit of %d runs", row->line,
                        BRINK_TABLE_MAX_ROWS);
    BRINK_TRY(check_shape(body));
    if (row->count < body->shortest) {
      body->shortest = row->count;
      body->shortest_line = row->line;
    }
    for (size_t c = 0; c < row->filled; c++)
      count_cell(&body->census[c], (brink_sighting){row->line, c + 1, row->cell[c]});
  }
}

static bool has_digit(brink_cell cell) {
  while (cell.start < cell.end && (*cell.start < '0' || *cell.start > '9'))
    cell.start++;
  return cell.start < cell.end;
}

static bool is_missing(const brink_table_request *request, double value) {
  for (size_t i = 0; i < request->missing_count; i++)
    if (value == request->missing[i])
      return true;
  return false;
}

static brink_status read_value(const brink_body *body, size_t k, double *value) {
  const brink_table_column *wanted = &body->request->column[k];
  size_t c = body->header.column[k];
  bool input = k < body->request->inputs;
  bool needed = input && !body->request->gaps;
  *value = input ? wanted->constant : NAN;
  if (c == BRINK_NO_COLUMN)
    return BRINK_OK;
  brink_cell unit, cell = bare(body->row.cell[c], &unit);
  const char *fault = NULL;
  if (body->census[c].mixed_units && unit.start < unit.end) {
    cell = body->row.cell[c];
    fault = "is not a number, and the column has no one unit";
  } else if (brink_numeral_read(cell, body->census[c].decimal, value)) {
    if (!isfinite(*value))
      fault = "is too large";
    else if (!needed && is_missing(body->request, *value))
      *value = NAN;
    else if (input && fabs(*value - wanted->constant) > 1e-6 * fabs(wanted->constant))
      fault = "differs from the constant that the problem gives this input";
  } else if (brink_numeral_absent(cell)) {
    fault = isnan(*value) && needed ? "is no value, and every input needs one" : NULL;
  } else if (brink_numeral_possible(cell)) {
    fault = body->census[c].decimal == '.' ? "is not a number with a decimal point"
                                           : "is not a number with a decimal comma";
  } else if (has_digit(cell)) {
    fault = "is not a number as brink reads them, such as -1.5 or 2e-3";
  } else {
    fault = input ? "is not a number"
                  : "is not a number (leave the cell empty for a run that gave no value)";
  }
  if (!fault)
    return BRINK_OK;
  return BRINK_FAIL(BRINK_INVALID, "line %zu, column %zu (%s): '%s' %s", body->row.line, c + 1,
                    brink_cell_excerpt(body->header.names.cell[c]).text,
                    brink_cell_excerpt(cell).text, fault);
}

static bool is_blank(const brink_body *body, size_t k) {
  size_t c = body->header.column[k];
  return c == BRINK_NO_COLUMN || body->row.cell[c].start == body->row.cell[c].end;
}

brink_status brink_body_values(brink_body *body, double *cell, bool *blank) {
  brink_cursor cursor = body->header.body;
  for (size_t i = 0; i < body->rows; i++) {
    BRINK_TRY(next_row(body, &cursor, i == 0));
    blank[i] = true;
    for (size_t k = 0; k < body->request->inputs + body->request->outputs; k++) {
      BRINK_TRY(read_value(body, k, cell++));
      blank[i] &= k < body->request->inputs || is_blank(body, k);
    }
  }
  return BRINK_OK;
}
