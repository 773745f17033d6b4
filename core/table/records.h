/* Splits decoded text into records of cells, with the quoting of RFC 4180. */
#ifndef BRINK_TABLE_RECORDS_H
#define BRINK_TABLE_RECORDS_H

#include <stdbool.h>
#include <stddef.h>

#include <brink/status.h>

/* Points into the text, without the quotes and blanks around it. Inner quotes are still doubled. */
typedef struct brink_cell {
  const char *start, *end;
} brink_cell;

typedef struct brink_cursor {
  const char *at, *end;
  size_t line;
  char separator; /* ' ' stands for any run of spaces and tabs */
} brink_cursor;

typedef struct brink_record {
  size_t line;
  size_t count;     /* of cells */
  size_t filled;    /* the cells up to the last that is not empty */
  brink_cell *cell; /* the caller's, with brink_record_room places */
} brink_record;

/* The most cells that a record may have in a text of this length. */
size_t brink_record_room(size_t length);
brink_status brink_record_next(brink_cursor *cursor, brink_record *record);
void brink_cursor_skip_line(brink_cursor *cursor);

brink_cell brink_cell_trim(brink_cell cell);
/* Whether the cell is one of the words, which are ASCII and parted by '|', in any letter case. */
bool brink_cell_among(brink_cell cell, const char *words);

/* A cell's start, fit for a message. */
typedef struct brink_excerpt {
  char text[64];
} brink_excerpt;

brink_excerpt brink_cell_excerpt(brink_cell cell);

#endif
