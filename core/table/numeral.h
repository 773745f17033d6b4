/* Numbers as tables write them: with a decimal point or comma, and perhaps thousands marks. */
#ifndef BRINK_TABLE_NUMERAL_H
#define BRINK_TABLE_NUMERAL_H

#include "table/records.h"

typedef enum brink_numeral {
  BRINK_NUMERAL_NONE,
  BRINK_NUMERAL_PLAIN,
  BRINK_NUMERAL_GROUPED /* the other of point and comma marks its thousands */
} brink_numeral;

/* Reads the cell with `decimal` as its decimal mark. `value` may be NULL. */
brink_numeral brink_numeral_read(brink_cell cell, char decimal, double *value);
/* With either mark. */
bool brink_numeral_possible(brink_cell cell);
/* Whether the cell says that there is no value: empty, NaN, n/a, #DIV/0! and their like. */
bool brink_numeral_absent(brink_cell cell);

#endif
