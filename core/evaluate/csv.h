/* Runs as CSV that brink.read_csv reads back exactly. The caller checks the stream for errors. */
#ifndef BRINK_EVALUATE_CSV_H
#define BRINK_EVALUATE_CSV_H

#include <stdio.h>

/* `titles` may be NULL. It has one for each input and output, which unless empty heads the column.
 * `last`, unless NULL, is the text of a further column. */
void brink_csv_header(FILE *file, size_t inputs, const char *const *names, size_t outputs,
                      const char *const *titles, const char *last);
void brink_csv_row(FILE *file, size_t inputs, const double *x, size_t outputs, const double *value,
                   const char *last);

#endif
