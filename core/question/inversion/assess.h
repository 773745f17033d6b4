/* Designs judged at a rule's scenarios, by a posterior or by Q itself. */
#ifndef BRINK_QUESTION_INVERSION_ASSESS_H
#define BRINK_QUESTION_INVERSION_ASSESS_H

#include "question/inversion/inversion.h"

typedef struct brink_source brink_source;

struct brink_source {
  const brink_part *part;
  const brink_event *event;
  const brink_inputs *inputs; /* of a model */
  /* Writes outputs x count means and variances. Runs in the parallel loop of the part's host. */
  brink_status (*moments)(const brink_source *source, size_t count, const double *x, double *mean,
                          double *variance);
};

/* The generator behind all that must be the same in every study. */
brink_rng brink_fixed_stream(void);

/* The rule's working points, then their weights. The caller frees them. NULL without memory. */
double *brink_rule_scenarios(const brink_space *space, const brink_rule *rule);

/* What one scenario adds to a probability near alpha. */
double brink_rule_step(const brink_space *space, const brink_rule *rule);

/* As brink_designs_assess. */
brink_status brink_source_assess(const brink_source *source, const brink_rule *rule, size_t count,
                                 const double *designs, double *excess, double *chance);
/* The same, by a classifier that is fitted to the data. */
brink_status brink_fit_assess(const brink_part *classifier, const brink_data *data,
                              const brink_rule *rule, size_t count, const double *designs,
                              double *excess, double *chance);

#endif
