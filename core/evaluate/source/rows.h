/* A growing table of doubles, and an index that finds its rows by their bits. */
#ifndef BRINK_EVALUATE_SOURCE_ROWS_H
#define BRINK_EVALUATE_SOURCE_ROWS_H

#include <stdbool.h>
#include <stddef.h>

#include <brink/status.h>

/* Start it zeroed but for `width`. */
typedef struct brink_rows {
  size_t width, count, capacity;
  double *cell;
  size_t *slot; /* 1 + a row, or 0; made at the first search */
  size_t slots, indexed;
} brink_rows;

#define BRINK_NO_ROW SIZE_MAX

/* Makes room for `count` rows in all. */
brink_status brink_rows_reserve(brink_rows *rows, size_t count);
brink_status brink_rows_add(brink_rows *rows, const double *row);
/* Gives the first row equal to `key` that comes after the row `*found`, or BRINK_NO_ROW. Start
 * `*found` at BRINK_NO_ROW. */
brink_status brink_rows_find(brink_rows *rows, const double *key, size_t *found);
void brink_rows_clear(brink_rows *rows);

static inline double *brink_row(const brink_rows *rows, size_t row) {
  return rows->cell + row * rows->width;
}

#endif
