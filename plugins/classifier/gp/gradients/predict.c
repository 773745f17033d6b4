#include <math.h>
#include <stdlib.h>

#include <cblas.h>

#include <brink/numeric/distance.h>

#include "classifier/gp/gradients/enhanced.h"

enum { CHUNK = 256 };

/* Some points as the model sees them. */
typedef struct seen_points {
  double *y;     /* count x width; owns the memory */
  double *row;   /* count x rows: their correlations, or once solved L^-1 times those */
  double *trend; /* count; once solved, what the constant's error adds to their sd */
} seen_points;

static const gp_enhanced *model_of(gp_view view) {
  return (const gp_enhanced *)view.process->variant;
}

static bool see(gp_view view, size_t count, const double *x, seen_points *p) {
  const gp_enhanced *e = model_of(view);
  const gp_observations *seen = &e->seen;
  p->y = malloc((count * (seen->width + e->rows + 1 + seen->dim) + seen->count) * sizeof(double));
  if (!p->y)
    return false;
  p->row = p->y + count * seen->width;
  p->trend = p->row + count * e->rows;
  double *standard = p->trend + count;
  standardise_points(view.coordinates, e->form.system, count, x, standard);
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, seen->width, seen->dim, 1, standard,
              seen->dim, seen->axis, seen->dim, 0, p->y, seen->width);
  for (size_t i = 0; i < count; i++) {
    p->trend[i] = e->level + gp_observed_trend(seen, standard + i * seen->dim);
    gp_enhanced_correlations(e, p->y + i * seen->width, standard + count * seen->dim,
                             p->row + i * e->rows);
  }
  return true;
}

static void solve(const gp_enhanced *e, size_t count, const seen_points *p) {
  cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, e->rows, count, 1,
              e->lower, e->rows, p->row, e->rows);
  for (size_t i = 0; i < count; i++)
    p->trend[i] =
        (1 - brink_dot(e->rows, p->row + i * e->rows, e->constant)) / sqrt(e->information);
}

typedef struct job {
  gp_view view;
  size_t count;
  const double *x;
  double *mean, *variance;
} job;

static brink_status predict_chunk(void *context, size_t index) {
  const job *work = context;
  const gp_enhanced *e = model_of(work->view);
  size_t first = index * CHUNK, count = work->count - first < CHUNK ? work->count - first : CHUNK;
  seen_points p;
  if (!see(work->view, count, work->x + first * e->seen.dim, &p))
    return brink_no_memory(work->view.host);
  for (size_t i = 0; i < count; i++)
    work->mean[first + i] = p.trend[i] + cblas_ddot(e->rows, p.row + i * e->rows, 1, e->weight, 1);
  if (work->variance)
    solve(e, count, &p);
  for (size_t i = 0; work->variance && i < count; i++) {
    const double *v = p.row + i * e->rows;
    work->variance[first + i] =
        e->process.factor.variance *
        fmax(1 - cblas_ddot(e->rows, v, 1, v, 1) + p.trend[i] * p.trend[i], 0);
  }
  free(p.y);
  return BRINK_OK;
}

brink_status gp_enhanced_predict(gp_view view, size_t count, const double *x, double *mean,
                                 double *variance) {
  return view.host->parallel(view.host, (count + CHUNK - 1) / CHUNK, predict_chunk,
                             &(job){view, count, x, mean, variance});
}

static void combine(const gp_enhanced *e, size_t rows, const seen_points *a, size_t columns,
                    const seen_points *b, double *result) {
  size_t width = e->seen.width;
  double variance = e->process.factor.variance, scale = exp(-2 * e->form.log_range);
  for (size_t i = 0; i < rows; i++)
    for (size_t j = 0; j < columns; j++)
      result[i * columns + j] =
          scale * brink_squared_distance(width, a->y + i * width, b->y + j * width);
  gp_correlate(e->form.kernel, rows * columns, result, NULL);
  cblas_dger(CblasRowMajor, rows, columns, 1, a->trend, 1, b->trend, 1, result, columns);
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, rows, columns, e->rows, -variance, a->row,
              e->rows, b->row, e->rows, variance, result, columns);
}

brink_status gp_enhanced_covariance(gp_view view, size_t rows, const double *a, size_t columns,
                                    const double *b, double *covariance) {
  bool same = a == b && rows == columns;
  seen_points left = {0}, right = {0};
  bool ready = see(view, rows, a, &left) && (same || see(view, columns, b, &right));
  if (ready) {
    solve(model_of(view), rows, &left);
    if (!same)
      solve(model_of(view), columns, &right);
    combine(model_of(view), rows, &left, columns, same ? &left : &right, covariance);
  }
  free(left.y);
  free(right.y);
  return ready ? BRINK_OK : brink_no_memory(view.host);
}
