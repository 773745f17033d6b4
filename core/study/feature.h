/* What a coarse model's surrogate predicts of one output, as a coordinate for the fine surrogate.
 */
#ifndef BRINK_STUDY_FEATURE_H
#define BRINK_STUDY_FEATURE_H

#include "study/deciding.h"
#include "study/query.h"

/* It starts zeroed but for its first three members, and must not move. */
typedef struct brink_feature {
  brink_study *study; /* the coarse one */
  size_t first, end;  /* its outputs; of several it is the event's margin */
  bool is_final;      /* no more coarse runs will come */
  bool is_fitted;     /* if not, it is 0 everywhere */
  bool by_margin;
  double centre, spread; /* set by the first fit */
  brink_query query;
  event_posterior posterior;
  brink_deciding deciding;
} brink_feature;

/* Call it whenever the coarse study has been fitted. */
brink_status brink_feature_update(brink_feature *f);
void brink_feature_clear(brink_feature *f);

/* Whether coarse runs could still change it. */
bool brink_feature_is_uncertain(const brink_feature *f);

/* The standardised median, and its calibrated sd unless `sd` is NULL. Safe on any thread. */
brink_status brink_feature_predict(const brink_feature *f, size_t count, const double *x,
                                   double *median, double *sd);
/* The correlations of its errors. */
brink_status brink_feature_correlation(const brink_feature *f, size_t rows, const double *a,
                                       size_t columns, const double *b, double *correlation);

#endif
