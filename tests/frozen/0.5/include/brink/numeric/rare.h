/* Ways into a rare event. Points named `u` are in standard normal space, whatever the working one.
 * Call these functions only where the limit state may be called. */
#ifndef BRINK_NUMERIC_RARE_H
#define BRINK_NUMERIC_RARE_H

#include <brink/estimator.h>

#ifdef __cplusplus
extern "C" {
#endif

/* As limit->margin, with points and gradients in standard normal space. */
brink_status brink_normal_margin(const brink_host *host, const brink_limit_state *limit,
                                 size_t count, const double *u, double *margin, double *gradient);

/* One run of subset simulation (Au and Beck, "Estimation of small failure probabilities in high
 * dimensions by subset simulation"). A NaN margin counts as outside the event. */
typedef struct brink_subset {
  size_t size;
  size_t count; /* points a level: at least 1, and at most `most` and the budget */
  double level; /* the share that a level aims to keep, in (0, 0.5] */
  size_t most;  /* points in all */
  /* Optional. Sees a weighted sample of the whole space, with the event's points last. */
  void (*visit)(void *context, const double *u, double margin, double weight);
  void *context;

  double p;           /* 0 if no point of the event was found */
  double variance;    /* of p, over p^2, with the correlation within and between levels */
  double freedom;     /* of that variance: the effective number of families */
  double depth;       /* the probability of the last level */
  size_t levels;      /* 1 for plain Monte Carlo */
  size_t used;        /* points in all */
  size_t independent; /* points of the first level */
  size_t missing;     /* NaN margins */
  bool cut;           /* the points ran out before the event was well sampled */
} brink_subset;

brink_status brink_subset_run(const brink_host *host, const brink_limit_state *limit,
                              brink_rng *rng, brink_subset *run);

/* Points in all directions, at radii whose tail probabilities are spread evenly on a log scale from
 * 1 down to `least`; and the density of such points over the standard normal one. */
void brink_shell_points(brink_rng *rng, size_t dim, double least, size_t count, double *u);
double brink_shell_ratio(size_t dim, double least, const double *u);

/* Seeks from `u`, by gradients, a point of the boundary that is locally nearest the origin. If
 * `found`, the margin's gradient there is in `gradient`; otherwise `u` is the last point tried. */
brink_status brink_nearest_by_gradient(const brink_host *host, const brink_limit_state *limit,
                                       double *u, double *gradient, bool *found);

/* The same search by labels alone, for steps and corners: slower and coarser. `u` starts and stays
 * on the other side than the origin, also on failure; `inside` tells if that side is the event. */
brink_status brink_nearest_by_labels(const brink_host *host, const brink_limit_state *limit,
                                     brink_rng *rng, bool inside, double *u);

#ifdef __cplusplus
}
#endif
#endif
