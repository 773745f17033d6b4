#include "estimator/common/approximation.h"

#include <brink/numeric/random.h>
#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <math.h>

enum { MOST = BRINK_MOST_STARTS, DRAWS = 20000 };

void brink_plane_probabilities(const brink_design_points *found, double *beyond) {
  for (size_t i = 0; i < found->count; i++)
    beyond[i] = gsl_cdf_ugaussian_Q(found->point[i].beta);
}

/* The normals in an orthonormal basis of their span: a Cholesky factor that allows zero pivots. */
static void reduce(const brink_design_points *found, int dim, double normal[MOST][MOST]) {
  for (size_t i = 0; i < found->count; i++)
    for (size_t j = 0; j <= i; j++) {
      double rest = cblas_ddot(dim, found->point[i].normal, 1, found->point[j].normal, 1) -
                    cblas_ddot((int)j, normal[i], 1, normal[j], 1);
      normal[i][j] = i == j ? sqrt(fmax(rest, 0)) : normal[j][j] > 1e-6 ? rest / normal[j][j] : 0;
    }
}

/* The mean, beyond plane i, of one over the number of planes that a point lies beyond. Weighting
 * each plane by it gives their union (Owen, Maximov and Chertkov, "Importance sampling the union of
 * rare events with an application to power systems analysis"). */
static double own_share(const brink_host *host, const brink_design_points *found,
                        const double *beyond, double normal[MOST][MOST], size_t i) {
  int count = (int)found->count;
  brink_rng rng = host->stream(host, "union", i);
  double tail = gsl_cdf_ugaussian_Q(found->point[i].beta);
  double sum = 0;
  for (int draw = 0; draw < DRAWS; draw++) {
    double z[MOST];
    brink_random_normals(&rng, found->count, z);
    double along = gsl_cdf_ugaussian_Qinv(tail * (draw + 0.5) / DRAWS);
    cblas_daxpy(count, along - cblas_ddot(count, z, 1, normal[i], 1), normal[i], 1, z, 1);
    double planes = 1;
    for (size_t j = 0; j < found->count; j++)
      planes +=
          j != i && beyond[j] > 0 && cblas_ddot(count, z, 1, normal[j], 1) > found->point[j].beta;
    sum += 1 / planes;
  }
  return sum / DRAWS;
}

static double unite(const brink_host *host, const brink_design_points *found, const double *beyond,
                    double *part) {
  double normal[MOST][MOST] = {{0}};
  reduce(found, (int)host->space->dim, normal);
  double sum = 0;
  for (size_t i = 0; i < found->count; i++) {
    part[i] = beyond[i] * (found->count > 1 ? own_share(host, found, beyond, normal, i) : 1);
    sum += part[i];
  }
  return fmin(sum, 1);
}

static void warn(const brink_host *host, const brink_design_points *found, bool rough, double far,
                 const char *method, const char *shape) {
  if (found->count == 0)
    host->log(host, BRINK_LOG_WARNING, "%s has not converged: %s, so p means nothing; %s", method,
              found->spent ? "the budget ran out before a design point was found"
                           : "no search reached the boundary of the event",
              found->spent ? "raise the budget" : "check the event, or try the method subset");
  else if (rough)
    host->log(host, BRINK_LOG_WARNING,
              "%s has not converged: gradients lead to no design point, as at a corner or a step, "
              "and p may be far off; try the method importance or subset",
              method);
  else
    host->log(host, BRINK_LOG_WARNING,
              "%s takes the boundary for a %s, and gives no bound on the error of that; the method "
              "importance does",
              method, shape);
  if (found->count > 0 && found->spent)
    host->log(host, BRINK_LOG_WARNING,
              "the budget paid for only %zu searches, so %s may have missed a design point",
              found->searches, method);
  if (found->count > 0 && gsl_cdf_ugaussian_Q(found->return_distance) > 0.01 * far)
    host->log(host, BRINK_LOG_WARNING,
              "the boundary is crossed again within a distance of %.3g, which %s leaves out",
              found->return_distance, method);
}

void brink_approximate(const brink_host *host, const brink_limit_state *limit,
                       const brink_design_points *found, const double *beyond, const char *method,
                       const char *shape, brink_estimate *estimate) {
  if (!isnan(limit->tolerance))
    host->ignored(host, NULL, "tolerance", "FORM and SORM have no interval to narrow");
  double part[MOST];
  double far = unite(host, found, beyond, part);
  bool rough = found->count == 0;
  for (size_t i = 0; i < found->count; i++)
    rough |= found->point[i].slope == 0 && part[i] >= 0.01 * far;
  if (found->count == 0 && !isnan(found->guess))
    far = gsl_cdf_ugaussian_Q(found->guess);
  estimate->p = found->origin_inside ? 1 - far : far;
  estimate->low = rough ? 0 : estimate->p;
  estimate->high = rough ? 1 : estimate->p;
  estimate->sampling_only = true;
  estimate->converged = !rough;
  estimate->stop = found->spent ? "budget" : rough ? "stalled" : "tolerance";
  brink_describe_design_points(host, found, part, estimate);
  warn(host, found, rough, far, method, shape);
}
