#include "criterion/common/qsi/outcomes.h"

#include <brink/numeric/random.h>
#include <brink/numeric/sobol.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_integration.h>
#include <math.h>
#include <stdlib.h>

double *outcomes_normals(question *q, size_t count, size_t dim) {
  double *normal = TAKE(&q->memory, count * dim, double);
  if (normal && dim > BRINK_SOBOL_DIMENSIONS) {
    brink_random_normals(&q->rng, count * dim, normal);
    return normal;
  }
  brink_sobol *sobol = normal ? brink_sobol_new(dim, &q->rng) : NULL;
  if (!sobol)
    return NULL;
  brink_sobol_points(sobol, 0, count, normal);
  free(sobol);
  for (size_t i = 0; i < count * dim; i++)
    normal[i] = fmax(-6, fmin(gsl_cdf_ugaussian_Pinv(normal[i]), 6));
  return normal;
}

static bool gauss_hermite(size_t nodes, outcomes *outcomes) {
  gsl_integration_fixed_workspace *rule =
      gsl_integration_fixed_alloc(gsl_integration_fixed_hermite, nodes, 0, 0.5, 0, 0);
  if (!rule)
    return false;
  double total = 0;
  for (size_t i = 0; i < nodes; i++) {
    double weight = gsl_integration_fixed_weights(rule)[i] / sqrt(2 * M_PI);
    if (weight >= 1e-4) {
      outcomes->node[outcomes->count] = gsl_integration_fixed_nodes(rule)[i];
      outcomes->weight[outcomes->count++] = weight;
      total += weight;
    }
  }
  for (size_t i = 0; i < outcomes->count; i++)
    outcomes->weight[i] /= total;
  gsl_integration_fixed_free(rule);
  return true;
}

brink_status outcomes_new(question *q, size_t nodes, outcomes *outcomes) {
  bool several = q->outputs > 1;
  outcomes->count = several ? 2 * nodes : 0;
  outcomes->weight = TAKE(&q->memory, 2 * nodes, double);
  outcomes->node =
      several ? outcomes_normals(q, 2 * nodes, q->outputs) : TAKE(&q->memory, nodes, double);
  if (!outcomes->node || !outcomes->weight || (!several && !gauss_hermite(nodes, outcomes)))
    return brink_no_memory(q->host);
  for (size_t i = 0; several && i < outcomes->count; i++)
    outcomes->weight[i] = 1 / (double)outcomes->count;
  return BRINK_OK;
}
