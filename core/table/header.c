#include "table/header.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "table/decode.h"
#include "table/numeral.h"

enum { SEARCHED_LINES = 200, SEARCHED_BYTES = 1 << 20, LISTED = 12, UNIT_WORDS = 8 };

/* A heading may be a name, or have a unit in its last brackets, or in all from its first. */
typedef enum cut { WHOLE, LAST_BRACKETS, ALL_BRACKETS } cut;

/* How a name may match, from the strictest way down. Case counts for more than a unit does, or the
 * input E would take the column "e" from beside "E [GPa]". */
static const struct way {
  cut cut;
  bool with_own_unit, any_case;
} ways[] = {{LAST_BRACKETS, true, false}, {WHOLE, false, false}, {LAST_BRACKETS, false, false},
            {ALL_BRACKETS, false, false}, {WHOLE, false, true},  {LAST_BRACKETS, false, true},
            {ALL_BRACKETS, false, true}};

enum { WAYS = sizeof ways / sizeof *ways };

typedef struct name_key {
  uint64_t hash[WAYS];
} name_key;

/* Latin, Greek and Cyrillic letters, whatever the locale. */
static int32_t lower_case(int32_t c) {
  if ((c >= 'A' && c <= 'Z') || (c >= 0xC0 && c <= 0xDE && c != 0xD7) ||
      (c >= 0x391 && c <= 0x3AB) || (c >= 0x410 && c <= 0x42F))
    return c + 0x20;
  if (c >= 0x400 && c <= 0x40F)
    return c + 0x50;
  if ((c >= 0x100 && c <= 0x137) || (c >= 0x14A && c <= 0x177))
    return c | 1;
  if ((c >= 0x139 && c <= 0x148) || (c >= 0x179 && c <= 0x17E))
    return c + c % 2;
  return c == 0xB5 ? 0x3BC : c == 0x3C2 ? 0x3C3 : c; /* the micro sign, and the final sigma */
}

/* FNV-1a. Quotes do not count, nor the apostrophe that keeps a spreadsheet from seeing a formula.
 */
static uint64_t hash_name(brink_cell name, bool fold) {
  uint64_t hash = 14695981039346656037U;
  if (name.end - name.start > 1 && *name.start == '\'' && strchr("=+-@", name.start[1]))
    name.start++;
  while (name.start < name.end) {
    int32_t c = brink_character_next(&name.start, name.end);
    if (c != '"')
      hash = (hash ^ (uint32_t)(fold ? lower_case(c) : c)) * 1099511628211U;
  }
  return hash;
}

typedef struct heading {
  brink_cell name, unit;
} heading;

/* A space tells "E (Pa)" from a function such as "E(x)". */
static heading split(brink_cell cell, cut how) {
  heading parts = {cell, {cell.end, cell.end}};
  if (how == WHOLE || cell.start == cell.end || !strchr("])", cell.end[-1]))
    return parts;
  char close = cell.end[-1], open = close == ']' ? '[' : '(';
  int depth = 0;
  for (const char *at = cell.end - 1; at > cell.start; at--) {
    depth += (*at == close) - (*at == open);
    if (*at == open && (open == '[' || at[-1] == ' '))
      parts = (heading){brink_cell_trim((brink_cell){cell.start, at}),
                        brink_cell_trim((brink_cell){at + 1, cell.end - 1})};
    if (depth == 0 && how == LAST_BRACKETS)
      break;
  }
  return parts;
}

brink_cell brink_name_without_unit(brink_cell cell) {
  return split(cell, LAST_BRACKETS).name;
}

/* Workbench writes "P1 - load", and a comment's mark may or may not belong to the first name. */
static brink_cell without_prefix(brink_cell name) {
  const char *at = name.start + 1;
  while (at < name.end && *name.start == 'P' && *at >= '0' && *at <= '9')
    at++;
  if (at > name.start + 1 && name.end - at > 3 && memcmp(at, " - ", 3) == 0)
    name.start = at + 3;
  name.start += name.end - name.start > 1 && strchr("#%", *name.start);
  return name;
}

static uint64_t hash_heading(heading parts, struct way way) {
  bool loosest = way.any_case && way.cut != WHOLE;
  uint64_t hash = hash_name(loosest ? without_prefix(parts.name) : parts.name, way.any_case);
  return way.with_own_unit ? 3 * hash + hash_name(parts.unit, false) : hash;
}

static name_key key_of_cell(brink_cell cell) {
  name_key key;
  for (int way = 0; way < WAYS; way++)
    key.hash[way] = hash_heading(split(cell, ways[way].cut), ways[way]);
  return key;
}

