/* Scores that depend on a point's nearest neighbours. */
#ifndef CLASSIFIER_NEARBY_H
#define CLASSIFIER_NEARBY_H

#include <brink/classifier.h>
#include <brink/numeric/neighbours.h>

/* One point with its k nearest, nearest first. A rule may overwrite the arrays. */
typedef struct nearby {
  const double *point;
  size_t k;
  size_t *row;
  double *squared;
  double *scratch; /* k numbers */
} nearby;

typedef brink_status nearby_rule(const void *model, const nearby *near, double *score);

typedef struct nearby_set {
  size_t count, dim;
  brink_neighbours *index;
} nearby_set;

/* Replaces the set, which starts zeroed. */
brink_status nearby_fit(const brink_host *host, nearby_set *set, size_t count, size_t dim,
                        const double *x);
void nearby_clear(nearby_set *set);

/* Applies `rule` to each point and its `k` nearest, or all of a smaller set, which is not empty. */
brink_status nearby_score(const brink_host *host, const nearby_set *set, size_t k,
                          nearby_rule *rule, const void *model, size_t count, const double *x,
                          double *score);

/* The runs of each label apart: side[0] is outside the event, and side[1] inside. */
typedef struct sides {
  nearby_set side[2];
} sides;

brink_status sides_fit(const brink_host *host, sides *s, const brink_data *data);
void sides_clear(sides *s);

/* Writes each point's distance to the `rank`-th nearest run of one side, counted from 1: to the
 * farthest if there are fewer, and 1 if there are none. */
brink_status sides_distances(const brink_host *host, const sides *s, bool inside, size_t rank,
                             size_t count, const double *x, double *distance);

/* Replaces each |score| by combine(|score|, distance to the nearest run of the other label than the
 * score's), and keeps its label. */
brink_status sides_grade(const brink_host *host, const sides *s, double (*combine)(double, double),
                         size_t count, const double *x, double *score);

/* A finite score of this size that is sure to have this label. */
double labelled_score(bool inside, double size);

#endif
