#include "evaluate/csv.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* A leading apostrophe keeps a spreadsheet from taking a name for a formula. */
static void write_name(FILE *file, const char *name) {
  bool formula = *name && strchr("=+-@\t\r", *name);
  if (!formula && !strpbrk(name, ",;\"\r\n\t #%")) {
    fputs(name, file);
    return;
  }
  fputs(formula ? "\"'" : "\"", file);
  for (; *name; name++) {
    if (*name == '"')
      fputc('"', file);
    fputc(*name, file);
  }
  fputc('"', file);
}

void brink_csv_header(FILE *file, size_t inputs, const char *const *names, size_t outputs) {
  const char *stem = "value";
  for (size_t j = 0; j < inputs; j++) {
    write_name(file, names[j]);
    fputc(',', file);
    if (strncasecmp(names[j], "value", strlen("value")) == 0)
      stem = "model_output";
  }
  for (size_t k = 0; k < outputs; k++) {
    fputs(stem, file);
    if (outputs > 1)
      fprintf(file, "%zu", k + 1);
    fputc(k + 1 < outputs ? ',' : '\n', file);
  }
}

static void write_number(FILE *file, double value, char end) {
  char digits[32] = "NaN";
  for (int precision = 15; precision <= 17 && !isnan(value); precision++) {
    snprintf(digits, sizeof digits, "%.*g", precision, value);
    if (strtod(digits, NULL) == value)
      break;
  }
  fprintf(file, "%s%c", digits, end);
}

void brink_csv_row(FILE *file, size_t inputs, const double *x, size_t outputs,
                   const double *value) {
  for (size_t j = 0; j < inputs; j++)
    write_number(file, x[j], ',');
  for (size_t k = 0; k < outputs; k++)
    write_number(file, value[k], k + 1 < outputs ? ',' : '\n');
}
