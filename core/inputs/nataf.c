/* Nataf's model: the correlation of normal scores that gives the inputs a stated Pearson one.
 * By Mehler's formula the Pearson correlation is a power series in that of the scores, whose terms
 * are products of the two inputs' Hermite coefficients. */
#include <lapacke.h>
#include <stdlib.h>

#include "base/error.h"
#include "inputs/layout.h"
#include "inputs/special.h"

enum { TERMS = 64 };

typedef struct series {
  bool ready;
  double term[TERMS]; /* of the standardised input, from the first degree on */
} series;

static void expand(const brink_law *law, series *series) {
  enum { STEPS = 16, REACH = 16 * STEPS };
  series->ready = true;
  if (law->family == &brink_normal_family && !law->truncated) {
    series->term[0] = 1;
    return;
  }
  for (int i = -REACH; i <= REACH; i++) {
    double z = (double)i / STEPS;
    double value = (brink_law_from_normal(law, z) - law->mean) / law->sd;
    double before = value * brink_normal_density(z) / STEPS;
    double hermite = z * before;
    for (int k = 1; k <= TERMS; k++) {
      series->term[k - 1] += hermite;
      double next = (z * hermite - sqrt(k) * before) / sqrt(k + 1);
      before = hermite;
      hermite = next;
    }
  }
}

static double pearson(const series *a, const series *b, double r, double *slope) {
  double sum = 0;
  double derivative = 0;
  for (int k = TERMS - 1; k >= 0; k--) {
    derivative = derivative * r + sum;
    sum = sum * r + a->term[k] * b->term[k];
  }
  *slope = sum + r * derivative;
  return r * sum;
}

/* Newton's method inside a bracket. */
static double score_correlation(const series *a, const series *b, double wanted) {
  double low = -1;
  double high = 1;
  double r = wanted;
  for (int round = 0; round < 60; round++) {
    double slope;
    double miss = pearson(a, b, r, &slope) - wanted;
    if (fabs(miss) < 1e-15)
      break;
    *(miss < 0 ? &low : &high) = r;
    r -= miss / slope;
    if (!(r > low && r < high))
      r = (low + high) / 2;
  }
  return r;
}

/* Why an input cannot be correlated, or NULL. */
static const char *obstacle(const brink_variable *variable, bool by_rank) {
  const brink_law *law = &variable->law;
  return !law->family            ? "is constant"
         : variable->copula      ? "is in a copula"
         : variable->conditional ? "is conditional"
         : by_rank               ? NULL
         : law->family->atom     ? "has discrete values (rank_correlation takes those)"
         : isfinite(law->sd)     ? NULL
                                 : "has no finite sd";
}

static brink_status check_entry(const brink_variable *a, const brink_variable *b, double entry,
                                double mirror, bool by_rank) {
  if (a == b)
    return fabs(entry - 1) <= 1e-9
               ? BRINK_OK
               : BRINK_FAIL(BRINK_INVALID, "the correlation of '%s' with itself must be 1, not %g",
                            a->name, entry);
  if (!(fabs(entry) < 1 && fabs(mirror) < 1))
    return BRINK_FAIL(BRINK_INVALID,
                      "the correlation of '%s' and '%s' must lie strictly between -1 and 1, not %g",
                      a->name, b->name, fabs(entry) < 1 ? mirror : entry);
  if (fabs(entry - mirror) > 1e-9)
    return BRINK_FAIL(BRINK_INVALID,
                      "the correlation matrix is not symmetric: it gives '%s' and '%s' both %.10g "
                      "and %.10g",
                      a->name, b->name, entry, mirror);
  const brink_variable *odd = obstacle(a, by_rank) ? a : b;
  if (entry != 0 && obstacle(odd, by_rank))
    return BRINK_FAIL(BRINK_INVALID, "input '%s' %s, so its correlations must be 0", odd->name,
                      obstacle(odd, by_rank));
  return BRINK_OK;
}

static brink_status convert(const brink_variable *a, series *of_a, const brink_variable *b,
                            series *of_b, double *entry) {
  if (!of_a->ready)
    expand(&a->law, of_a);
  if (!of_b->ready)
    expand(&b->law, of_b);
  double slope;
  double least = pearson(of_a, of_b, -1, &slope);
  double most = pearson(of_a, of_b, 1, &slope);
  if (!(*entry > least && *entry < most))
    return BRINK_FAIL(BRINK_INVALID,
                      "a correlation of %g between '%s' and '%s' is not attainable: their "
                      "distributions allow only %.4g to %.4g",
                      *entry, a->name, b->name, least, most);
  *entry = score_correlation(of_a, of_b, *entry);
  return BRINK_OK;
}

/* Factorises the correlations as given, or with `hermite` or `by_rank` those of the scores. */
static brink_status factorise(brink_inputs *inputs, const double *correlation, series *hermite,
                              bool by_rank) {
  size_t design = inputs->space.design;
  size_t n = inputs->space.dim - design;
  const size_t *input = inputs->of_coordinate + design;
  for (size_t i = 0; i < n; i++) {
    const double *row = correlation + (input[i] - design) * (inputs->count - design);
    inputs->factor[i * n + i] = 1;
    for (size_t j = 0; j < i; j++) {
      double *entry = &inputs->factor[i * n + j];
      *entry = row[input[j] - design];
      if (by_rank)
        *entry = 2 * sin(M_PI / 6 * *entry);
      if (hermite && *entry != 0)
        BRINK_TRY(convert(&inputs->variable[input[j]], &hermite[j], &inputs->variable[input[i]],
                          &hermite[i], entry));
    }
  }
  int failed = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (int)n, inputs->factor, (int)n);
  for (size_t i = 0; !failed && i < n; i++)
    if (inputs->factor[i * n + i] < 1e-7)
      failed = (int)i + 1;
  if (failed)
    return BRINK_FAIL(BRINK_INVALID,
                      "the correlation matrix is not %s: the correlations of '%s' conflict with "
                      "those of the inputs before it",
                      hermite ? "attainable by these distributions under Nataf's model"
                              : "positive definite",
                      inputs->variable[input[failed - 1]].name);
  return BRINK_OK;
}

brink_status brink_inputs_correlate(brink_inputs *inputs, const double *correlation, bool by_rank) {
  const brink_variable *variable = inputs->variable + inputs->space.design;
  size_t rows = inputs->count - inputs->space.design;
  bool dependent = false;
  for (size_t i = 0; i < rows; i++)
    for (size_t j = i; j < rows; j++) {
      BRINK_TRY(check_entry(&variable[i], &variable[j], correlation[i * rows + j],
                            correlation[j * rows + i], by_rank));
      dependent |= i != j && correlation[i * rows + j] != 0;
    }
  if (!dependent)
    return BRINK_OK;
  size_t n = inputs->space.dim - inputs->space.design;
  inputs->factor = calloc(n * n, sizeof *inputs->factor);
  if (!inputs->factor)
    return BRINK_OUT_OF_MEMORY();
  BRINK_TRY(factorise(inputs, correlation, NULL, by_rank));
  if (by_rank)
    return BRINK_OK;
  series *hermite = calloc(n, sizeof *hermite);
  brink_status status =
      hermite ? factorise(inputs, correlation, hermite, false) : BRINK_OUT_OF_MEMORY();
  free(hermite);
  return status;
}
