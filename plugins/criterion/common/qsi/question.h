/* What one step of an inversion asks, and what the posterior's marginals say of a design. */
#ifndef QSI_QUESTION_H
#define QSI_QUESTION_H

#include <brink/criterion.h>
#include <brink/posterior.h>

#include "criterion/common/qsi/sample.h"

/* Past this many standard deviations a label counts as known. */
#define SURE 3.5

/* The start of every inversion criterion's state. */
typedef struct common_state {
  int64_t designs, scenarios;
  size_t unsettled; /* the size of the data when the tolerance was last missed; 0 at first */
} common_state;

#define SCENARIOS_OPTION                                                                           \
  {                                                                                                \
    "scenarios", BRINK_INTEGER, offsetof(common_state, scenarios), NULL, "[1, 16384]", NULL,       \
        "Values of the random inputs at which each design is judged, drawn anew at each step. By " \
        "default 128, or more if alpha is near 0 or 1."                                            \
  }

typedef struct question {
  const brink_host *host;
  const brink_step *step;
  const brink_posterior *posterior;
  brink_event event; /* on the latent scale */
  size_t running;    /* the runs under way, at step->pending_x */
  size_t dim, design, outputs;
  bool mean;    /* the goal is BRINK_MEAN */
  double alpha; /* that the samples are made for */
  size_t scenarios;
  sample shared; /* for designs that have no sample of their own */
  brink_rng rng;
  arena memory; /* lasts for the step */
} question;

/* Runs `answer` on the step's question, then judges the advice that it gave against the tolerance.
 * The part's state starts with a common_state. */
brink_status question_ask(brink_part *self, const brink_step *step, double *x, brink_advice *advice,
                          brink_status (*answer)(question *, const void *state, double *x,
                                                 brink_advice *));

/* Writes outputs x count means and variances, and `count` probits of the event (any thread). */
brink_status question_predict(const question *q, size_t count, const double *x, double *mean,
                              double *variance, double *probit);
/* `count` scrambled Sobol designs in the question's memory; NULL without memory. */
double *question_designs(question *q, size_t count);
/* Appends a point to the batch, unless it is there already or is expected to give no value. */
bool question_propose(const question *q, const double *point, double *x, brink_advice *advice);

typedef struct verdict {
  /* The probit of the scenario that decides the design. If the model's errors move together, Phi of
   * it is the chance that the design is outside the set. */
  double probit;
  bool inside; /* the estimate of the set holds the design */
  double gap;  /* as view_gap; only in a population */
} verdict;

/* The posterior at all the scenarios of one design. For the mean over the scenarios, the first of
 * each output's means and variances are those of the average. */
typedef struct view {
  const sample *sample;
  double *x;               /* scenarios x dim */
  double *mean, *variance; /* outputs x scenarios */
  double *probit;
  size_t pivot; /* the scenario that decides */
  verdict verdict;
  double *scratch;
  size_t *order;
} view;

/* Check memory->failed afterwards. */
view view_new(const question *q, arena *memory);
/* Any thread. */
brink_status view_look(view *view, const question *q, const double *design, const sample *sample);
/* After view_look: how far the design is from the set, in the outputs' units, if every value errs
 * in its favour by `reach` standard deviations. Unlike the probit it does not soar near the runs,
 * so it can guide a search. */
double view_gap(view *view, const question *q, double reach);

#endif
