/* Increasing maps from an output's values to the scale that its process models. */
#ifndef PLUGINS_GP_WARP_H
#define PLUGINS_GP_WARP_H

#include <brink/data.h>

/* GP_LABELS keeps only the side of the bounds, as +1 or -1. GP_UNSATURATED is the inverse of a
 * tanh, for an output that levels off on both sides. The shifted logarithms are of the distance to
 * a limit that lies some way, or just, beyond all the values, as for a capacity less a skewed
 * demand. GP_PLATEAU is for an output that stays at its least or greatest value over a
 * whole region, as a flooded volume stays at 0. The runs on and near that plateau are censored. The
 * others take a square root, as a spill grows faster than its cause. */
enum {
  GP_UNWARPED,
  GP_MILD,
  GP_STRONG,
  GP_LOG,
  GP_LABELS,
  GP_UNSATURATED,
  GP_SHIFTED_LOG,
  GP_NEAR_SHIFTED_LOG,
  GP_PLATEAU,
  GP_WARPS
};

typedef struct gp_warp {
  int kind;
  double centre, scale;
  double lower, upper; /* the output's bounds, in its own units */
  double usual;        /* a usual distance from them, times the warp's slope there */
} gp_warp;

/* Crossed bounds stand for a condition that holds up to `upper`, and from `lower` on. */
static inline bool gp_is_outside(const gp_warp *warp) {
  return warp->lower > warp->upper;
}

/* Whether the condition holds in a tail of the values or in both, rather than between bounds. */
bool gp_has_tails(const gp_warp *warp);
/* How far inside the condition a value lies. */
double gp_warp_margin(const gp_warp *warp, double value);
/* The bound that a value meets as it falls (`side` 0) or rises (1) into a tail. */
double gp_tail_bound(const gp_warp *warp, int side);

/* Sets up a warp for one output of the data. Returns false if the values do not admit it. */
bool gp_warp_make(int kind, const brink_data *data, size_t output, gp_warp *warp);

/* The event's bound, or the middle of two. */
double gp_warp_bound(const gp_warp *warp);
double gp_warp_apply(const gp_warp *warp, double value);
/* Finite. Labels stay as they are. */
double gp_warp_invert(const gp_warp *warp, double latent);
double gp_warp_log_slope(const gp_warp *warp, double value);
void gp_warp_bounds(const gp_warp *warp, double *lower, double *upper);

/* Under GP_PLATEAU: the latent value at which censoring starts. Its sign points off the plateau. */
static inline double gp_censoring_level(const gp_warp *warp) {
  return warp->scale > 0 ? 1 : -1;
}

static inline bool gp_is_censored(const gp_warp *warp, double value) {
  return warp->kind == GP_PLATEAU && (value - warp->centre) / warp->scale <= 1;
}

/* Whether the output tells no more than the side of its bounds. */
bool gp_only_labels(const brink_data *data, size_t output);

/* Some codes answer with one huge number, such as 1e30, where they break down. Only its side of the
 * bounds means anything, so this moves it in `values` to the farthest ordinary distance. */
void gp_replace_sentinels(const brink_data *data, size_t output, double *values);

#endif
