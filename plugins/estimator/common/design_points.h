/* The points of a boundary that are locally nearest the origin of standard normal space. The far
 * side is the side of the boundary that does not hold the origin. */
#ifndef BRINK_ESTIMATOR_DESIGN_POINTS_H
#define BRINK_ESTIMATOR_DESIGN_POINTS_H

#include <brink/estimator.h>

enum { BRINK_MOST_STARTS = 32 };

/* The option `starts`, for a state with a member of that name. */
#define BRINK_STARTS_OPTION(state)                                                                 \
  {                                                                                                \
    "starts", BRINK_INTEGER, offsetof(state, starts), "8", "[1, 32]", NULL,                        \
        "How many searches for design points to make: the first from the inputs' medians, and "    \
        "the others from directions not yet tried."                                                \
  }

typedef struct brink_design_point {
  double *normal; /* of unit length, towards the far side */
  double beta;    /* the distance from the origin, along the normal */
  double slope;   /* the length of the margin's gradient; 0 if found by labels alone */
} brink_design_point;

typedef struct brink_design_points {
  bool origin_inside;
  size_t count;
  brink_design_point point[BRINK_MOST_STARTS]; /* nearest first */
  size_t searches;
  bool spent;             /* the budget ended the searches */
  double guess;           /* beta by the last plane of the first search that failed, or NaN */
  double return_distance; /* of the nearest point seen where the far side ends again */
  double *memory;         /* the caller frees it, after a failure too */
} brink_design_points;

/* Once it has a point, it starts no search that would leave under `reserve` runs of the budget. */
brink_status brink_find_design_points(const brink_host *host, const brink_limit_state *limit,
                                      size_t starts, size_t reserve, brink_design_points *found);

/* Writes the nearest design point, and the shares of the coordinates: the squared normals, weighted
 * by `weight`. */
void brink_describe_design_points(const brink_host *host, const brink_design_points *found,
                                  const double *weight, brink_estimate *estimate);

#endif
