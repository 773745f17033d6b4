/* Joint draws, by a pivoted Cholesky factor: the covariance of close points is singular. */
#include "classifier/gp/process/predict.h"

#include <math.h>
#include <stdlib.h>

#include <cblas.h>
#include <lapacke.h>

#include <brink/numeric/random.h>

/* Overwrites the upper triangle with U, where U'U is the covariance in the pivots' order, and gives
 * the number of its rows that count. The rest is rounding noise, or too small to matter. */
static size_t factorise(size_t count, double prior_variance, double *covariance, lapack_int *pivot,
                        double *work) {
  double largest = 0;
  for (size_t i = 0; i < count; i++) {
    largest = fmax(largest, covariance[i * count + i]);
    pivot[i] = (lapack_int)i + 1;
  }
  double negligible = fmax(1e-9 * largest, 1e-14 * prior_variance);
  lapack_int rank = 0;
  if (largest > negligible)
    LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'L', count, covariance, count, pivot, &rank, negligible,
                        work);
  return rank;
}

/* Writes U' times standard normals, count x paths. */
static void colour(size_t count, size_t rank, const double *upper, size_t paths, brink_rng *rng,
                   double *noise) {
  brink_random_normals(rng, rank * paths, noise);
  if (rank && rank < count)
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, count - rank, paths, rank, 1, upper + rank,
                count, noise, paths, 0, noise + rank * paths, paths);
  cblas_dtrmm(CblasRowMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, rank, paths, 1, upper,
              count, noise, paths);
}

brink_status gp_paths(gp_view view, size_t count, const double *x, size_t paths, brink_rng *rng,
                      double *draws) {
  if (!count || !paths)
    return BRINK_OK;
  double *covariance = calloc(count * (count + paths + 3), sizeof *covariance);
  lapack_int *pivot = malloc(count * sizeof *pivot);
  if (!covariance || !pivot) {
    free(covariance);
    free(pivot);
    return brink_no_memory(view.host);
  }
  double *noise = covariance + count * count, *mean = noise + count * paths;
  brink_status status = gp_predict(view, count, x, mean, NULL);
  if (status == BRINK_OK)
    status = gp_covariance(view, count, x, count, x, covariance);
  if (status == BRINK_OK) {
    size_t rank = factorise(count, view.process->factor.variance, covariance, pivot, mean + count);
    colour(count, rank, covariance, paths, rng, noise);
    for (size_t i = 0; i < count; i++) {
      size_t point = (size_t)pivot[i] - 1;
#pragma omp simd
      for (size_t path = 0; path < paths; path++)
        draws[point * paths + path] = mean[point] + noise[i * paths + path];
    }
  }
  free(covariance);
  free(pivot);
  return status;
}
