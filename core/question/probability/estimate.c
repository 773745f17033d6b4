/* From a study to a probability, and to what must be said about it. */
#include <math.h>

#include "analysis/importance.h"
#include "analysis/no_value.h"
#include "analysis/verify.h"
#include "base/error.h"
#include "question/probability/decision.h"
#include "question/probability/estimate.h"
#include "question/probability/fallback.h"
#include "study/ungrouped.h"

/* A criterion judges by an interval of its own. If the one that users see is too wide, the
 * criterion goes on with a tighter aim, up to so many times. No run narrows what an unknown region
 * adds, so there it must be too wide by less than the first factor. */
static const double nearly = 1.6, tightening = 0.8;
enum { MOST_REFINEMENTS = 3 };

static brink_status run_estimator(brink_study *study, const brink_limit_state *limit) {
  brink_estimate *estimate = &study->estimate;
  estimate->counts_no_value = false;
  estimate->remedy = NULL;
  estimate->sampling_only = limit->classifier != NULL; /* unless the estimator knows better */
  BRINK_TRY(brink_study_ask_estimator(study, limit, estimate));
  if (!(estimate->low >= 0 && estimate->low <= estimate->high && estimate->high <= 1) ||
      estimate->p < estimate->low || estimate->p > estimate->high)
    return BRINK_FAIL(BRINK_FAILED, "the estimator '%s' gave p = %g in [%g, %g], which cannot be",
                      study->estimator->plugin->name, estimate->p, estimate->low, estimate->high);
  if (!estimate->stop)
    estimate->stop = estimate->converged ? "tolerance" : "budget";
  return BRINK_OK;
}

/* With one class seen the surrogate has met no boundary, and however finely it is sampled, the
 * runs bound the other class only as n trials without a success do: (1 - p)^n >= 0.025. */
static void allow_for_one_class(brink_study *study, const brink_data *data) {
  brink_estimate *estimate = &study->estimate;
  bool inside = data->label[0] > 0;
  double unseen = -expm1(log(0.025) / (double)data->count);
  if (!estimate->sampling_only) {
    BRINK_WARN(&study->context,
               "%s of the %zu runs fell in the event, so the estimate and its bounds rest on the "
               "surrogate's extrapolation",
               inside ? "every one" : "none", data->count);
    return;
  }
  estimate->low = inside ? fmin(estimate->low, 1 - unseen) : 0;
  estimate->high = inside ? 1 : fmax(estimate->high, unseen);
  study->converged = false;
  BRINK_WARN(&study->context,
             "%s of the %zu runs fell in the event, so only one class was seen and the result is "
             "only %s bound; raise the budget, or use a method for rare events",
             inside ? "every one" : "none", data->count, inside ? "a lower" : "an upper");
}

static void judge_classes(brink_study *study) {
  enum { RUNS_PER_INPUT = 5 };
  const brink_data *data = brink_evaluator_data(study->evaluator);
  size_t inside = runs_on_side(data, true), outside = runs_on_side(data, false);
  size_t fewer = inside < outside ? inside : outside;
  if (fewer == 0)
    allow_for_one_class(study, data);
  else if (study->estimate.sampling_only && fewer < RUNS_PER_INPUT * data->dim)
    BRINK_WARN(&study->context,
               "only %zu runs fell %s the event, which is few to place a boundary in %zu "
               "dimensions: the error may be many times the interval, which leaves out the "
               "surrogate's own; set verify, or use the default method",
               fewer, fewer == inside ? "in" : "outside", data->dim);
}

/* The interval's width over what the tolerance allows. */
static double excess(const brink_study *study) {
  const brink_estimate *estimate = &study->estimate;
  double tolerance = study->tolerance;
  if (verdict_of((interval){estimate->p, estimate->low, estimate->high}, study->plan.alpha))
    return 0;
  return tolerance > 0 ? (estimate->high - estimate->low) / (tolerance * estimate->p) : 0;
}

static brink_status estimate_from_fit(brink_study *study) {
  brink_limit_state surrogate = brink_study_surrogate(study);
  double p = study->history_count ? study->history[study->history_count - 1].p : NAN;
  if (study->plan.alpha > 0)
    BRINK_TRY(brink_modes_ruled_out(study, fmax(p, 0), &surrogate.searched));
  BRINK_TRY(run_estimator(study, &surrogate));
  bool uncounted = surrogate.data->no_value_count && !study->estimate.counts_no_value;
  return uncounted && !study->plan.verify ? brink_no_value_correct(study) : BRINK_OK;
}

static brink_status design_and_estimate(brink_study *study, brink_fallback *fallback) {
  BRINK_TRY(brink_design_or_sample(study, fallback));
  BRINK_TRY(estimate_from_fit(study));
  double aim = study->tolerance;
  for (size_t round = 0; round < MOST_REFINEMENTS && !fallback->sampling && study->converged &&
                         !study->estimate.sampling_only && excess(study) > 1 &&
                         (excess(study) < nearly || !brink_study_has_unknown_region(study));
       round++) {
    aim *= tightening;
    BRINK_TRY(brink_study_refine(study, aim));
    BRINK_TRY(estimate_from_fit(study));
  }
  BRINK_TRY(brink_importance(study));
  return brink_conclude_sampling(fallback);
}

static brink_status estimate_on_surrogate(brink_study *study) {
  brink_fallback fallback;
  brink_status status = design_and_estimate(study, &fallback);
  brink_draws_clear(&fallback.draws);
  BRINK_TRY(status);
  brink_evaluator_reserve(study->evaluator, 0);
  if (study->plan.verify)
    BRINK_TRY(brink_verify(study, fallback.found));
  else
    judge_classes(study);
  brink_aim aim = brink_study_aim(study);
  return brink_study_unseen(study, &aim, study->estimate.p, &study->unseen);
}

static brink_status estimate_on_truth(brink_study *study) {
  brink_limit_state truth = brink_study_truth(study);
  if (truth.remaining(&truth, false) == 0)
    return BRINK_FAIL(BRINK_INVALID, "the estimator '%s' runs Q itself, and the budget is 0",
                      study->estimator->plugin->name);
  BRINK_TRY(run_estimator(study, &truth));
  study->converged = study->estimate.converged;
  study->stop = study->estimate.stop;
  return BRINK_OK;
}

brink_status brink_estimate_probability(brink_study *study) {
  if (!study->estimator)
    return BRINK_FAIL(BRINK_INVALID, "the method has no estimator");
  if (study->context.host.space->design)
    return BRINK_FAIL(BRINK_INVALID, "this problem has design variables: use brink.invert");
  BRINK_TRY(study->classifier ? estimate_on_surrogate(study) : estimate_on_truth(study));
  bool has_target = study->plan.alpha > 0;
  if (study->converged && !study->estimate.converged && !has_target) {
    study->converged = false;
    study->stop = study->estimate.stop;
  }
  brink_study_judge(study, excess(study));
  if (has_target)
    BRINK_TRY(brink_decide(study));
  const brink_estimate *estimate = &study->estimate;
  brink_study_record(study, estimate->p, estimate->low, estimate->high, NAN);
  return BRINK_OK;
}
