#include "classifier/ppsvmg/patch.h"

#include <stdlib.h>

#include "support/boundary.h"

enum { MOST_RUNS = 16, DIM = 3 };

typedef struct split {
  const patch *patch;
  double v[DIM], u[DIM];
  double beta, kappa;
} split;

static double height(const split *s, double theta, size_t i) {
  const double *z = s->patch->z + i * DIM;
  return brink_dot(DIM, s->v, z) + theta * brink_dot(DIM, s->u, z);
}

static double objective(const split *s, double theta, double offset) {
  double across = brink_dot(DIM, s->u, s->u);
  double rho = across / (across + brink_dot(DIM, s->v, s->v));
  double sum = across * theta * theta / 2 + s->kappa * rho * theta;
  for (size_t i = 0; i < s->patch->count; i++)
    sum += s->beta * fmax(0, 1 - s->patch->label[i] * (height(s, theta, i) + offset));
  return sum;
}

/* At some optimum a run i lies on its margin, which fixes the offset as a function of theta. Along
 * that line the objective is one parabola between the kinks of the other runs, so try each kink and
 * each parabola's lowest point. */
static double least_objective(const split *s) {
  const patch *p = s->patch;
  double least = INFINITY;
  for (size_t i = 0; i < p->count; i++) {
    double kink[MOST_RUNS + 2] = {0, 1};
    size_t kinks = 2;
    for (size_t j = 0; j < p->count; j++) {
      double gap = height(s, 0, j) - height(s, 0, i);
      double theta = (p->label[j] - p->label[i] - gap) / (height(s, 1, j) - height(s, 1, i) - gap);
      if (theta > 0 && theta < 1)
        kink[kinks++] = theta;
    }
    for (size_t a = 0; a < kinks * kinks; a++) {
      double from = kink[a / kinks];
      double to = kink[a % kinks];
      double at_from = objective(s, from, p->label[i] - height(s, from, i));
      double at_to = objective(s, to, p->label[i] - height(s, to, i));
      double lowest =
          (from + to) / 2 - (at_to - at_from) / (to - from) / brink_dot(DIM, s->u, s->u);
      double theta = fmin(1, fmax(0, lowest));
      least = fmin(least, fmin(at_from, objective(s, theta, p->label[i] - height(s, theta, i))));
    }
  }
  return least;
}

Test(patch, the_penalised_objective_equals_an_exhaustive_solve) {
  for (seeds s = seeds_until(1, 0.05); seeds_next(&s);) {
    bench *b = bench_open(DIM, false, s.seed);
    size_t interior = 0;
    for (size_t trial = 0; trial < 1000; trial++) {
      brink_rng rng = test_stream(b, trial);
      size_t count = 4 + brink_random_below(&rng, MOST_RUNS - 3);
      size_t row[MOST_RUNS];
      brink_random_order(&rng, count, row);
      double *x = test_points(b, &rng, count, 0);
      for (size_t i = 0; i < count * DIM; i++)
        x[i] *= 0.4 + 0.1 * (double)(i % DIM); /* one corner, where the ball is nearly a plane */
      patch *p = patch_new(ball_data(b, count, x), count, row);
      split s = {p, .beta = pow(10, (double)(trial % 3) - 1), .kappa = 0.3 * (double)(trial % 40)};
      ASSERT_OK(patch_fit_plain(p, s.beta));
      double length = brink_dot(DIM, p->plain, p->direction);
      double w[DIM];
      double offset;
      patch_penalise(p, s.beta, s.kappa, w, &offset);
      offset += brink_dot(DIM, w, p->mean);
      for (size_t k = 0; k < DIM; k++) {
        w[k] *= p->scale[k];
        s.v[k] = length * p->direction[k];
        s.u[k] = p->plain[k] - s.v[k];
      }
      if (length > 1e-3) {
        double theta = brink_dot(DIM, w, s.u) / brink_dot(DIM, s.u, s.u);
        for (size_t k = 0; k < DIM; k++)
          cr_assert(fabs(w[k] - s.v[k] - theta * s.u[k]) < 1e-9);
        double least = least_objective(&s);
        cr_assert(fabs(objective(&s, theta, offset) - least) < 1e-7 * (1 + least), "%zu", trial);
        interior += theta > 0.01 && theta < 0.99;
      }
      free(p);
    }
    seeds_want(&s, interior >= 50, "only %zu optima were between the ends", interior);
    bench_close(b);
  }
}
