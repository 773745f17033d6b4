#include "posterior/paths.h"

#include <math.h>
#include <stdlib.h>

#include <cblas.h>
#include <lapacke.h>

#include <brink/numeric/random.h>

/* The factor leaves out this share of a point's variance, at most. */
static const double LEFT_OUT = 1e-6;

typedef struct factor {
  size_t count, rank;
  double *mean, *sd, *work; /* count, count and 2 x count */
  double *lower;            /* count x count, by columns; row i is for the point pivot[i] - 1 */
  lapack_int *pivot;
} factor;

/* Close points make the matrix singular, hence the pivots. The correlations are factorised, so that
 * a point whose variance is small keeps it. */
static void factorise(factor *f) {
  size_t count = f->count;
  lapack_int rank = 0;
  for (size_t i = 0; i < count; i++)
    f->sd[i] = sqrt(fmax(f->lower[i * (count + 1)], 0));
  for (size_t i = 0; i < count * count; i++) {
    double product = f->sd[i / count] * f->sd[i % count];
    f->lower[i] = product > 0 ? fmax(-1, fmin(f->lower[i] / product, 1)) : 0;
  }
  LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'L', count, f->lower, count, f->pivot, &rank, LEFT_OUT,
                      f->work);
  f->rank = (size_t)rank;
}

static void draw(const factor *f, size_t paths, const double *normals, double *draws) {
  for (size_t i = 0; i < f->count; i++) {
    size_t point = (size_t)f->pivot[i] - 1;
    double *row = draws + point * paths;
    for (size_t path = 0; path < paths; path++)
      row[path] = f->mean[point];
    cblas_dgemv(CblasRowMajor, CblasTrans, i < f->rank ? i + 1 : f->rank, paths, f->sd[point],
                normals, paths, f->lower + i, f->count, 1, row, 1);
  }
}

brink_status paths_from_covariance(const brink_part *classifier, const brink_latents *table,
                                   size_t latent, size_t count, const double *x, size_t paths,
                                   brink_rng *rng, double *draws) {
  if (!count || !paths)
    return BRINK_OK;
  factor f = {count, .mean = malloc(count * (4 + count + paths) * sizeof(double)),
              .pivot = malloc(count * sizeof(lapack_int))};
  brink_status status = f.mean && f.pivot
                            ? table->predict(classifier, latent, count, x, f.mean, NULL)
                            : brink_no_memory(classifier->host);
  if (status == BRINK_OK) {
    f.sd = f.mean + count;
    f.work = f.sd + count;
    f.lower = f.work + 2 * count;
    status = table->covariance(classifier, latent, count, x, count, x, f.lower);
  }
  if (status == BRINK_OK) {
    double *normals = f.lower + count * count;
    factorise(&f);
    brink_random_normals(rng, f.rank * paths, normals);
    draw(&f, paths, normals, draws);
  }
  free(f.mean);
  free(f.pivot);
  return status;
}
