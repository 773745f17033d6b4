/* What the criteria that go by labels share. They search a box: the unit cube, or in standard
 * normal coordinates the cube from -reach to reach. */
#ifndef PLUGINS_CRITERION_COMMON_BOX_H
#define PLUGINS_CRITERION_COMMON_BOX_H

#include <brink/criterion.h>
#include <brink/numeric/neighbours.h>

#define BOX_REACH_OPTION(state)                                                                    \
  {                                                                                                \
    .name = "reach", .type = BRINK_REAL, .offset = offsetof(state, reach), .initial = "4",         \
    .range = "(0, 37]",                                                                            \
    .help = "The search keeps standard normal coordinates between -reach and reach. It has no "    \
            "effect if all inputs are uniform and independent."                                    \
  }

/* Closer than this, squared, two points are the same. */
#define BOX_SAME_POINT 1e-18

typedef struct box {
  const brink_host *host;
  const brink_step *step;
  size_t dim;
  double reach;
  brink_neighbours *side[2]; /* the runs outside and inside the event; NULL if there are none */
} box;

typedef brink_status box_chooser(const box *area, void *state, double *x, brink_advice *advice);

/* As brink_criterion.choose. It explores while the runs have one label, and then calls `refine`. */
brink_status box_choose(brink_part *self, const brink_step *step, double reach, box_chooser *refine,
                        double *x, brink_advice *advice);

/* Unless `*x` is set, draws `count` uniform points, from a scrambled Sobol sequence or at random,
 * for the caller to free. */
brink_status box_draw(const box *area, brink_rng rng, bool sobol, size_t count, double **x);
void box_clamp(const box *area, double *point);
/* The inputs' density, up to a factor. */
double box_density(const box *area, const double *point);

/* The classifier's scores, on all cores. */
brink_status box_score(const box *area, size_t count, const double *x, double *score);

/* A point's squared distances to the nearest run on each side; infinite if a side has none. */
typedef struct clearance {
  double to[2];
  bool open; /* Q has not run there, and may */
} clearance;

void box_clearances(const box *area, size_t count, const double *x, clearance *out);
double clearance_least(const clearance *room);
/* Counts a point that is chosen, and has no label yet, as a run on both sides. */
void box_crowd(const box *area, const double *chosen, size_t count, const double *x,
               clearance *room);

/* Until `chosen` holds `wanted` points, adds the open one of `x` that is farthest from the runs and
 * from those before it. */
brink_status box_spread(const box *area, size_t count, const double *x, size_t wanted,
                        double *chosen, size_t *have);
/* As box_spread over fresh points of the box: the search for a class that no run has shown. */
brink_status box_explore(const box *area, size_t wanted, double *chosen, size_t *have);

#endif
