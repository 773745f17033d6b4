/* Cheaper models of a study's Q. Each has a study of its own, whose surrogate feeds the fine one:
 * see linked.h. This decides when and where they run, and charges them to the fine budget. */
#ifndef BRINK_STUDY_COARSE_H
#define BRINK_STUDY_COARSE_H

#include "study/linked.h"

enum { BRINK_MOST_COARSE = 4 };

typedef struct brink_coarse_model {
  brink_study *study; /* with the fine one's inputs, event and classifier */
  double cost;        /* of a run, in fine runs */
  bool is_measured;   /* the cost follows the runs' times */
  bool has_failed;
} brink_coarse_model;

typedef struct brink_coarse {
  size_t count;
  brink_coarse_model model[BRINK_MOST_COARSE];
  brink_linked linked;
  double handicap; /* a running mean of the log of the doubt with the link over that without it */
  bool has_started;
  size_t next_round; /* the fine runs before which none is considered */
} brink_coarse;

/* Whether the study's method has a use for coarse models. Gradients cannot go with them, and are
 * worth more. */
bool brink_takes_coarse(const brink_study *study);
/* Puts the linked classifier in the place of the study's, before its first fit. The coarse studies
 * must outlive all use of it but brink_study_free. */
brink_status brink_coarse_attach(brink_study *study, size_t count, const brink_coarse_model *model);
/* Gives the study its own classifier back. */
void brink_coarse_detach(brink_study *study);
/* The classifier that has the options. */
const brink_part *brink_study_plain_classifier(const brink_study *study);

/* Makes the coarse models' own designs, unless that has been done. */
brink_status brink_coarse_start(brink_study *study);
/* Before a step of the criterion: makes a round of coarse runs, if that narrows the aim's
 * interval more for its cost than a fine run would. */
brink_status brink_coarse_refine(brink_study *study, const brink_aim *aim);

/* The runs of all the coarse models, in fine runs. */
double brink_coarse_spent(const brink_study *study);
/* Writes for each model whether the fine surrogate leans on it. */
brink_status brink_coarse_used(const brink_study *study, bool *used);

#endif
