#include "table/body.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "table/numeral.h"

static bool same_cell(brink_cell a, brink_cell b) {
  return a.end - a.start == b.end - b.start &&
         memcmp(a.start, b.start, (size_t)(a.end - a.start)) == 0;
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
    if (brink_numeral_possible(row->cell[c]))
      return false;
  return true;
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
    bool skipped = cursor->end - cursor->at >= 3 && memcmp(cursor->at, "```", 3) == 0;
    if (*cursor->at == '#')
      BRINK_TRY(check_comment(body, *cursor, &skipped));
    if (skipped) {
      brink_cursor_skip_line(cursor);
      continue;
    }
    BRINK_TRY(brink_record_next(cursor, &body->row));
    if (body->row.filled == 0 || repeats_header(body))
      continue;
    if (units-- <= 0 || !lacks_numbers(&body->row))
      return BRINK_OK;
  }
  body->row.filled = 0;
  return BRINK_OK;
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
  brink_numeral point = brink_numeral_read(here.cell, '.', NULL);
  brink_numeral comma = brink_numeral_read(here.cell, ',', NULL);
  if (!point && !comma) {
    census->words += !brink_numeral_absent(here.cell);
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
  if (point == comma && census->counted == census->numbers) {
    double value = NAN;
    brink_numeral_read(here.cell, '.', &value);
    census->counted += census->numbers == 0 || value == census->last + 1;
    census->last = value;
  }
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

static brink_status read_value(const brink_body *body, size_t k, double *value) {
  const brink_table_column *wanted = &body->request->column[k];
  size_t c = body->header.column[k];
  bool input = k < body->request->inputs;
  *value = input ? wanted->constant : NAN;
  if (c == BRINK_NO_COLUMN)
    return BRINK_OK;
  brink_cell cell = body->row.cell[c];
  const char *fault = NULL;
  if (brink_numeral_read(cell, body->census[c].decimal, value)) {
    if (!isfinite(*value))
      fault = "is too large";
    else if (input && fabs(*value - wanted->constant) > 1e-6 * fabs(wanted->constant))
      fault = "differs from the constant that the problem gives this input";
  } else if (brink_numeral_absent(cell)) {
    fault = isnan(*value) && input ? "is no value, and every input needs one" : NULL;
  } else if (brink_numeral_possible(cell)) {
    fault = body->census[c].decimal == '.' ? "is not a number with a decimal point"
                                           : "is not a number with a decimal comma";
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

brink_status brink_body_values(brink_body *body, double *cell) {
  brink_cursor cursor = body->header.body;
  for (size_t i = 0; i < body->rows; i++) {
    BRINK_TRY(next_row(body, &cursor, i == 0));
    for (size_t k = 0; k < body->request->inputs + body->request->outputs; k++)
      BRINK_TRY(read_value(body, k, cell++));
  }
  return BRINK_OK;
}
