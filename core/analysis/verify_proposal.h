/* Where verification runs Q: a mixture of four ways to draw points in standard normal space. Two
 * trust the surrogate's score: its rare side, and the points that score next below. Two do not:
 * the neighbourhood of that side, and all directions at radii that could matter. */
#ifndef BRINK_ANALYSIS_VERIFY_PROPOSAL_H
#define BRINK_ANALYSIS_VERIFY_PROPOSAL_H

#include "study/study.h"

typedef struct brink_checks {
  size_t count;
  size_t searched; /* the runs that the search for unseen modes took before */
  double *u;       /* count x dim */
  double *weight;  /* the probability that each point stands for */
  double *score;   /* >= 0 on the surrogate's rare side */
  double mass;     /* the probability of that side */
  double variance; /* of `mass`, over its square */
} brink_checks;

/* The caller sets the count and owns the arrays. */
brink_status brink_propose_checks(brink_study *study, brink_checks *checks);

#endif
