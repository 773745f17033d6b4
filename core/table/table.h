/* Reads runs from a text table as people and spreadsheets save it. */
#ifndef BRINK_TABLE_TABLE_H
#define BRINK_TABLE_TABLE_H

#include <stdbool.h>
#include <stddef.h>

#include <brink/status.h>

enum {
  BRINK_TABLE_MAX_BYTES = 256 << 20,
  BRINK_TABLE_MAX_ROWS = 1000000,
  BRINK_TABLE_MAX_COLUMNS = 16384
};

typedef struct brink_table_column {
  const char *name; /* NULL for an output to be found among the columns left over */
  double constant;  /* what an input holds if the table lacks it; NaN if it must be there */
  const char *unit; /* NULL, or the one that tells this column from another of its name */
} brink_table_column;

typedef struct brink_table_request {
  size_t inputs, outputs;
  const brink_table_column *column; /* the inputs, then the outputs: all named, or none */
  size_t name_count;                /* of the columns of a table that has no header; else 0 */
  const char *const *names;
  char decimal;       /* '.' or ',', or 0 to tell from the numbers */
  bool other_outputs; /* if no output's name is there, they are found among the columns left over */
  bool gaps;          /* an input may have no value, as an output may */
  size_t missing_count;
  const double *missing; /* the numbers that stand for no value, wherever there may be none */
} brink_table_request;

typedef struct brink_table {
  size_t rows;
  double *cell; /* rows x (inputs + outputs); an output is NaN where its run gave no value */
  char *remark; /* NULL, or the guess that the reader made and that the user should see */
  char *units;  /* what the table gives as each input's unit, or nothing, each ended by a zero */
  bool *blank;  /* for each row, whether the cells of all its outputs are empty */
  /* What it takes to add a row: the file's columns, the inputs' places among them or SIZE_MAX, and
   * its marks. */
  size_t columns, *place;
  char separator, decimal;
} brink_table;

/* Start `table` zeroed, and clear it after a failure too. Messages give the line and column. */
brink_status brink_table_read(const char *path, const brink_table_request *request,
                              brink_table *table);
brink_status brink_table_parse(const char *bytes, size_t length, const brink_table_request *request,
                               brink_table *table);
void brink_table_clear(brink_table *table);

#endif
