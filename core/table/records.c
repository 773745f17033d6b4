#include "table/records.h"

#include <string.h>
#include <strings.h>

#include "base/error.h"
#include "table/table.h"

static bool is_blank(char c) {
  return c == ' ' || c == '\t';
}

brink_cell brink_cell_trim(brink_cell cell) {
  static const char no_break_space[] = "\xC2\xA0";
  while (cell.start < cell.end) {
    bool wide = cell.end - cell.start >= 2;
    if (is_blank(*cell.start) || *cell.start == '\n')
      cell.start++;
    else if (is_blank(cell.end[-1]) || cell.end[-1] == '\n')
      cell.end--;
    else if (wide && memcmp(cell.start, no_break_space, 2) == 0)
      cell.start += 2;
    else if (wide && memcmp(cell.end - 2, no_break_space, 2) == 0)
      cell.end -= 2;
    else
      break;
  }
  return cell;
}

static bool ends_cell(const brink_cursor *cursor) {
  return cursor->at == cursor->end || *cursor->at == '\n' || *cursor->at == cursor->separator ||
         (cursor->separator == ' ' && *cursor->at == '\t');
}

static void skip_blanks(brink_cursor *cursor) {
  while (cursor->at < cursor->end && is_blank(*cursor->at) &&
         (*cursor->at == ' ' || cursor->separator != '\t'))
    cursor->at++;
}

static brink_status read_quoted(brink_cursor *cursor, size_t column, brink_cell *cell) {
  size_t line = cursor->line;
  cell->start = ++cursor->at;
  for (;; cursor->at++) {
    if (cursor->at == cursor->end)
      return BRINK_FAIL(BRINK_INVALID, "line %zu, column %zu: this quote is never closed", line,
                        column);
    cursor->line += *cursor->at == '\n';
    if (*cursor->at != '"')
      continue;
    cell->end = cursor->at++;
    if (cursor->at == cursor->end || *cursor->at != '"')
      break;
  }
  if (cursor->separator != ' ')
    skip_blanks(cursor);
  if (!ends_cell(cursor))
    return BRINK_FAIL(BRINK_INVALID, "line %zu, column %zu: text follows the closing quote", line,
                      column);
  return BRINK_OK;
}

size_t brink_record_room(size_t length) {
  return length < BRINK_TABLE_MAX_COLUMNS ? length + 1 : BRINK_TABLE_MAX_COLUMNS;
}

brink_status brink_record_next(brink_cursor *cursor, brink_record *record) {
  *record = (brink_record){.line = cursor->line, .cell = record->cell};
  for (;;) {
    skip_blanks(cursor);
    if (cursor->separator == ' ' && ends_cell(cursor))
      break;
    if (record->count == BRINK_TABLE_MAX_COLUMNS)
      return BRINK_FAIL(BRINK_INVALID, "line %zu has more than %d columns, the limit", record->line,
                        BRINK_TABLE_MAX_COLUMNS);
    brink_cell cell = {cursor->at, cursor->at};
    if (cursor->at < cursor->end && *cursor->at == '"') {
      BRINK_TRY(read_quoted(cursor, record->count + 1, &cell));
    } else {
      while (!ends_cell(cursor))
        cursor->at++;
      cell.end = cursor->at;
    }
    record->cell[record->count++] = cell = brink_cell_trim(cell);
    if (cell.start < cell.end)
      record->filled = record->count;
    if (cursor->at == cursor->end || *cursor->at == '\n')
      break;
    cursor->at++;
  }
  brink_cursor_skip_line(cursor);
  return BRINK_OK;
}

void brink_cursor_skip_line(brink_cursor *cursor) {
  const char *stop = memchr(cursor->at, '\n', (size_t)(cursor->end - cursor->at));
  cursor->at = stop ? stop + 1 : cursor->end;
  cursor->line++;
}

bool brink_cell_among(brink_cell cell, const char *words) {
  size_t length = (size_t)(cell.end - cell.start);
  for (size_t size; *words; words += size + (words[size] == '|')) {
    size = strcspn(words, "|");
    if (size == length && strncasecmp(words, cell.start, length) == 0)
      return true;
  }
  return false;
}

brink_excerpt brink_cell_excerpt(brink_cell cell) {
  brink_excerpt excerpt = {{0}};
  size_t length = (size_t)(cell.end - cell.start);
  if (length > sizeof excerpt.text - 4) {
    length = sizeof excerpt.text - 4;
    while (length > 0 && (cell.start[length] & 0xC0) == 0x80)
      length--;
    memset(excerpt.text + length, '.', 3);
  }
  for (size_t i = 0; i < length; i++)
    excerpt.text[i] = (char)((unsigned char)cell.start[i] < ' ' ? ' ' : cell.start[i]);
  return excerpt;
}
