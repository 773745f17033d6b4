/* Stepwise uncertainty reduction: the least doubt expected to remain over all the inputs. */
#include <math.h>

#include "criterion/common/gaussian/formulas.h"
#include "criterion/common/gaussian/learner.h"

typedef struct state {
  learner learner;
  int form;
} state;

enum { VARIANCE, MISCLASSIFICATION };

static double gain(const void *options, const field *f, double *explained) {
  bool variance_form = ((const state *)options)->form == VARIANCE;
  double *remaining = explained + f->count, sum = 0;
  expected_doubt(variance_form, f->count, f->depth, explained, remaining);
  for (size_t i = 0; i < f->count; i++)
    sum -= f->weight[i] * remaining[i];
  return sum;
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  return learner_choose(self, &(rule){.gain = gain}, step, x, advice);
}

static const brink_option options[] = {
    {"form", BRINK_CHOICE, offsetof(state, form), "variance", "variance|misclassification", NULL,
     "The doubt at a point whose chance of the event is p: p (1 - p), or min(p, 1 - p)."},
    LEARNER_OPTIONS,
    {0}};

const brink_plugin brink_entry = {
    LEARNER_PLUGIN,
    .name = "sur",
    .summary = "Runs Q where it is expected to remove the most doubt about the event",
    .citation = "Bect, Ginsbourger, Li, Picheny and Vazquez, \"Sequential design of computer "
                "experiments for the estimation of a probability of failure\"",
    .state_size = sizeof(state),
};
