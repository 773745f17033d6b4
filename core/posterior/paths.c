/* By a pivoted Cholesky factor: the covariance of close points is singular. */
#include "posterior/paths.h"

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

bool draw_paths(size_t count, double *moments, double prior_variance, size_t paths, brink_rng *rng,
                double *draws) {
  double *noise = calloc(count * (paths + 2), sizeof *noise), *covariance = moments + count;
  lapack_int *pivot = malloc(count * sizeof *pivot);
  bool ready = noise && pivot;
  if (ready)
    colour(count, factorise(count, prior_variance, covariance, pivot, noise + count * paths),
           covariance, paths, rng, noise);
  for (size_t i = 0; ready && i < count; i++) {
    size_t point = (size_t)pivot[i] - 1;
#pragma omp simd
    for (size_t path = 0; path < paths; path++)
      draws[point * paths + path] = moments[point] + noise[i * paths + path];
  }
  free(noise);
  free(pivot);
  return ready;
}

brink_status paths_from_covariance(const brink_part *classifier, const brink_latents *table,
                                   size_t latent, size_t count, const double *x, size_t paths,
                                   brink_rng *rng, double *draws) {
  if (!count || !paths)
    return BRINK_OK;
  double *moments = calloc(count * (count + 1), sizeof *moments);
  brink_status status = moments ? table->predict(classifier, latent, count, x, moments, NULL)
                                : brink_no_memory(classifier->host);
  if (status == BRINK_OK)
    status = table->covariance(classifier, latent, count, x, count, x, moments + count);
  if (status == BRINK_OK && !draw_paths(count, moments, 0, paths, rng, draws))
    status = brink_no_memory(classifier->host);
  free(moments);
  return status;
}
