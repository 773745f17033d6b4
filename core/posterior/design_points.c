#include "posterior/design_points.h"

#include <math.h>
#include <string.h>

#include <cblas.h>

#include <brink/numeric/distance.h>

#include "posterior/subset.h"

/* They are only the centres of a proposal, so a few steps will do. */
enum { MOST_STEPS = 6 };
/* In sds: the step of the differences, a move that ends the search, the longest one, and how far
 * past its boundary a point is put. */
static const double DIFFERENCE = 0.05, SETTLED = 0.1, STRIDE = 4, PAST = 0.2;

/* Hasofer and Lind's step. `probe` has room for dim + 1 points. Gives the length of the move, which
 * is not finite where the mean is flat. */
static brink_status step(const event_posterior *b, size_t latent, const particles *probe, double *z,
                         double *length) {
  size_t dim = b->dim;
  double *slope = probe->mean;
  for (size_t i = 0; i <= dim; i++)
    for (size_t k = 0; k < dim; k++)
      probe->z[i * dim + k] = z[k] + (i == k) * DIFFERENCE;
  b->host->space->from_normal(b->host->space, dim + 1, probe->z, probe->x);
  BRINK_TRY(latent_predict(&b->model, latent, dim + 1, probe->x, slope, NULL));
  double margin = posterior_margin(b, latent, slope[dim]);
  for (size_t k = 0; k < dim; k++)
    slope[k] = (posterior_margin(b, latent, slope[k]) - margin) / DIFFERENCE;
  cblas_dscal(dim, (brink_dot(dim, slope, z) - margin) / brink_dot(dim, slope, slope), slope, 1);
  cblas_daxpy(dim, -1, z, 1, slope, 1);
  *length = sqrt(brink_dot(dim, slope, slope));
  if (isfinite(*length))
    cblas_daxpy(dim, STRIDE / fmax(*length, STRIDE), slope, 1, z, 1);
  return BRINK_OK;
}

static brink_status search(const event_posterior *b, const particles *probe, particles *found) {
  size_t dim = b->dim;
  for (size_t k = 0; k < b->latents; k++) {
    double *z = memset(found->z + k * dim, 0, dim * sizeof *z), moved = 2 * SETTLED;
    for (size_t i = 0; i < MOST_STEPS && moved > SETTLED && isfinite(moved); i++)
      BRINK_TRY(step(b, k, probe, z, &moved));
    double distance = sqrt(brink_dot(dim, z, z));
    found->weight[k] = distance > PAST ? erfc(distance * M_SQRT1_2) / 2 : 0;
    cblas_dscal(dim, 1 + PAST / fmax(distance, PAST), z, 1);
  }
  BRINK_TRY(posterior_assess(b, found, false));
  found->count = 0;
  for (size_t k = 0; k < b->latents; k++)
    if (found->depth[k] >= 0 && found->weight[k] >= LEAST_PROBABILITY)
      particles_copy(b, found, k, found, found->count++);
  return BRINK_OK;
}

brink_status find_design_points(const event_posterior *b, particles *found) {
  if (b->latents < 2)
    return BRINK_OK;
  particles probe = {0};
  brink_status status = particles_resize(b, &probe, b->dim + 1);
  if (status == BRINK_OK)
    status = particles_resize(b, found, b->latents);
  if (status == BRINK_OK)
    status = search(b, &probe, found);
  particles_clear(&probe);
  return status;
}
