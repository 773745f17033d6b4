/* The design loop: the sampler's points, then the criterion's. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/sampler.h>

#include "base/error.h"
#include "study/coarse.h"
#include "study/replay.h"
#include "study/study.h"
#include "study/ungrouped.h"

/* Proposals in a row that may all repeat known points before a part counts as stuck. */
enum { PATIENCE = 10 };

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

static size_t runs_with_value(const brink_study *study) {
  return brink_evaluator_data(study->evaluator)->count;
}

static size_t runs_without_value(const brink_study *study) {
  const double *x = NULL;
  return brink_evaluator_no_value(study->evaluator, &x);
}

static size_t runs_known(const brink_study *study) {
  return runs_with_value(study) + runs_without_value(study);
}

static size_t affordable(const brink_study *study) {
  return brink_evaluator_remaining(study->evaluator, study->plan.run.gradients);
}

static size_t start_size(const brink_study *study) {
  if (study->plan.start)
    return study->plan.start;
  if (!study->criterion)
    return SIZE_MAX;
  return brink_usual_start(study->context.host.space->dim, false);
}

static double *new_points(const brink_study *study, size_t count) {
  return malloc((count + 1) * study->context.host.space->dim * sizeof(double));
}

static brink_status propose(brink_study *study, size_t wanted, double *x, size_t *count) {
  *count = 0;
  BRINK_TRY(brink_propose(study->sampler, brink_data_for(study, study->sampler), wanted, x, count));
  if (*count == 0)
    return BRINK_FAIL(BRINK_FAILED, "the sampler '%s' gave no point", study->sampler->plugin->name);
  BRINK_TRY(brink_study_admit(study, study->sampler, 0, NAN, *count, wanted, x));
  size_t dim = study->context.host.space->dim;
  for (size_t i = 0; study->guide && study->guide->place && i < *count; i++)
    BRINK_TRY(study->guide->place(study->guide, dim, x + i * dim));
  return BRINK_OK;
}

/* Old runs that were made while an input was constant say nothing of it, so they stand for one run
 * of the start. The run at the medians may lie off their plane. */
static size_t count_flat(const brink_data *data) {
  for (size_t k = 0; k < data->dim && data->count > 2; k++) {
    size_t same = 0;
    for (size_t i = 0; i < data->count; i++)
      same += data->x[i * data->dim + k] == data->x[k];
    if (same + 1 >= data->count)
      return same - 1;
  }
  return 0;
}

static size_t start_lacks(const brink_study *study) {
  size_t have = study->criterion ? runs_with_value(study) - study->flat : runs_known(study);
  return have < start_size(study) ? least(start_size(study) - have, affordable(study)) : 0;
}

static brink_status advise(brink_study *study, const brink_slots *slots, brink_advice *advice) {
  *advice = (brink_advice){0};
  if (study->guide)
    return study->guide->choose(study->guide, slots, &advice->count);
  BRINK_TRY(brink_study_fit(study, false));
  brink_aim aim = brink_study_aim(study);
  BRINK_TRY(brink_study_choose(study, &aim, slots, advice));
  brink_study_record(study, advice->p, advice->low, advice->high, advice->uncertainty);
  return BRINK_OK;
}

static brink_status feed(void *context, size_t wanted, size_t pending, const double *pending_x,
                         double *x, size_t *count) {
  brink_study *study = context;
  brink_advice advice = {0};
  if (runs_with_value(study) > 1)
    BRINK_TRY(advise(study, &(brink_slots){wanted, pending, pending_x, x}, &advice));
  *count = advice.converged ? 0 : advice.count;
  return BRINK_OK;
}

/* With `go_on`, the criterion may already fill the slots that these runs leave. */
static brink_status run_points(brink_study *study, size_t count, const double *x, bool go_on) {
  if (go_on && study->criterion && (study->criterion->plugin->flags & BRINK_ASYNCHRONOUS) &&
      brink_evaluator_can_stream(study->evaluator))
    return brink_evaluator_stream(study->evaluator, count, x, feed, study);
  return brink_evaluator_extend(study->evaluator, count, x);
}

