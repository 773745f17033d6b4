/* What the survey of a table settles. Where it leaves a doubt, the user is asked for an option. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "table/body.h"

enum { LISTED = 12 };

static bool is_left_over(const brink_body *body, size_t c) {
  brink_cell name = body->header.names.cell[c];
  return !body->census[c].used && !body->census[c].set_aside && name.start < name.end;
}

/* The runs' numbers, in any order. */
static bool is_counter(const brink_body *body, size_t c) {
  const brink_census *census = &body->census[c];
  double rows = (double)body->rows;
  return rows > 1 && census->whole == body->rows && census->most - census->least == rows - 1 &&
         2 * census->sum == rows * (census->least + census->most);
}

/* Notes and counters cannot be the output. A verdict may be what the user means, so it stops
 * another column from being taken for it. */
static bool may_be_output(const brink_body *body, size_t c) {
  const brink_census *census = &body->census[c];
  return (census->numbers > 0 || census->words == 0 || census->verdicts == body->rows) &&
         !is_counter(body, c);
}

static char *list_left_over(const brink_body *body) {
  brink_text list = {0};
  size_t listed = 0;
  for (size_t c = 0; c < body->header.names.filled && listed <= LISTED; c++)
    if (is_left_over(body, c) && listed++ < LISTED)
      brink_text_add(&list, "%s'%s' (column %zu)", listed > 1 ? ", " : "",
                     brink_cell_excerpt(body->header.names.cell[c]).text, c + 1);
  brink_text_add(&list, "%s", listed > LISTED ? ", ..." : "");
  return brink_text_take(&list);
}

/* Where the digits start that end a name such as "g2". */
static const char *last_digits(brink_cell name) {
  while (name.end > name.start && name.end[-1] >= '0' && name.end[-1] <= '9')
    name.end--;
  return name.end;
}

/* The number that ends a name such as "g2" or "g2 [mm]", or 0. */
static size_t number_in(brink_cell heading) {
  brink_cell name = brink_name_without_unit(heading);
  size_t number = 0;
  for (const char *at = last_digits(name); at < name.end && number <= BRINK_TABLE_MAX_COLUMNS; at++)
    number = 10 * number + (size_t)(*at - '0');
  return number;
}

/* Takes the columns left over, or the likely ones, which are as many as the outputs. Of several,
 * only numbers from 1 tell which is which. */
static bool take_outputs(brink_body *body, bool only_likely) {
  size_t *output = body->header.column + body->request->inputs;
  size_t outputs = body->request->outputs;
  for (size_t c = 0; c < body->header.names.filled; c++) {
    if (!is_left_over(body, c) || (only_likely && !may_be_output(body, c)))
      continue;
    size_t k = outputs == 1 ? 0 : number_in(body->header.names.cell[c]) - 1;
    if (k >= outputs || output[k] != BRINK_NO_COLUMN)
      return false;
    output[k] = c;
  }
  for (size_t k = 0; k < outputs; k++)
    body->census[output[k]].used = true;
  return true;
}

static brink_status outputs_unclear(const brink_body *body, size_t left) {
  size_t line = body->header.names.line, outputs = body->request->outputs;
  char *list = list_left_over(body);
  if (!list)
    return BRINK_OUT_OF_MEMORY();
  if (left < outputs)
    brink_set_message("line %zu: the problem has %zu outputs, and the table has only %s beside the "
                      "inputs",
                      line, outputs, list);
  else if (outputs == 1)
    brink_set_message("line %zu: the output may be any of %s: name it, as in output = \"name\"",
                      line, list);
  else
    brink_set_message("line %zu: the problem has %zu outputs: list their columns in order, as in "
                      "output = {\"first\", \"second\"}; left over are %s",
                      line, outputs, list);
  free(list);
  return BRINK_INVALID;
}

/* Says what was taken, if other columns were left out or the problem has another name for it. An
 * export's names for outputs that had none contradict nothing. */
static brink_status remark_on_outputs(const brink_body *body, bool left_out, char **remark) {
  const brink_table_request *request = body->request;
  const size_t *output = body->header.column + request->inputs;
  const char *wanted = request->column[request->inputs].name;
  brink_cell first = body->header.names.cell[output[0]];
  bool renamed = wanted && !brink_cell_among((brink_cell){first.start, last_digits(first)},
                                             "value|model_output");
  if (!renamed && !left_out)
    return BRINK_OK;
  char *list = left_out ? list_left_over(body) : NULL;
  if (left_out && !list)
    return BRINK_OUT_OF_MEMORY();
  brink_text text = {0};
  if (renamed)
    brink_text_add(&text, "no column is named '%s': ", wanted);
  brink_text_add(&text, "taking '%s'", brink_cell_excerpt(first).text);
  if (request->outputs > 1)
    brink_text_add(&text, " to '%s'",
                   brink_cell_excerpt(body->header.names.cell[output[request->outputs - 1]]).text);
  brink_text_add(&text, " as the output%s", request->outputs > 1 ? "s" : "");
  if (left_out)
    brink_text_add(&text, ", and leaving out %s", list);
  free(list);
  *remark = brink_text_take(&text);
  return *remark ? BRINK_OK : BRINK_OUT_OF_MEMORY();
}

