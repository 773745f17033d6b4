/* A kernel whose axes are not the inputs, fitted to a field's principal components together.
 *
 * A history under a random load depends on a few mixtures of many inputs. One output would not tell
 * which from the runs at hand, but several components do. */
#ifndef PLUGINS_GP_METRIC_H
#define PLUGINS_GP_METRIC_H

#include "classifier/gp/field/components.h"
#include "classifier/gp/process/process.h"

enum { GP_METRIC_COMPONENTS = 4 };

/* The leading components, which it is fitted to. */
static inline size_t gp_metric_components(const gp_components *c) {
  return c->rank < GP_METRIC_COMPONENTS ? c->rank : GP_METRIC_COMPONENTS;
}

typedef struct gp_metric {
  double *rotation;  /* dim x dim: orthonormal axes in standardised working coordinates */
  double *log_range; /* dim, after it in memory; NULL while there is no metric */
  size_t fitted;     /* the size of the data at the last fit */
} gp_metric;

/* Fits a zeroed or fitted metric to the task's runs. Returns false without memory. The
 * caller frees metric->rotation. */
bool gp_metric_fit(gp_metric *metric, const gp_task *task, const gp_components *c);

/* The form that the metric was fitted for, and its theta. */
gp_form gp_metric_form(const gp_metric *metric, size_t dim, double *theta);

#endif