static brink_status run_sampler(brink_study *study, double *x, size_t room) {
  const brink_host *host = &study->context.host;
  size_t repeats = 0;
  for (size_t wanted; (wanted = least(start_lacks(study), room)) > 0;) {
    size_t before = runs_known(study);
    size_t count = 0;
    BRINK_TRY(host->progress(host, "sampling", (double)before, (double)(before + wanted)));
    BRINK_TRY(propose(study, wanted, x, &count));
    BRINK_TRY(run_points(study, count, x, count == start_lacks(study)));
    /* A sequence may rightly walk through all the old runs before it comes to a new point. */
    repeats = runs_known(study) == before ? repeats + 1 : 0;
    if (repeats > before + PATIENCE) {
      BRINK_WARN(&study->context, "the sampler '%s' keeps proposing points that have already run",
                 study->sampler->plugin->name);
      study->stop = "stalled";
      break;
    }
  }
  return BRINK_OK;
}

static brink_status hand_over(brink_study *study, size_t count) {
  study->request.count = count;
  return BRINK_FAIL(BRINK_FAILED, "the study waits for runs by hand");
}

static brink_status run_criterion(brink_study *study, double *x) {
  bool by_hand = study->request.slots.wanted;
  const brink_host *host = &study->context.host;
  for (size_t repeats = 0; repeats < PATIENCE;) {
    size_t wanted = least(study->plan.run.jobs, affordable(study));
    size_t before = runs_known(study);
    brink_advice advice;
    BRINK_TRY(host->progress(host, "runs of Q",
                             (double)brink_evaluator_tally(study->evaluator).calls,
                             (double)study->plan.run.budget));
    BRINK_TRY(
        advise(study, by_hand ? &study->request.slots : &(brink_slots){wanted, .x = x}, &advice));
    if (advice.converged || advice.count == 0) {
      study->converged = advice.converged;
      study->stop = advice.converged ? "tolerance" : wanted == 0 ? "budget" : "exhausted";
      return BRINK_OK;
    }
    if (by_hand)
      return hand_over(study, advice.count);
    BRINK_TRY(run_points(study, advice.count, x, true));
    repeats = runs_known(study) == before ? repeats + 1 : 0;
  }
  BRINK_WARN(&study->context, "the criterion '%s' keeps choosing points that have already run",
             study->criterion->plugin->name);
  study->stop = "stalled";
  return BRINK_OK;
}

static brink_status run_design(brink_study *study, double *x, size_t room) {
  size_t known = runs_with_value(study), counted = known - study->flat;
  size_t lacking = counted < start_size(study) ? start_size(study) - counted : 0;
  const brink_slots *asked = &study->request.slots;
  if (asked->wanted && study->sampler && (lacking || !study->criterion)) {
    BRINK_TRY(brink_study_next_samples(study, asked->wanted, asked->x));
    return hand_over(study, asked->wanted);
  }
  if (study->sampler)
    BRINK_TRY(run_sampler(study, x, room));
  study->started = known + least(runs_with_value(study) - known, lacking);
  if (!study->guide || !study->guide->has_queries)
    BRINK_TRY(brink_study_replay(study));
  if (study->criterion)
    BRINK_TRY(run_criterion(study, x));
  return study->classifier ? brink_study_fit(study, true) : BRINK_OK;
}

brink_status brink_study_design(brink_study *study) {
  BRINK_TRY(brink_coarse_start(study));
  study->flat = count_flat(brink_evaluator_data(study->evaluator));
  size_t room = study->sampler ? start_lacks(study) : 0;
  double *x = new_points(study, room + least(study->plan.run.jobs, affordable(study)));
  if (!x)
    return BRINK_OUT_OF_MEMORY();
  study->stop = "budget";
  brink_status status = run_design(study, x, room);
  free(x);
  return status;
}

brink_status brink_study_refine(brink_study *study, double tolerance) {
  double *x = new_points(study, least(study->plan.run.jobs, affordable(study)));
  double asked = study->plan.tolerance;
  study->plan.tolerance = tolerance;
  study->converged = false;
  brink_status status = x ? run_criterion(study, x) : BRINK_OUT_OF_MEMORY();
  study->plan.tolerance = asked;
  free(x);
  return status == BRINK_OK ? brink_study_fit(study, true) : status;
}

/* The sampler starts afresh on each call, so it first passes the points it may have given before.
 */
brink_status brink_study_next_samples(brink_study *study, size_t wanted, double *x) {
  size_t dim = study->context.host.space->dim;
  size_t total = runs_known(study) + study->request.slots.pending + wanted;
  double *all = new_points(study, total);
  brink_status status = all ? BRINK_OK : BRINK_OUT_OF_MEMORY();
  for (size_t done = 0, count = 0; status == BRINK_OK && done < total; done += count)
    status = propose(study, total - done, all + done * dim, &count);
  if (status == BRINK_OK)
    memcpy(x, all + (total - wanted) * dim, wanted * dim * sizeof *x);
  free(all);
  return status;
}
