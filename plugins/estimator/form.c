/* The first-order reliability method: the union of the half-spaces at the design points. */
#include <brink/numeric/random.h>
#include <brink/numeric/rare.h>
#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

#include "estimator/common/approximation.h"

enum { PROBES = 16 };

typedef struct form {
  int64_t starts;
} form;

static const brink_option options[] = {BRINK_STARTS_OPTION(form), {0}};

/* Margins at typical points of the nearest plane tell how far the boundary is from it there, and so
 * give a rough second estimate. Where the two differ much, the interval spans both. */
static brink_status test_plane(const brink_host *host, const brink_limit_state *limit,
                               const brink_design_points *found, brink_estimate *estimate) {
  const brink_design_point *point = found->point;
  int dim = (int)host->space->dim;
  if (!estimate->converged || dim == 1 || point->slope == 0 ||
      limit->remaining(limit, false) < PROBES)
    return BRINK_OK;
  double *u = calloc(PROBES * (size_t)dim, sizeof *u);
  if (!u)
    return brink_no_memory(host);
  brink_rng rng = host->stream(host, "form", 0);
  brink_random_normals(&rng, PROBES * (size_t)dim, u);
  for (int i = 0; i < PROBES; i++)
    cblas_daxpy(dim, point->beta - cblas_ddot(dim, u + i * dim, 1, point->normal, 1), point->normal,
                1, u + i * dim, 1);
  double margin[PROBES];
  brink_status status = brink_normal_margin(host, limit, PROBES, u, margin, NULL);
  free(u);
  BRINK_TRY(status);
  double distance = found->origin_inside ? -point->beta : point->beta;
  double plane = gsl_cdf_ugaussian_Q(distance);
  double probed = 0;
  for (int i = 0; i < PROBES; i++)
    probed +=
        gsl_cdf_ugaussian_Q(distance - (isnan(margin[i]) ? 0 : margin[i] / point->slope)) / PROBES;
  /* Probes may also land beyond the other planes, which the estimate already counts. */
  double second = probed < plane      ? estimate->p * probed / plane
                  : found->count == 1 ? probed
                                      : estimate->p;
  if (second > estimate->p / 2 && second < 2 * estimate->p)
    return BRINK_OK;
  estimate->low = fmin(estimate->low, second);
  estimate->high = fmin(fmax(estimate->high, second), 1);
  estimate->converged = false;
  estimate->stop = "curvature";
  host->log(host, BRINK_LOG_WARNING,
            "the boundary is far from FORM's plane, and p may be far off: %d points on the plane "
            "suggest %.1g",
            PROBES, second);
  return BRINK_OK;
}

static brink_status estimate(brink_part *self, const brink_limit_state *limit,
                             brink_estimate *estimate) {
  const form *state = self->state;
  brink_design_points found;
  brink_status status =
      brink_find_design_points(self->host, limit, (size_t)state->starts, 0, &found);
  if (status == BRINK_OK) {
    double beyond[BRINK_MOST_STARTS];
    brink_plane_probabilities(&found, beyond);
    brink_approximate(self->host, limit, &found, beyond, "FORM", "plane", estimate);
    status = test_plane(self->host, limit, &found, estimate);
  }
  free(found.memory);
  return status;
}

static const brink_estimator methods = {.size = sizeof methods, .estimate = estimate};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "estimator",
    .name = "form",
    .summary = "The first-order reliability method: a plane at each design point",
    .citation = "Hasofer and Lind, \"Exact and invariant second-moment code format\"",
    .options = options,
    .state_size = sizeof(form),
    .methods = &methods};
