#include "table/numeral.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST = 400 };

/* Copies a number into the form that strtod reads. */
typedef struct scan {
  const char *at, *end;
  char *out;
} scan;

static bool take(scan *s, const char *text) {
  size_t size = strlen(text);
  if ((size_t)(s->end - s->at) < size || memcmp(s->at, text, size) != 0)
    return false;
  s->at += size;
  return true;
}

static size_t take_digits(scan *s) {
  size_t count = 0;
  for (; s->at < s->end && *s->at >= '0' && *s->at <= '9'; count++)
    *s->out++ = *s->at++;
  return count;
}

static void take_sign(scan *s) {
  if (take(s, "-") || take(s, "\u2212"))
    *s->out++ = '-';
  else
    take(s, "+");
}

/* Takes groups of three digits, all after the same mark. Returns that mark, or NULL for none. */
static const char *take_groups(scan *s, const char *other_mark) {
  const char *marks[] = {other_mark, " ", "'", "\u00A0", "\u202F", "\u2009", "\u2019"};
  for (size_t m = 0; m < sizeof marks / sizeof *marks; m++) {
    scan before = *s;
    for (scan trial = *s; take(&trial, marks[m]) && take_digits(&trial) == 3;)
      *s = trial;
    if (s->at != before.at)
      return marks[m];
  }
  return NULL;
}

brink_numeral brink_numeral_read(brink_cell cell, char decimal, double *value) {
  char plain[LONGEST + 1];
  if (cell.end - cell.start > LONGEST)
    return BRINK_NUMERAL_NONE;
  scan s = {cell.start, cell.end, plain};
  const char *other_mark = decimal == '.' ? "," : ".";
  take_sign(&s);
  const char *first = s.at;
  size_t digits = take_digits(&s);
  bool may_group = digits >= 1 && digits <= 3 && *first != '0' && s.at < s.end && *s.at != decimal;
  const char *mark = may_group ? take_groups(&s, other_mark) : NULL;
  if (s.at < s.end && *s.at == decimal) {
    s.at++;
    *s.out++ = '.';
    digits += take_digits(&s);
  }
  if (!mark && s.at < s.end && strchr("eEdD", *s.at)) {
    s.at++;
    *s.out++ = 'e';
    take_sign(&s);
    digits = take_digits(&s) ? digits : 0;
  }
  if (digits == 0 || s.at != s.end)
    return BRINK_NUMERAL_NONE;
  *s.out = '\0';
  if (value)
    *value = strtod(plain, NULL);
  return mark == other_mark ? BRINK_NUMERAL_GROUPED : BRINK_NUMERAL_PLAIN;
}

bool brink_numeral_possible(brink_cell cell) {
  return brink_numeral_read(cell, '.', NULL) || brink_numeral_read(cell, ',', NULL);
}

bool brink_numeral_absent(brink_cell cell) {
  const char *at = cell.start;
  while (at < cell.end && (*at == '*' || *at == '-'))
    at++;
  if (at == cell.end)
    return true;
  /* Spreadsheets' errors, in any language: #DIV/0!, #NAME?, #WERT! */
  if (*cell.start == '#' && (cell.end[-1] == '!' || cell.end[-1] == '?') &&
      !memchr(cell.start, ' ', (size_t)(cell.end - cell.start)))
    return true;
  cell.start += *cell.start == '-' || *cell.start == '+';
  return brink_cell_among(cell,
                          "nan|nan(ind)|inf|infinity|na|n/a|#n/a|#nv|null|none|\u2013|\u2014");
}
