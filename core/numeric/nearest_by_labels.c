/* A random search on shrinking spheres for the boundary's point nearest the origin. */
#include <brink/numeric/random.h>
#include <brink/numeric/rare.h>

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PROBES = 24, MOST_ROUNDS = 80 };

typedef struct probing {
  const brink_host *host;
  const brink_limit_state *limit;
  bool inside;
  int dim;
  double *u, *points;
} probing;

static bool is_far(const probing *p, double margin) {
  return p->inside ? margin >= 0 : margin < 0;
}

/* Takes `point` for u if it lies on the far side. */
static brink_status try_point(const probing *p, const double *point, bool *far) {
  double margin;
  BRINK_TRY(brink_normal_margin(p->host, p->limit, 1, point, &margin, NULL));
  *far = is_far(p, margin);
  if (*far)
    cblas_dcopy(p->dim, point, 1, p->u, 1);
  return BRINK_OK;
}

/* Moves u along its ray to the boundary, by shares that double and then halve. */
static brink_status pull_in(const probing *p, double share) {
  bool growing = true;
  for (int round = 0; round < 40 && share > 1e-4; round++) {
    bool far;
    for (int k = 0; k < p->dim; k++)
      p->points[k] = p->u[k] * (1 - share);
    BRINK_TRY(try_point(p, p->points, &far));
    growing &= far;
    share = growing ? fmin(2 * share, 0.5) : share / 2;
  }
  return BRINK_OK;
}

static void set_length(const probing *p, double *point, double length) {
  cblas_dscal(p->dim, length / cblas_dnrm2(p->dim, point, 1), point, 1);
}

/* Probes a slightly smaller sphere around u, and moves to the middle of the probes that cross. */
static brink_status probe(const probing *p, brink_rng *rng, double angle, int *crossed) {
  double radius = cblas_dnrm2(p->dim, p->u, 1) * (1 - 2e-4);
  double margin[PROBES];
  double *middle = p->points + PROBES * p->dim;
  brink_random_normals(rng, PROBES * (size_t)p->dim, p->points);
  for (int i = 0; i < PROBES; i++) {
    double *point = p->points + i * p->dim;
    set_length(p, point, angle * radius);
    cblas_daxpy(p->dim, 1, p->u, 1, point, 1);
    set_length(p, point, radius);
  }
  BRINK_TRY(brink_normal_margin(p->host, p->limit, PROBES, p->points, margin, NULL));
  memset(middle, 0, (size_t)p->dim * sizeof *middle);
  *crossed = 0;
  for (int i = 0; i < PROBES; i++)
    if (is_far(p, margin[i])) {
      cblas_dcopy(p->dim, p->points + i * p->dim, 1, p->u, 1);
      cblas_daxpy(p->dim, 1, p->u, 1, middle, 1);
      ++*crossed;
    }
  if (*crossed < 2)
    return BRINK_OK;
  bool far;
  set_length(p, middle, radius);
  return try_point(p, middle, &far);
}

static brink_status creep(const probing *p, brink_rng *rng) {
  double angle = 0.5;
  BRINK_TRY(pull_in(p, 0.5));
  for (int round = 0; round < MOST_ROUNDS && angle > 0.01; round++) {
    if (cblas_dnrm2(p->dim, p->u, 1) < 1e-6)
      break;
    int crossed;
    BRINK_TRY(probe(p, rng, angle, &crossed));
    if (crossed > 0)
      BRINK_TRY(pull_in(p, angle * angle / 4 + 2e-4));
    angle = fmin(angle * (crossed == 0 ? 0.6 : crossed < PROBES / 4 ? 0.9 : 1.4), 1);
  }
  return BRINK_OK;
}

brink_status brink_nearest_by_labels(const brink_host *host, const brink_limit_state *limit,
                                     brink_rng *rng, bool inside, double *u) {
  size_t dim = host->space->dim;
  probing p = {host, limit, inside, (int)dim, u, calloc((PROBES + 1) * dim + 1, sizeof(double))};
  if (!p.points)
    return brink_no_memory(host);
  brink_status status = creep(&p, rng);
  free(p.points);
  return status;
}
