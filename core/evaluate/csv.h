/* Runs as CSV that brink.read_csv reads back exactly. The caller checks the stream for errors. */
#ifndef BRINK_EVALUATE_CSV_H
#define BRINK_EVALUATE_CSV_H

#include <stdio.h>

void brink_csv_header(FILE *file, size_t inputs, const char *const *names, size_t outputs);
void brink_csv_row(FILE *file, size_t inputs, const double *x, size_t outputs, const double *value);

#endif
