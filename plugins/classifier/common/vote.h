/* Local planes, of which those with the nearest centres vote on a point. */
#ifndef CLASSIFIER_VOTE_H
#define CLASSIFIER_VOTE_H

#include "classifier/common/nearby.h"

#define ZHU_AND_ESTEP                                                                              \
  "Zhu and Estep, \"An efficient, accurate, and interpretable machine learning method for "        \
  "computing probability of failure\""

/* The first member of the state of a classifier that votes. */
typedef struct vote {
  int64_t voters;
  size_t count, dim;
  double *centre, *normal, *offset;
  double constant; /* the score if there are no planes */
  double svm_cost; /* of the planes that vote_fit_svms made; 0 until then */
  nearby_set centres;
} vote;

#define VOTERS_OPTION(initial, grid)                                                               \
  {                                                                                                \
    "voters", BRINK_INTEGER, offsetof(vote, voters), initial, "[1, 1000]", grid,                   \
        "M: the planes with this many nearest centres vote on a point, each with the weight "      \
        "1 / distance."                                                                            \
  }

/* Makes room for `count` planes. With none, every point gets the first run's label. */
brink_status vote_reserve(const brink_host *host, vote *v, const brink_data *data, size_t count);
/* Call it once the centres are written. */
brink_status vote_place(const brink_host *host, vote *v);
/* Call it once the planes are written: it scales each normal to length 1, or to 0 if the plane is
 * a constant. */
void vote_normalise(vote *v);
void vote_clear(vote *v);

/* As brink_classifier.score and brink_plugin.extension. */
brink_status vote_score(const brink_part *self, size_t count, const double *x, double *score);
const void *vote_extension(const char *id);

/* Which rows of the data each plane is fitted to: row[first[a]] up to row[first[a + 1]]. */
typedef struct memberships {
  size_t *first, *row;
} memberships;

/* Replaces them by zeroed ones with this much room. */
brink_status memberships_reserve(const brink_host *host, memberships *m, size_t planes,
                                 size_t rows);
/* Puts each of `count` rows (0, 1, ... if NULL) with the plane that `plane` names for it. */
brink_status memberships_sort(const brink_host *host, memberships *m, size_t planes, size_t count,
                              const size_t *plane, const size_t *row);
void memberships_clear(memberships *m);

/* Makes each plane the linear SVM of its members, and normalises. It does nothing if that is done
 * already at this cost, so new members need a new vote_reserve. */
brink_status vote_fit_svms(const brink_host *host, vote *v, const brink_data *data,
                           const memberships *m, double cost);

#endif