static brink_cell cell_of(const char *text) {
  return brink_cell_trim((brink_cell){text, text + strlen(text)});
}

static name_key key_of_column(const brink_table_column *column) {
  heading parts = {cell_of(column->name), cell_of(column->unit ? column->unit : "")};
  name_key key;
  for (int way = 0; way < WAYS; way++)
    key.hash[way] = hash_heading(parts, ways[way]);
  return key;
}

typedef struct finder {
  const brink_table_request *request;
  brink_header *header;
  name_key *wanted, *offered;
  bool *taken;
  size_t twice, twin; /* a name that fits two columns, and the second of them */
  size_t widest_line; /* one that has too many columns, or 0 */
} finder;

static bool is_required(const brink_table_request *request, size_t k) {
  return k < request->inputs && isnan(request->column[k].constant);
}

/* Gives each name its column, and returns how many of the required inputs have one. */
static size_t match(finder *f) {
  const brink_record *names = &f->header->names;
  size_t *column = f->header->column;
  size_t total = f->request->inputs + f->request->outputs;
  size_t found = 0;
  f->twice = BRINK_NO_COLUMN;
  for (size_t c = 0; c < names->filled; c++) {
    f->offered[c] = key_of_cell(names->cell[c]);
    f->taken[c] = false;
  }
  for (size_t k = 0; k < total; k++) {
    column[k] = BRINK_NO_COLUMN;
    f->header->unit[k] = cell_of("");
  }
  for (int way = 0; way < WAYS; way++)
    for (size_t k = 0; k < total; k++) {
      const brink_table_column *wanted = &f->request->column[k];
      if (!wanted->name || column[k] != BRINK_NO_COLUMN ||
          (ways[way].with_own_unit && !wanted->unit))
        continue;
      for (size_t c = 0; c < names->filled; c++) {
        if (f->offered[c].hash[way] != f->wanted[k].hash[way] || f->taken[c])
          continue;
        if (column[k] != BRINK_NO_COLUMN) {
          f->twice = k;
          f->twin = c;
          break;
        }
        column[k] = c;
        f->header->unit[k] = split(names->cell[c], ways[way].cut).unit;
        f->taken[c] = true;
        found += is_required(f->request, k);
      }
    }
  return found;
}

/* Where spaces part the names, a unit in brackets belongs to the name before it. */
static void join_units(brink_record *names) {
  size_t count = 0;
  for (size_t c = 0; c < names->filled; c++) {
    brink_cell cell = names->cell[c];
    bool opens = count && cell.start < cell.end && strchr("[(", *cell.start);
    size_t last = c;
    while (opens && last < names->filled && last < c + UNIT_WORDS &&
           !strchr("])", names->cell[last].end[-1]))
      last++;
    if (opens && last < names->filled && last < c + UNIT_WORDS)
      names->cell[count - 1].end = names->cell[c = last].end;
    else
      names->cell[count++] = cell;
  }
  names->count = names->filled = count;
}

/* Reads the line as names. numpy and MATLAB write them as a comment, and Tecplot as a setting. */
static bool read_names(brink_cursor line, brink_header *header) {
  if (line.end - line.at > 1 && strchr("#%", *line.at) &&
      (line.at[1] != line.separator || line.separator == ' '))
    line.at++;
  const char *equals =
      memchr(line.at, '=', line.end - line.at < 16 ? (size_t)(line.end - line.at) : 16);
  if (equals && brink_cell_among(brink_cell_trim((brink_cell){line.at, equals}), "variables"))
    line.at = equals + 1;
  bool read = brink_record_next(&line, &header->names) == BRINK_OK;
  if (read && line.separator == ' ')
    join_units(&header->names);
  header->body = line;
  return read && header->names.filled > 0;
}

static bool holds_number(const brink_record *record) {
  for (size_t c = 0; c < record->filled; c++)
    if (brink_numeral_possible(record->cell[c]))
      return true;
  return false;
}

/* Of lines that match equally, the last before the numbers is the header: a title may name the
 * inputs too. */
static void search(finder *f, brink_cursor line, size_t required, brink_cursor *best,
                   size_t *best_found) {
  size_t earlier = *best_found;
  for (; line.at < line.end && line.line <= SEARCHED_LINES; brink_cursor_skip_line(&line)) {
    bool read = read_names(line, f->header);
    if (!read && f->header->names.count == BRINK_TABLE_MAX_COLUMNS && !f->widest_line)
      f->widest_line = line.line;
    if (!read)
      continue;
    if (holds_number(&f->header->names) && *best_found == required)
      return;
    size_t found = match(f);
    if (found > earlier && found >= *best_found) {
      *best = line;
      *best_found = found;
    }
  }
}

