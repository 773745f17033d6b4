/* One input's distribution: a family with its parameters, perhaps truncated. */
#ifndef BRINK_INPUTS_LAW_H
#define BRINK_INPUTS_LAW_H

#include "inputs/inputs.h"

typedef struct brink_law brink_law;

/* The untruncated law, in physical units. `tail` and `density` see only points inside the support,
 * and `quantile` only p in (0, 1). */
typedef struct brink_family {
  double (*tail)(const brink_law *law, double x, bool upper);
  double (*quantile)(const brink_law *law, double p, bool upper);
  double (*density)(const brink_law *law, double x);
  /* The probability of exactly x, which the lower tail includes. NULL for a continuous law. */
  double (*atom)(const brink_law *law, double x);
} brink_family;

typedef struct brink_law_row {
  double value, mass;
  double tail[2];      /* the probability up to the value, and beyond it */
  double score, slope; /* of an interpolated law: the normal score, and dx/dz there */
} brink_law_row;

/* The families for which the maps have shortcuts. */
extern const brink_family brink_uniform_family, brink_normal_family, brink_lognormal_family;

struct brink_law {
  const brink_family *family; /* NULL for a constant, whose value is `mean` */
  double location, scale;     /* the scale may be negative */
  double a, b;                /* shapes, as the family's file defines them */
  double min, max;            /* the support before truncation */
  double mean, sd;            /* after truncation; NaN or infinite where there is none */
  bool truncated;
  double end[2];        /* the support: lower, upper */
  double beyond[2];     /* the family's probability outside each end */
  double within[2];     /* its complement, kept for its digits */
  double mass;          /* the family's probability between the ends */
  brink_law *base;      /* owned: the law that this one is made from, or NULL */
  brink_law_row *table; /* owned, or NULL */
  size_t rows;
};

/* Frees what it owns, even if its making failed. */
void brink_law_clear(brink_law *law);

/* Ends the making of a law. The bounds may be infinite. The moments stay as they were. */
brink_status brink_law_truncate(brink_law *law, double lower, double upper);

void brink_law_integrate_moments(brink_law *law);

/* P(X <= x), or with `upper` P(X > x). These take any x. */
double brink_law_tail(const brink_law *law, double x, bool upper);
double brink_law_density(const brink_law *law, double x);
double brink_law_atom(const brink_law *law, double x);
double brink_law_quantile(const brink_law *law, double p, bool upper);
/* The value with the rank of a standard normal z, the inverse, and dx/dz. All are finite. */
double brink_law_from_normal(const brink_law *law, double z);
double brink_law_to_normal(const brink_law *law, double x);
double brink_law_slope(const brink_law *law, double z);

#endif
