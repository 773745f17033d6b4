/* Every run of Q goes through here: it is counted, cached and journalled, under the error policy.
 * Call it only on the thread that runs the study. */
#ifndef BRINK_EVALUATE_EVALUATOR_H
#define BRINK_EVALUATE_EVALUATOR_H

#include "evaluate/log.h"
#include "evaluate/source/run_options.h"
#include "problem/problem.h"
#include "registry/context.h"

enum { BRINK_MAX_DESIGN = 1000000 };

typedef struct brink_evaluator brink_evaluator;

/* Whether each run of a design brings its gradient, at no further cost. */
bool brink_gives_gradient(const brink_problem *problem);

/* `context` and `problem` must outlive it. Checks that Q fits the inputs and the event. */
brink_status brink_evaluator_new(brink_context *context, const brink_problem *problem,
                                 const brink_run_options *options, brink_evaluator **evaluator);
/* Lets go of the journal and the executor. The data stay. */
void brink_evaluator_close(brink_evaluator *evaluator);
/* Call it when a study has failed or been interrupted, before closing. It adds to the message where
 * the finished runs are: in the journal, or, if they were costly, in a file that it writes now. */
void brink_evaluator_rescue(brink_evaluator *evaluator);
void brink_evaluator_free(brink_evaluator *evaluator);

/* As brink_host.evaluate, and `margin` may be NULL. Under on_error = fail or safe, a run without a
 * value has a margin of that sign. With `keep` all the runs join the data; without, only so many
 * that memory stays bounded. With `keep` and no noise, a point that the data hold already is
 * answered from them, so neither the calls nor the data grow. An infinite value counts as none. */
brink_status brink_evaluate(brink_evaluator *evaluator, size_t count, const double *x,
                            double *margin, double *gradient, bool keep);
/* Runs and keeps a batch of the design. If that would take a replay off its old path, the rest of
 * that path joins the data instead and nothing runs: the batch was chosen without those runs, and
 * they may have spent the budget. */
brink_status brink_evaluator_extend(brink_evaluator *evaluator, size_t count, const double *x);

/* Writes up to `wanted` points to run beside those under way. */
typedef brink_status brink_feed(void *context, size_t wanted, size_t pending,
                                const double *pending_x, double *x, size_t *count);

/* Whether runs can start while others are under way, and there are several slots for them. */
bool brink_evaluator_can_stream(const brink_evaluator *evaluator);
/* As brink_evaluator_extend, but asks `feed` for more whenever a run ends and a slot is free, until
 * it gives none. A journal replays the runs in the order in which they ended. */
brink_status brink_evaluator_stream(brink_evaluator *evaluator, size_t count, const double *x,
                                    brink_feed *feed, void *context);

/* Leaves the latest estimate for `brink status`, if there is a journal. */
void brink_evaluator_publish(const brink_evaluator *evaluator, double p, double low, double high);
/* As brink_journal_note, if there is a journal. */
void brink_evaluator_note(const brink_evaluator *evaluator, const char *subject, const char *text);
/* Counts, journals and keeps a run that was made before the study could be. `output` is NULL with
 * a failure. */
brink_status brink_evaluator_charge(brink_evaluator *evaluator, const double *physical,
                                    const double *output, const brink_ending *ending);

/* The points that the budget can still pay for; SIZE_MAX if there is none. */
size_t brink_evaluator_remaining(const brink_evaluator *evaluator, bool with_gradient);
/* Holds back `runs` of the budget, in place of those held back before. */
void brink_evaluator_reserve(brink_evaluator *evaluator, size_t runs);
/* Says how much of the budget other models have spent in all. A measured cost can rise after
 * the next runs have been chosen, so this never takes the last `jobs` of them. */
void brink_evaluator_spend_elsewhere(brink_evaluator *evaluator, size_t runs);

/* As brink_evaluator_extend, but a command takes only the slots that the runs of `other` leave. */
brink_status brink_evaluator_extend_beside(brink_evaluator *evaluator, const brink_evaluator *other,
                                           size_t count, const double *x);

/* Call it when the bounds of the problem's event have changed. */
void brink_evaluator_relabel(brink_evaluator *evaluator);

/* The runs that gave a value. The table stays where it is, but its arrays move as they grow. */
const brink_data *brink_evaluator_data(const brink_evaluator *evaluator);
/* Shows only the first `count` of them, or with SIZE_MAX all again. Q must not run meanwhile. */
void brink_evaluator_rewind(brink_evaluator *evaluator, size_t count);
/* The data as brink_as_margins gives them, at one address. Each call brings them up to date. */
const brink_data *brink_evaluator_margins(brink_evaluator *evaluator);
/* The same rows as Q gave them, with NaN for a gradient that is not known. Valid until the next
 * run. */
brink_runs brink_evaluator_runs(const brink_evaluator *evaluator);
/* The working points of the runs that gave no value, valid until the next run. */
size_t brink_evaluator_no_value(const brink_evaluator *evaluator, const double **x);
brink_on_error brink_evaluator_policy(const brink_evaluator *evaluator);
const brink_run_log *brink_evaluator_log(const brink_evaluator *evaluator);
brink_tally brink_evaluator_tally(const brink_evaluator *evaluator);

#endif