static brink_status name_is_missing(const finder *f, size_t k) {
  const brink_record *names = &f->header->names;
  brink_text list = {0};
  for (size_t c = 0; c < names->filled && c < LISTED; c++)
    brink_text_add(&list, "%s'%s'", c ? ", " : "", brink_cell_excerpt(names->cell[c]).text);
  bool input = k < f->request->inputs;
  brink_set_message(
      "line %zu: no column is named '%s'; the header has %s%s%s", names->line,
      f->request->column[k].name, list.chars ? list.chars : "",
      names->filled > LISTED ? ", ..." : "",
      input && f->request->outputs ? " (the option columns gives an input another name)" : "");
  free(list.chars);
  return BRINK_INVALID;
}

static brink_status check_match(const finder *f) {
  const brink_table_request *request = f->request;
  bool by_name = !request->other_outputs;
  for (size_t k = 0; k < request->outputs; k++)
    by_name |= f->header->column[request->inputs + k] != BRINK_NO_COLUMN;
  for (size_t k = 0; k < request->inputs + request->outputs; k++)
    if (f->header->column[k] == BRINK_NO_COLUMN && request->column[k].name &&
        (k >= request->inputs ? by_name : is_required(request, k)))
      return name_is_missing(f, k);
  if (f->twice != BRINK_NO_COLUMN)
    return BRINK_FAIL(BRINK_INVALID, "line %zu: columns %zu and %zu are both named '%s'",
                      f->header->names.line, f->header->column[f->twice] + 1, f->twin + 1,
                      request->column[f->twice].name);
  return BRINK_OK;
}

static brink_status take_given_names(finder *f, brink_cursor text) {
  brink_record *names = &f->header->names;
  *names = (brink_record){0, f->request->name_count, f->request->name_count, names->cell};
  for (size_t c = 0; c < names->count; c++)
    names->cell[c] = (brink_cell){f->request->names[c], strchr(f->request->names[c], '\0')};
  f->header->body = text;
  f->header->body.separator = ',';
  match(f);
  return check_match(f);
}

static brink_status find(finder *f, brink_cursor text, const char *separators) {
  const brink_table_request *request = f->request;
  const char *example = NULL;
  size_t required = 0;
  for (size_t k = 0; k < request->inputs + request->outputs; k++) {
    const char *name = request->column[k].name;
    if (name)
      f->wanted[k] = key_of_column(&request->column[k]);
    if (is_required(request, k) && required++ == 0)
      example = name;
  }
  if (!example)
    return BRINK_FAIL(BRINK_INVALID, "every input is constant, so a table has nothing to say");
  if (request->name_count)
    return take_given_names(f, text);
  brink_cursor top = text;
  brink_cursor best = text;
  size_t best_found = 0;
  if (top.end - top.at > SEARCHED_BYTES)
    top.end = top.at + SEARCHED_BYTES;
  for (; *separators && best_found < required; separators++) {
    top.separator = *separators;
    search(f, top, required, &best, &best_found);
  }
  if (best_found < required && f->widest_line)
    return BRINK_FAIL(BRINK_INVALID, "line %zu has more than %d columns, the limit", f->widest_line,
                      BRINK_TABLE_MAX_COLUMNS);
  if (best_found == 0 && request->outputs == 0)
    return BRINK_FAIL(BRINK_INVALID,
                      "none of the first %d lines names a column '%s': give the option column, or "
                      "names if the table has no header",
                      SEARCHED_LINES, example);
  if (best_found == 0)
    return BRINK_FAIL(BRINK_INVALID,
                      "no header: none of the first %d lines names the inputs, such as '%s'; if "
                      "the table has none, list its columns in the option names",
                      SEARCHED_LINES, example);
  best.end = text.end;
  if (!read_names(best, f->header))
    return BRINK_INVALID;
  match(f);
  return check_match(f);
}

brink_status brink_header_find(brink_cursor text, const char *separators,
                               const brink_table_request *request, brink_header *header) {
  size_t room = brink_record_room((size_t)(text.end - text.at)) + request->name_count;
  finder f = {.request = request,
              .header = header,
              .wanted = calloc(request->inputs + request->outputs, sizeof *f.wanted),
              .offered = calloc(room, sizeof *f.offered),
              .taken = calloc(room, sizeof *f.taken)};
  brink_status status =
      f.wanted && f.offered && f.taken ? find(&f, text, separators) : BRINK_OUT_OF_MEMORY();
  free(f.wanted);
  free(f.offered);
  free(f.taken);
  return status;
}
