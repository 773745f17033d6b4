/* The rows below a header. They are read twice: first to learn what each column holds, from which
 * the output and the decimal mark follow, and then for their values. */
#ifndef BRINK_TABLE_BODY_H
#define BRINK_TABLE_BODY_H

#include "table/header.h"

/* The first cell of some kind in a column; `line` is 0 while there is none. */
typedef struct brink_sighting {
  size_t line, column;
  brink_cell cell;
} brink_sighting;

enum {
  BRINK_SEEN_POINT,         /* a number only with a decimal point */
  BRINK_SEEN_COMMA,         /* a number only with a decimal comma */
  BRINK_SEEN_GROUPED,       /* one of those two that also has thousands marks */
  BRINK_SEEN_UNCLEAR_POINT, /* like 1.234 */
  BRINK_SEEN_UNCLEAR_COMMA, /* like 1,234 */
  BRINK_SEEN_KINDS
};

typedef struct brink_census {
  size_t numbers, words;
  size_t whole;            /* the numbers that are whole, */
  double least, most, sum; /* and their range and sum */
  size_t verdicts;         /* the words that say pass or fail */
  brink_cell unit;         /* that follows the first number */
  bool mixed_units;
  bool used;
  bool set_aside; /* it is known to be no output */
  char decimal;
  brink_sighting seen[BRINK_SEEN_KINDS];
} brink_census;

typedef struct brink_body {
  const brink_table_request *request;
  brink_header header;
  brink_record row;
  brink_census *census; /* for each of the header's names */
  size_t rows;
  brink_sighting units;           /* the first input's cell in a row that was taken for units */
  size_t shortest, shortest_line; /* the row with the fewest cells */
} brink_body;

/* Fits the header to the first row: its separator may differ, and it may lack a name for the rows'
 * own. */
void brink_body_align(brink_body *body);
brink_status brink_body_survey(brink_body *body);
/* Settles the output's column and the decimal mark. `remark` is as in brink_table. */
brink_status brink_body_decide(brink_body *body, char **remark);
brink_status brink_body_values(brink_body *body, double *cell, bool *blank);

#endif
