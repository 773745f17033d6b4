/* A small problem whose posterior is known from STK 2.7.0 and numpy, which agree on every digit. */
#ifndef TESTS_GP_ORACLE_H
#define TESTS_GP_ORACLE_H

#include <math.h>

#include <brink/posterior.h>

#include "support/bench.h"

#define ASSERT_NEAR(got, wanted, tolerance)                                                        \
  cr_assert(fabs((got) - (wanted)) <= (tolerance), "got %.13g, wanted %.13g", (double)(got),       \
            (double)(wanted))

#define ORACLE_GP                                                                                  \
  "gp(kernel = matern52, trend = constant, range = [0.6, 0.9], variance = 2, nugget = 0"

static const double oracle_x[] = {0.1, 0.2, 0.3, 0.9, 0.5, 0.5, 0.7, 0.1,
                                  0.9, 0.7, 0.2, 0.6, 0.8, 0.4, 0.6, 0.8};
static const double oracle_z[] = {1.2, -0.4, 0.3, 2.1, -1.0, 0.5, 0.9, -0.7};
static const double oracle_points[] = {0.4, 0.3, 0.65, 0.6, 1, 1};

static inline const brink_posterior *posterior_of(const brink_part *part) {
  return brink_extension(part, BRINK_POSTERIOR);
}

static inline brink_part *fitted(bench *b, const char *text, const brink_data *data) {
  brink_part *part = bench_part(b, "classifier", text);
  ASSERT_OK(brink_fit(part, data));
  return part;
}

#endif
