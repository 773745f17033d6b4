/* Distributions held as a table: the values, and the probability up to and beyond each. */
#include <gsl/gsl_randist.h>
#include <stdlib.h>

#include "inputs/families/common.h"

enum { MOST_VALUES = 1000000 };

static brink_status make_table(brink_law *law, size_t rows) {
  if (rows < 2 || rows > MOST_VALUES)
    return BRINK_FAIL(BRINK_INVALID, "it needs 2 to %d values, and has %zu", MOST_VALUES, rows);
  law->table = calloc(rows, sizeof *law->table);
  law->rows = rows;
  return law->table ? BRINK_OK : BRINK_OUT_OF_MEMORY();
}

static brink_status copy_table(const brink_input *input, brink_law *law) {
  if (!input->points)
    return BRINK_FAIL(BRINK_INVALID, "values and probabilities must be lists");
  BRINK_TRY(make_table(law, (size_t)brink_key(input, "values")));
  if (brink_key(input, "probabilities") != (double)law->rows)
    return BRINK_FAIL(BRINK_INVALID, "it has %zu values and %g probabilities", law->rows,
                      brink_key(input, "probabilities"));
  for (size_t k = 0; k < law->rows; k++) {
    law->table[k] = (brink_law_row){.value = input->points[k], .mass = input->probabilities[k]};
    if (!(law->table[k].mass >= 0 && law->table[k].mass <= 1))
      return BRINK_FAIL(BRINK_INVALID, "the probability %g is not in [0, 1]", law->table[k].mass);
  }
  return BRINK_OK;
}

/* Each tail is summed from its own end, which keeps its digits. */
static void accumulate(brink_law *law) {
  brink_law_row *row = law->table;
  for (size_t k = 0, last = law->rows - 1; k <= last; k++) {
    row[k].tail[0] = row[k].mass + (k ? row[k - 1].tail[0] : 0);
    row[last - k].tail[1] = k ? row[last - k + 1].tail[1] + row[last - k + 1].mass : 0;
  }
  law->min = law->location = row[0].value;
  law->max = row[law->rows - 1].value;
  law->scale = law->max - law->min;
}

/* The first row whose value is at least x. */
static const brink_law_row *row_at(const brink_law *law, double x) {
  size_t low = 0, high = law->rows - 1;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (law->table[middle].value < x)
      low = middle + 1;
    else
      high = middle;
  }
  return law->table + low;
}

static const brink_law_row *row_with_tail(const brink_law *law, double p, bool upper) {
  size_t low = 0, high = law->rows - 1;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (upper ? law->table[middle].tail[1] > p : law->table[middle].tail[0] < p)
      low = middle + 1;
    else
      high = middle;
  }
  return law->table + low;
}

static double linear_density(const brink_law *law, double x) {
  const brink_law_row *row = row_at(law, x);
  return row == law->table ? 0 : row->mass / (row->value - row[-1].value);
}

static double linear_tail(const brink_law *law, double x, bool upper) {
  const brink_law_row *row = row_at(law, x), *from = upper ? row : row - 1;
  return from->tail[upper] + linear_density(law, x) * fabs(x - from->value);
}

static double linear_quantile(const brink_law *law, double p, bool upper) {
  const brink_law_row *row = row_with_tail(law, p, upper);
  if (row == law->table)
    return row->value;
  const brink_law_row *from = upper ? row : row - 1, *to = upper ? row - 1 : row;
  return from->value + (to->value - from->value) * (p - from->tail[upper]) / row->mass;
}

static brink_status read_tabulated(const brink_input *input, brink_law *law) {
  BRINK_TRY(copy_table(input, law));
  brink_law_row *row = law->table;
  if (row[0].mass != 0 || row[law->rows - 1].mass != 1)
    return BRINK_FAIL(BRINK_INVALID, "its probabilities are points of the distribution function, "
                                     "so they must run from 0 to 1");
  for (size_t k = law->rows - 1; k > 0; k--) {
    row[k].mass -= row[k - 1].mass;
    if (row[k].mass < 0 || row[k].value <= row[k - 1].value)
      return BRINK_FAIL(BRINK_INVALID,
                        "its values must rise and its probabilities must not fall, "
                        "as they do at point %zu",
                        k + 1);
    law->mean += row[k].mass * (row[k].value + row[k - 1].value) / 2;
  }
  for (size_t k = 1; k < law->rows; k++) {
    double a = row[k - 1].value - law->mean, b = row[k].value - law->mean;
    law->sd += row[k].mass * (a * a + a * b + b * b) / 3;
  }
  law->sd = sqrt(law->sd);
  accumulate(law);
  return BRINK_OK;
}

static double discrete_atom(const brink_law *law, double x) {
  const brink_law_row *row = row_at(law, x);
  return row->value == x ? row->mass : 0;
}

