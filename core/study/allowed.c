/* Where a criterion may ask for runs, once some have given no value. */
#include <math.h>

#include <brink/numeric/distance.h>

#include "study/study.h"

/* A criterion is drawn to what it cannot see, and would bisect its way along the edge of the
 * no-value region. So a point must be clearly nearer to a run with a value: by this factor, in
 * squared distance. */
static const double clearance = 2;

static double nearest(size_t dim, const double *point, size_t count, const double *x) {
  double least = INFINITY;
  for (size_t i = 0; i < count; i++) {
    double sum = brink_squared_distance(dim, point, x + i * dim);
    least = sum < least ? sum : least;
  }
  return least;
}

void brink_value_expected(const brink_study *study, size_t count, const double *x, bool *allowed) {
  const brink_data *data = brink_evaluator_data(study->evaluator);
  const double *failed;
  size_t failures = brink_evaluator_no_value(study->evaluator, &failed);
  size_t dim = data->dim;
  double factor = pow(clearance, fmin(1, 2.0 / (double)dim)); /* distances concentrate */
  for (size_t i = 0; i < count; i++)
    allowed[i] = nearest(dim, x + i * dim, failures, failed) >
                 factor * nearest(dim, x + i * dim, data->count, data->x);
}
