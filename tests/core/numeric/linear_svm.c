#include <brink/numeric/linear_svm.h>

#include "support/boundary.h"

enum { MOST_POINTS = 24, MOST_DIM = 30 };

typedef struct problem {
  size_t count, dim;
  const double *x, *label;
  double cost;
} problem;

static double primal(const problem *p, const double *normal, double offset) {
  double sum = brink_dot(p->dim, normal, normal) / 2;
  for (size_t i = 0; i < p->count; i++)
    sum += p->cost *
           fmax(0, 1 - p->label[i] * (brink_dot(p->dim, normal, p->x + i * p->dim) + offset));
  return sum;
}

/* The best exchange between the multipliers of i and j, which keeps the dual feasible. */
static void exchange(const problem *p, size_t i, size_t j, double *alpha, double *normal) {
  const double *xi = p->x + i * p->dim;
  const double *xj = p->x + j * p->dim;
  double slope =
      p->label[i] - p->label[j] - brink_dot(p->dim, normal, xi) + brink_dot(p->dim, normal, xj);
  double step = slope / (brink_squared_distance(p->dim, xi, xj) + 1e-12);
  step = fmin(step, p->label[i] > 0 ? p->cost - alpha[i] : alpha[i]);
  step = fmin(step, p->label[j] > 0 ? alpha[j] : p->cost - alpha[j]);
  if (step <= 0)
    return;
  alpha[i] += p->label[i] * step;
  alpha[j] -= p->label[j] * step;
  for (size_t k = 0; k < p->dim; k++)
    normal[k] += step * (xi[k] - xj[k]);
}

/* Any feasible dual value is below the optimum, so reaching the objective proves it optimal. */
static bool dual_reaches(const problem *p, double objective) {
  double alpha[MOST_POINTS] = {0};
  double normal[MOST_DIM] = {0};
  for (int sweep = 0; sweep < 200000; sweep++) {
    for (size_t pair = 0; pair < p->count * p->count; pair++)
      exchange(p, pair / p->count, pair % p->count, alpha, normal);
    double dual = -brink_dot(p->dim, normal, normal) / 2;
    for (size_t i = 0; i < p->count; i++)
      dual += alpha[i];
    if (dual >= objective * (1 - 1e-6))
      return true;
  }
  return false;
}

Test(linear_svm, closes_the_gap_to_an_independent_dual_solve) {
  const size_t dims[] = {1, 2, 3, 6, MOST_DIM};
  for (size_t d = 0; d < sizeof dims / sizeof *dims; d++) {
    bench *b = bench_open(dims[d], false, d);
    for (size_t trial = 0; trial < 60; trial++) {
      brink_rng rng = test_stream(b, trial);
      size_t count = 2 + brink_random_below(&rng, MOST_POINTS - 1);
      double *x = test_points(b, &rng, count, trial % 3 ? 0 : 2);
      double label[MOST_POINTS] = {1, -1};
      for (size_t i = 2; i < count; i++)
        label[i] = (trial % 2 ? x[i * dims[d]] : brink_random_uniform(&rng)) > 0.4 ? 1 : -1;
      problem p = {count, dims[d], x, label, pow(10, 6 * brink_random_uniform(&rng) - 3)};
      double normal[MOST_DIM];
      double offset;
      ASSERT_OK(brink_linear_svm(count, p.dim, x, label, p.cost, normal, &offset));
      cr_assert(dual_reaches(&p, primal(&p, normal, offset)), "dim %zu, trial %zu", p.dim, trial);
    }
    bench_close(b);
  }
}

Test(linear_svm, bisects_two_points_at_any_scale) {
  for (int power = -4; power <= 4; power++) {
    double apart = pow(10, power);
    double x[] = {7 + apart, 3, 7, 3};
    double normal[2];
    double offset;
    ASSERT_OK(brink_linear_svm(2, 2, x, (double[]){1, -1}, 1e10, normal, &offset));
    cr_assert(fabs(normal[0] * apart - 2) < 1e-6 && normal[1] == 0, "%d: %g", power, normal[0]);
    cr_assert(fabs(normal[0] * (7 + apart / 2) + offset) < 1e-6);
  }
}

Test(linear_svm, gives_a_constant_for_one_label) {
  double normal = 5;
  double offset;
  ASSERT_OK(brink_linear_svm(2, 1, (double[]){0, 1}, (double[]){-1, -1}, 1, &normal, &offset));
  cr_assert(normal == 0 && offset == -1);
}

Test(linear_svm, takes_the_middle_of_the_best_offsets) {
  cr_assert(brink_linear_svm_offset(3, (double[]){5, 9, -1}, (double[]){1, 1, -1}) == -2);
  cr_assert(brink_linear_svm_offset(2, (double[]){5, 9}, (double[]){1, 1}) == -4);
  cr_assert(brink_linear_svm_offset(2, (double[]){5, 9}, (double[]){-1, -1}) == -10);
}
