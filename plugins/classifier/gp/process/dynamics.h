/* An equation of motion for outputs that are the equal time steps of one history. It is a nonlinear
 * autoregressive model (NARX), and a field's trend:
 *
 *   y[t] = y[t-1] + v[t-1] + load[t] . (1, gain(x) x)
 *          + the sum of multiplier(x) coefficient . features[t-1]
 *
 * v is the last change of y. The load is linear in the inputs, and free at each step. The features
 * are y, v, their distances from knots, and stop operators of y, whose sum is the hysteresis of
 * Prandtl and Ishlinskii. The multipliers let a few inputs act as parameters, such as a stiffness
 * or, through the gain, an intensity. */
#ifndef PLUGINS_GP_DYNAMICS_H
#define PLUGINS_GP_DYNAMICS_H

#include <stdbool.h>
#include <stddef.h>

enum { GP_STOPS = 12, GP_Y_KNOTS = 12, GP_V_KNOTS = 6, GP_MOST_MULTIPLIERS = 6 };
/* The rows of a set's features. */
enum {
  GP_POSITION,
  GP_VELOCITY,
  GP_FIRST_STOP,
  GP_FIRST_KNOT = GP_FIRST_STOP + GP_STOPS,
  GP_FEATURES = GP_FIRST_KNOT + GP_Y_KNOTS + GP_V_KNOTS
};
/* The kinds of nonlinear features, as flags. */
enum { GP_WITH_STOPS = 1, GP_WITH_KNOTS = 2, GP_WITH_BOTH = GP_WITH_STOPS | GP_WITH_KNOTS };

/* An output is centre + unit y; all else is in terms of y. Only doubles, as it is saved whole. */
typedef struct gp_basis {
  double centre, unit;
  double least, most; /* keep an unstable motion finite */
  double threshold[GP_STOPS];
  double knot[GP_Y_KNOTS + GP_V_KNOTS];
} gp_basis;

typedef struct gp_dynamics {
  size_t steps, dim;
  gp_basis basis;
  int kinds; /* the coefficients of other features are 0 */
  size_t multipliers;
  int entry[GP_MOST_MULTIPLIERS][2]; /* a multiplier is the product of two entries of (1, x) */
  double coefficient[GP_MOST_MULTIPLIERS][GP_FEATURES];
  double gain[GP_MOST_MULTIPLIERS]; /* of each multiplier; the first is the constant, and has 1 */
  double *load;                     /* steps x (1 + dim); NULL if there is no model */
} gp_dynamics;

static inline bool gp_has_feature(int kinds, size_t feature) {
  return feature < GP_FIRST_STOP ||
         kinds & (feature < GP_FIRST_KNOT ? GP_WITH_STOPS : GP_WITH_KNOTS);
}

static inline double gp_multiplier_at(const int entry[2], const double *x) {
  return (entry[0] ? x[entry[0] - 1] : 1) * (entry[1] ? x[entry[1] - 1] : 1);
}

double gp_gain_at(const gp_dynamics *model, const double *x);

/* Moves `count` histories to their next y, or starts them there at rest. The features are
 * GP_FEATURES x count; only those of the model's kinds are kept up. */
void gp_advance(const gp_dynamics *model, size_t count, const double *y, bool start,
                double *features);

/* Writes each point's coefficients, with those of y + v, as GP_FEATURES x stride. Points are
 * standardised working ones. */
void gp_coefficients_at(const gp_dynamics *model, size_t count, const double *x, double *own,
                        size_t stride);

/* Adds the features' share of the next y to `next`. */
void gp_add_motion(const gp_dynamics *model, size_t count, const double *own,
                   const double *features, double *next);

/* Writes the outputs of the first steps, steps x count. `extra` is NULL, or as many additions to
 * the loads. */
void gp_simulate(const gp_dynamics *model, size_t count, const double *x, size_t steps,
                 const double *extra, double *history);

void gp_dynamics_clear(gp_dynamics *model);

#endif
