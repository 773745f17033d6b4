/* The standard normal, gamma and beta laws, to full relative accuracy in either tail. GSL's own
 * gamma and beta quantiles fail for small shapes. */
#ifndef BRINK_INPUTS_SPECIAL_H
#define BRINK_INPUTS_SPECIAL_H

#include <math.h>
#include <stdbool.h>

static inline double brink_normal_below(double z) {
  return 0.5 * erfc(-z * M_SQRT1_2);
}

static inline double brink_normal_density(double z) {
  return 0.3989422804014327 * exp(-0.5 * z * z);
}

/* One law serves three families. With a finite `b` it is that of t = log(x / (1 - x)) - log(a / b)
 * for a beta variable x, and with b = INFINITY that of t = log(x / a) for a gamma variable. */
double brink_shaped_density(double a, double b, double t);
double brink_shaped_tail(double a, double b, double t, bool upper);
double brink_shaped_quantile(double a, double b, double p, bool upper);

#endif
