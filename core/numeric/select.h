/* Partial sorting. */
#ifndef BRINK_NUMERIC_SELECT_H
#define BRINK_NUMERIC_SELECT_H

#include <stddef.h>

/* Hoare's selection: reorders `key` so that none before key[rank] is greater and none after it is
 * less. `row`, unless NULL, moves with it. */
static inline void brink_select(size_t count, double *key, size_t *row, size_t rank) {
  ptrdiff_t low = 0;
  ptrdiff_t high = (ptrdiff_t)count - 1;
  while (low < high) {
    double pivot = key[rank];
    ptrdiff_t i = low;
    ptrdiff_t j = high;
    while (i <= j) {
      while (key[i] < pivot)
        i++;
      while (pivot < key[j])
        j--;
      if (i > j)
        break;
      double moved = key[i];
      key[i] = key[j];
      key[j] = moved;
      if (row) {
        size_t moved_row = row[i];
        row[i] = row[j];
        row[j] = moved_row;
      }
      i++;
      j--;
    }
    if (j < (ptrdiff_t)rank)
      low = i;
    if ((ptrdiff_t)rank < i)
      high = j;
  }
}

#endif