static double discrete_tail(const brink_law *law, double x, bool upper) {
  const brink_law_row *row = row_at(law, x);
  return (row->value > x ? row - 1 : row)->tail[upper];
}

static double discrete_quantile(const brink_law *law, double p, bool upper) {
  return row_with_tail(law, p, upper)->value;
}

static double no_density(const brink_law *law, double x) {
  (void)law, (void)x;
  return 0;
}

/* Truncates too: `lower` and `upper` are among the values that stay. */
static brink_status finish_discrete(const brink_input *input, brink_law *law) {
  double lower = brink_key_or(input, "lower", -INFINITY),
         upper = brink_key_or(input, "upper", INFINITY);
  size_t kept = 0;
  double whole = 0, sum = 0;
  for (size_t k = 0; k < law->rows; k++) {
    brink_law_row row = law->table[k];
    whole += row.mass;
    if (row.mass > 0 && row.value >= lower && row.value <= upper) {
      sum += row.mass;
      law->table[kept++] = row;
    }
  }
  if (!(fabs(whole - 1) <= 1e-8))
    return BRINK_FAIL(BRINK_INVALID, "its probabilities sum to %.10g, and must sum to 1", whole);
  if (!(sum > 1e-280))
    return BRINK_FAIL(BRINK_INVALID, "there is no probability between lower (%g) and upper (%g)",
                      lower, upper);
  if (kept < 2)
    return BRINK_FAIL(BRINK_INVALID, "it has only one value: use a constant input");
  law->rows = kept;
  for (size_t k = 0; k < kept; k++) {
    law->table[k].mass /= sum;
    law->mean += law->table[k].mass * law->table[k].value;
  }
  for (size_t k = 0; k < kept; k++)
    law->sd += law->table[k].mass * pow(law->table[k].value - law->mean, 2);
  law->sd = sqrt(law->sd);
  accumulate(law);
  return BRINK_OK;
}

static int by_value(const void *a, const void *b) {
  const brink_law_row *first = a, *second = b;
  return (first->value > second->value) - (first->value < second->value);
}

static brink_status read_discrete(const brink_input *input, brink_law *law) {
  BRINK_TRY(copy_table(input, law));
  qsort(law->table, law->rows, sizeof *law->table, by_value);
  for (size_t k = 1; k < law->rows; k++)
    if (law->table[k].value == law->table[k - 1].value)
      return BRINK_FAIL(BRINK_INVALID, "the value %g is given twice", law->table[k].value);
  return finish_discrete(input, law);
}

static brink_status read_binomial(const brink_input *input, brink_law *law) {
  double n = brink_key_or(input, "trials", brink_key(input, "n")), p = brink_key(input, "p");
  if (n != floor(n) || n >= MOST_VALUES || p >= 1)
    return BRINK_FAIL(BRINK_INVALID, "it needs a whole number of trials below %d, and p below 1",
                      MOST_VALUES);
  BRINK_TRY(make_table(law, (size_t)n + 1));
  for (unsigned k = 0; k < law->rows; k++)
    law->table[k] = (brink_law_row){.value = k, .mass = gsl_ran_binomial_pdf(k, p, (unsigned)n)};
  return finish_discrete(input, law);
}

static brink_status read_poisson(const brink_input *input, brink_law *law) {
  double mean = brink_key_or(input, "mean", brink_key(input, "rate"));
  if (mean > MOST_VALUES / 10.0)
    return BRINK_FAIL(BRINK_INVALID, "its mean is past the limit of %d: use a normal input",
                      MOST_VALUES / 10);
  /* Past this the probabilities are under 1e-300. */
  BRINK_TRY(make_table(law, (size_t)(mean + 40 * sqrt(mean) + 250)));
  for (unsigned k = 0; k < law->rows; k++)
    law->table[k] = (brink_law_row){.value = k, .mass = gsl_ran_poisson_pdf(k, mean)};
  return finish_discrete(input, law);
}

static const brink_family linear = {
    .tail = linear_tail, .quantile = linear_quantile, .density = linear_density};
static const brink_family discrete = {discrete_tail, discrete_quantile, no_density, discrete_atom};

const brink_distribution brink_tabulated_entries[] = {
    {.name = "tabulated",
     .family = &linear,
     .read = read_tabulated,
     .forms = {{"values", "probabilities"}},
     .note = "lists: points of the distribution function, from 0 to 1, joined by straight lines"},
    {.name = "discrete",
     .family = &discrete,
     .read = read_discrete,
     .forms = {{"values", "probabilities"}},
     .note = "lists: each value, and its probability"},
    {.name = "binomial",
     .family = &discrete,
     .read = read_binomial,
     .forms = {{"trials", "p"}, {"n", "p"}},
     .positive = {"trials", "n", "p"}},
    {.name = "poisson",
     .family = &discrete,
     .read = read_poisson,
     .forms = {{"mean"}, {"rate"}},
     .positive = {"mean", "rate"}},
    {0}};
