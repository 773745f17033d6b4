/* A gate's posterior at points. */
#include <math.h>
#include <stdlib.h>

#include <cblas.h>

#include <brink/numeric/distance.h>
#include <brink/numeric/random.h>

#include "posterior/gate.h"
#include "posterior/gate_features.h"

enum { BLOCK = 256 };

/* Writes the means, and each point's loadings on `rank` standard normals. Either may be NULL. */
static brink_status project(const gate_model *gate, size_t count, const double *x, double *mean,
                            double *loading) {
  size_t width = gate->width;
  double *features = gate_new_features(gate->coordinates, gate->anchor, count, x);
  if (!features)
    return brink_no_memory(gate->host);
  for (size_t i = 0; mean && i < count; i++)
    mean[i] = cblas_ddot(width, features + i * width, 1, gate->mean, 1) - 1;
  if (loading && count)
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, gate->rank, width, 1, features,
                width, gate->factor, width, 0, loading, gate->rank);
  free(features);
  return BRINK_OK;
}

brink_status gate_predict(const gate_model *gate, size_t count, const double *x, double *mean,
                          double *variance) {
  size_t rank = gate->rank, dim = gate->coordinates->space->dim;
  double *loading = malloc(BLOCK * rank * sizeof *loading);
  brink_status status = loading ? BRINK_OK : brink_no_memory(gate->host);
  for (size_t first = 0; status == BRINK_OK && first < count; first += BLOCK) {
    size_t rows = count - first < BLOCK ? count - first : BLOCK;
    status = project(gate, rows, x + first * dim, mean + first, variance ? loading : NULL);
    for (size_t i = 0; status == BRINK_OK && variance && i < rows; i++)
      variance[first + i] =
          gate->blur + cblas_ddot(rank, loading + i * rank, 1, loading + i * rank, 1);
  }
  free(loading);
  return status;
}

/* The blur is left out: it is shared by no two points. */
brink_status gate_covariance(const gate_model *gate, size_t rows, const double *a, size_t columns,
                             const double *b, double *covariance) {
  size_t rank = gate->rank;
  double *left = malloc(((rows + columns) * rank + 1) * sizeof *left);
  if (!left)
    return brink_no_memory(gate->host);
  brink_status status = project(gate, rows, a, NULL, left);
  if (status == BRINK_OK)
    status = project(gate, columns, b, NULL, left + rows * rank);
  if (status == BRINK_OK && rows && columns)
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, rows, columns, rank, 1, left, rank,
                left + rows * rank, rank, 0, covariance, columns);
  free(left);
  return status;
}

brink_status gate_paths(const gate_model *gate, size_t count, const double *x, size_t paths,
                        brink_rng *rng, double *draws) {
  size_t rank = gate->rank;
  double *mean = malloc((count + (count + paths) * rank + 1) * sizeof *mean);
  if (!mean)
    return brink_no_memory(gate->host);
  double *loading = mean + count, *normal = loading + count * rank;
  brink_status status = project(gate, count, x, mean, loading);
  if (status == BRINK_OK && count && paths) {
    brink_random_normals(rng, rank * paths, normal);
    brink_random_normals(rng, count * paths, draws);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, count, paths, rank, 1, loading, rank,
                normal, paths, sqrt(gate->blur), draws, paths);
    for (size_t i = 0; i < count * paths; i++)
      draws[i] += mean[i / paths];
  }
  free(mean);
  return status;
}