static brink_status choose_outputs(brink_body *body, char **remark) {
  const brink_record *names = &body->header.names;
  size_t outputs = body->request->outputs, left = 0, likely = 0, last = 0;
  /* An export ends with the directories of the runs whose files were kept. */
  body->census[names->filled - 1].set_aside =
      brink_cell_among(names->cell[names->filled - 1], "directory");
  for (size_t c = 0; c < names->filled; c++)
    if (is_left_over(body, c)) {
      left++;
      likely += may_be_output(body, c);
      last = c;
    }
  if (left == 0)
    return BRINK_FAIL(BRINK_INVALID, "line %zu: no column is left over for the output",
                      names->line);
  if (left == 1 && outputs == 1 && body->rows > 2 && is_counter(body, last) &&
      body->census[last].least >= 0 && body->census[last].least <= 1)
    return BRINK_FAIL(BRINK_INVALID,
                      "line %zu: only '%s' is left over for the output, and it counts the runs; if "
                      "it is the output, name it with output = \"name\"",
                      names->line, brink_cell_excerpt(names->cell[last]).text);
  if ((left != outputs && likely != outputs) || !take_outputs(body, left > outputs))
    return outputs_unclear(body, left);
  return remark_on_outputs(body, left > outputs, remark);
}

/* Rows may stop short of columns of notes. Short of any other, their cells may have slipped. */
static brink_status check_short_rows(const brink_body *body) {
  const brink_record *names = &body->header.names;
  for (size_t c = body->shortest; c < names->filled; c++)
    if (body->census[c].used || (body->census[c].numbers > 0 && !body->census[c].set_aside))
      return BRINK_FAIL(BRINK_INVALID, "line %zu ends before column %zu (%s)", body->shortest_line,
                        c + 1, brink_cell_excerpt(names->cell[c]).text);
  return BRINK_OK;
}

/* Among the used columns from `from` up to `to`. */
static brink_sighting first_seen(const brink_body *body, size_t from, size_t to, int kind) {
  brink_sighting first = {0};
  for (size_t c = from; c < to; c++) {
    brink_sighting seen = body->census[c].seen[kind];
    if (body->census[c].used && seen.line && (!first.line || seen.line < first.line))
      first = seen;
  }
  return first;
}

static brink_status unclear(brink_sighting seen, const char *mark) {
  return BRINK_FAIL(BRINK_INVALID,
                    "line %zu, column %zu: the %s in '%s' may mark decimals or thousands: give the "
                    "option decimal = \".\" or decimal = \",\"",
                    seen.line, seen.column, mark, brink_cell_excerpt(seen.cell).text);
}

/* A number like 1,234 is read with a thousands mark only if another one has such marks beyond
 * doubt, and with a decimal mark only if another one shows that mark. Commas or spaces between the
 * columns also speak for the point. */
static brink_status choose_decimal(brink_body *body, size_t from, size_t to) {
  brink_sighting point = first_seen(body, from, to, BRINK_SEEN_POINT);
  brink_sighting comma = first_seen(body, from, to, BRINK_SEEN_COMMA);
  if (point.line && comma.line)
    return BRINK_FAIL(BRINK_INVALID,
                      "a column mixes decimal marks: line %zu, column %zu has '%s', and line %zu, "
                      "column %zu has '%s'",
                      point.line, point.column, brink_cell_excerpt(point.cell).text, comma.line,
                      comma.column, brink_cell_excerpt(comma.cell).text);
  char separator = body->header.body.separator;
  bool grouped = first_seen(body, from, to, BRINK_SEEN_GROUPED).line;
  bool by_point = point.line || (!comma.line && (separator == ',' || separator == ' '));
  brink_sighting unclear_point = first_seen(body, from, to, BRINK_SEEN_UNCLEAR_POINT);
  brink_sighting unclear_comma = first_seen(body, from, to, BRINK_SEEN_UNCLEAR_COMMA);
  if (unclear_point.line && !by_point && !grouped)
    return unclear(unclear_point, "point");
  if (unclear_comma.line && !comma.line && !grouped)
    return unclear(unclear_comma, "comma");
  for (size_t c = from; c < to; c++)
    body->census[c].decimal = comma.line ? ',' : '.';
  return BRINK_OK;
}

/* Columns that were pasted together may differ in their marks. Each then speaks for itself alone.
 */
static brink_status choose_decimals(brink_body *body) {
  size_t all = body->header.names.filled;
  if (!first_seen(body, 0, all, BRINK_SEEN_POINT).line ||
      !first_seen(body, 0, all, BRINK_SEEN_COMMA).line)
    return choose_decimal(body, 0, all);
  for (size_t c = 0; c < all; c++)
    BRINK_TRY(choose_decimal(body, c, c + 1));
  return BRINK_OK;
}

/* With one column to go by, a unit cannot be told from a spoilt first value. */
static brink_status remark_on_unit(const brink_body *body, char **remark) {
  const char *known = body->request->column[0].unit;
  brink_cell cell = body->units.cell;
  size_t length = (size_t)(cell.end - cell.start);
  if (known && strlen(known) == length && memcmp(known, cell.start, length) == 0)
    return BRINK_OK;
  brink_text text = {0};
  brink_text_add(&text, "line %zu: taking '%s' for a unit, and not for a measurement",
                 body->units.line, brink_cell_excerpt(cell).text);
  *remark = brink_text_take(&text);
  return *remark ? BRINK_OK : BRINK_OUT_OF_MEMORY();
}

brink_status brink_body_decide(brink_body *body, char **remark) {
  const brink_table_request *request = body->request;
  for (size_t k = 0; k < request->inputs + request->outputs; k++)
    if (body->header.column[k] != BRINK_NO_COLUMN)
      body->census[body->header.column[k]].used = true;
  if (request->outputs && body->header.column[request->inputs] == BRINK_NO_COLUMN)
    BRINK_TRY(choose_outputs(body, remark));
  if (!request->outputs && body->units.line)
    BRINK_TRY(remark_on_unit(body, remark));
  BRINK_TRY(check_short_rows(body));
  for (size_t c = 0; c < body->header.names.filled; c++)
    body->census[c].decimal = request->decimal;
  return request->decimal ? BRINK_OK : choose_decimals(body);
}
