#include "evaluate/source/rows.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"

brink_status brink_rows_reserve(brink_rows *rows, size_t count) {
  if (rows->cell && count <= rows->capacity)
    return BRINK_OK;
  size_t capacity = count > 2 * rows->capacity ? count : 2 * rows->capacity;
  double *cell = reallocarray(rows->cell, capacity * rows->width + 1, sizeof *cell);
  if (!cell)
    return BRINK_OUT_OF_MEMORY();
  rows->cell = cell;
  rows->capacity = capacity;
  return BRINK_OK;
}

brink_status brink_rows_add(brink_rows *rows, const double *row) {
  BRINK_TRY(brink_rows_reserve(rows, rows->count + 1));
  memcpy(brink_row(rows, rows->count++), row, rows->width * sizeof *row);
  return BRINK_OK;
}

static size_t home(const brink_rows *rows, const double *key) {
  uint64_t hash = 0;
  for (size_t j = 0; j < rows->width; j++) {
    uint64_t bits;
    memcpy(&bits, &key[j], sizeof bits);
    hash = (hash ^ bits ^ bits >> 32) * UINT64_C(0x9e3779b97f4a7c15);
    hash ^= hash >> 29;
  }
  return hash & (rows->slots - 1);
}

/* Linear probing, at most half full. Equal rows lie along their chain in the order of the table. */
static brink_status update_index(brink_rows *rows) {
  if (2 * rows->count >= rows->slots) {
    size_t slots = 64;
    while (slots < 4 * rows->count)
      slots *= 2;
    size_t *slot = calloc(slots, sizeof *slot);
    if (!slot)
      return BRINK_OUT_OF_MEMORY();
    free(rows->slot);
    rows->slot = slot;
    rows->slots = slots;
    rows->indexed = 0;
  }
  while (rows->indexed < rows->count) {
    size_t at = home(rows, brink_row(rows, rows->indexed));
    while (rows->slot[at])
      at = (at + 1) & (rows->slots - 1);
    rows->slot[at] = ++rows->indexed;
  }
  return BRINK_OK;
}

brink_status brink_rows_find(brink_rows *rows, const double *key, size_t *found) {
  BRINK_TRY(update_index(rows));
  size_t least = *found == BRINK_NO_ROW ? 0 : *found + 1;
  for (size_t at = home(rows, key); rows->slot[at]; at = (at + 1) & (rows->slots - 1)) {
    *found = rows->slot[at] - 1;
    if (*found >= least && memcmp(brink_row(rows, *found), key, rows->width * sizeof *key) == 0)
      return BRINK_OK;
  }
  *found = BRINK_NO_ROW;
  return BRINK_OK;
}

void brink_rows_clear(brink_rows *rows) {
  free(rows->cell);
  free(rows->slot);
  *rows = (brink_rows){.width = rows->width};
}
