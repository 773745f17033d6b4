/* Stepwise uncertainty reduction: the least doubt expected to remain over all the inputs. */
#include <math.h>
#include <string.h>

#include "posterior/closed_forms.h"
#include "posterior/learner.h"

typedef struct state {
  brink_learning learning;
  int form;
} state;

enum { VARIANCE, MISCLASSIFICATION };

static double gain(const brink_part *self, const field *f, double *explained) {
  bool variance_form = ((const state *)self->state)->form == VARIANCE;
  double *remaining = explained + f->count, sum = 0;
  expected_uncertainty(variance_form, f->count, f->depth, explained, remaining);
  for (size_t i = 0; i < f->count; i++)
    sum -= f->weight[i] * remaining[i];
  return sum;
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  return learner_choose(self, &(rule){.gain = gain}, step, x, advice);
}

static brink_status choose_by_merit(brink_part *self, brink_merit *merit, const brink_step *step,
                                    double *x, brink_advice *advice) {
  return learner_choose(self, &(rule){.merit = merit}, step, x, advice);
}

static brink_status choose_by_merits(brink_part *self, brink_merits *merits, const brink_step *step,
                                     double *x, brink_advice *advice) {
  return learner_choose(self, &(rule){.merits = merits}, step, x, advice);
}

/* As the default criterion, it lends its step to those that are only a merit. */
static const void *extension(const char *id) {
  static const brink_learner learner = {sizeof learner, choose_by_merit, learner_destroy,
                                        choose_by_merits};
  return strcmp(id, BRINK_LEARNER) == 0 ? &learner : NULL;
}

static const brink_option options[] = {
    {"form", BRINK_CHOICE, offsetof(state, form), "variance", "variance|misclassification", NULL,
     "The doubt at a point whose chance of the event is p: p (1 - p), or min(p, 1 - p)."},
    BRINK_LEARNING_OPTIONS,
    {0}};

const brink_plugin brink_entry = {
    LEARNER_PLUGIN,
    .name = "sur",
    .summary = "Runs Q where it is expected to remove the most doubt about the event",
    .citation = "Bect, Ginsbourger, Li, Picheny and Vazquez, \"Sequential design of computer "
                "experiments for the estimation of a probability of failure\"",
    .state_size = sizeof(state),
    .extension = extension,
};
