#include "evaluate/csv.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* A leading apostrophe keeps a spreadsheet from taking a name for a formula. */
static void write_text(FILE *file, const char *name) {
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

static void end_row(FILE *file, const char *last) {
  if (last) {
    fputc(',', file);
    write_text(file, last);
  }
  fputc('\n', file);
}

void brink_csv_header(FILE *file, size_t inputs, const char *const *names, size_t outputs,
                      const char *const *titles, const char *last) {
  const char *stem = "value";
  for (size_t j = 0; j < inputs; j++) {
    write_text(file, titles && titles[j][0] ? titles[j] : names[j]);
    fputc(',', file);
    if (strncasecmp(names[j], "value", strlen("value")) == 0)
      stem = "model_output";
  }
  for (size_t k = 0; k < outputs; k++) {
    if (k)
      fputc(',', file);
    if (titles && titles[inputs + k][0])
      write_text(file, titles[inputs + k]);
    else if (outputs > 1)
      fprintf(file, "%s%zu", stem, k + 1);
    else
      fputs(stem, file);
  }
  end_row(file, last);
}

static void write_number(FILE *file, double value, bool first) {
  char digits[32] = "NaN";
  for (int precision = 15; precision <= 17 && !isnan(value); precision++) {
    snprintf(digits, sizeof digits, "%.*g", precision, value);
    if (strtod(digits, NULL) == value)
      break;
  }
  fprintf(file, "%s%s", first ? "" : ",", digits);
}

void brink_csv_row(FILE *file, size_t inputs, const double *x, size_t outputs, const double *value,
                   const char *last) {
  for (size_t j = 0; j < inputs; j++)
    write_number(file, x[j], j == 0);
  for (size_t k = 0; k < outputs; k++)
    write_number(file, value[k], false);
  end_row(file, last);
}
