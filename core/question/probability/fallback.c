#include "question/probability/fallback.h"

#include <string.h>

#include "question/probability/decision.h"

/* The criterion has half the budget to itself, within these limits. */
static const double EARLIEST_DRAW = 100, LATEST_DRAW = 200;
/* After that it keeps the runs while high / low is under this. From a wider interval it seldom
 * reaches the tolerance, and its form cannot be trusted. */
static const double WIDEST_SPAN = 1.4;
/* A round of draws adds this share to the runs. Then the criterion has one step. */
static const double ROUND = 0.08;
/* Fewer draws say too little of their own variance. */
enum { FEWEST_DRAWS = 16 };
/* A fit costs the cube of its runs, so later draws no longer teach it. */
enum { MOST_FITTED = 600 };

static bool should_sample(const brink_study *study, const brink_advice *advice) {
  const brink_data *data = brink_evaluator_data(study->evaluator);
  double calls = (double)brink_evaluator_tally(study->evaluator).calls;
  double first = fmax(EARLIEST_DRAW, fmin((double)study->plan.run.budget / 2, LATEST_DRAW));
  double span =
      advice->p > 0.5 ? (1 - advice->low) / (1 - advice->high) : advice->high / advice->low;
  return calls >= first && span > fmax(WIDEST_SPAN, 1 + 2 * study->tolerance) &&
         runs_on_both_sides(data) &&
         !early_verdict(data, (interval){advice->p, advice->low, advice->high},
                        study->plan.alpha) &&
         !brink_study_has_unknown_region(study);
}

/* The surrogate has learnt from all the runs, so its figure stands as far as it is within about a
 * standard error of the draws'. */
static double nearest(interval found, double surrogate_p) {
  return fmax((found.p + found.low) / 2, fmin(surrogate_p, (found.p + found.high) / 2));
}

static brink_status start_round(brink_fallback *f) {
  size_t used;
  interval found;
  BRINK_TRY(
      brink_draws_estimate(&f->draws, brink_evaluator_data(f->study->evaluator), &used, &found));
  double least = f->draws.flipped ? 1 - nearest(found, 1) : nearest(found, 0);
  verdict side;
  BRINK_TRY(brink_unchecked_verdict(f->study, found, &side));
  f->converged =
      used >= FEWEST_DRAWS && (side || found.high - found.low <= f->study->tolerance * least);
  return f->converged
             ? BRINK_OK
             : brink_draws_add(&f->draws, f->study, (size_t)(ROUND * (double)f->study->fitted));
}

static brink_status choose(brink_guide *self, const brink_slots *slots, size_t *count) {
  brink_fallback *f = (brink_fallback *)self;
  size_t waiting = f->draws.x.count - f->given;
  *count = waiting < slots->wanted ? waiting : slots->wanted;
  if (*count) {
    memcpy(slots->x, brink_row(&f->draws.x, f->given), *count * f->draws.x.width * sizeof(double));
    f->given += *count;
    return BRINK_OK;
  }
  BRINK_TRY(brink_study_fit(f->study, false));
  brink_aim aim = brink_study_aim(f->study);
  brink_advice advice;
  BRINK_TRY(brink_study_choose(f->study, &aim, slots, &advice));
  brink_study_record(f->study, advice.p, advice.low, advice.high, advice.uncertainty);
  f->converged = advice.converged;
  if (slots->wanted || advice.converged)
    f->sampling = !advice.converged && should_sample(f->study, &advice);
  if (f->sampling && f->study->fitted >= MOST_FITTED)
    return BRINK_OK;
  if (f->sampling)
    BRINK_TRY(start_round(f));
  *count = f->converged ? 0 : advice.count;
  return BRINK_OK;
}

/* The draws would count a declared noise, which the event leaves out. A criterion that is not the
 * posterior's own keeps its published rule. */
static bool may_sample(const brink_study *study) {
  return !declares_noise(brink_evaluator_data(study->evaluator)) && study->criterion &&
         (study->criterion->plugin->flags & BRINK_ASYNCHRONOUS) && has_latents(study->classifier) &&
         study->tolerance > 0;
}

brink_status brink_design_or_sample(brink_study *study, brink_fallback *f) {
  *f = (brink_fallback){{.choose = choose}, .study = study};
  brink_draws_init(&f->draws, study->context.host.space->dim);
  brink_evaluator_reserve(study->evaluator, study->plan.verify);
  study->guide = may_sample(study) ? &f->guide : NULL;
  brink_status status = brink_study_design(study);
  study->guide = NULL;
  study->converged |= f->converged;
  study->stop = f->converged ? "tolerance" : study->stop;
  return status;
}

/* Spends what the design left of the budget on draws under its last fit. */
static brink_status draw_the_rest(brink_fallback *f) {
  brink_study *study = f->study;
  const brink_host *host = &study->context.host;
  for (size_t left, calls = 0; (left = brink_evaluator_remaining(study->evaluator, false)) > 0;) {
    size_t before = calls, first = f->draws.x.count;
    calls = brink_evaluator_tally(study->evaluator).calls;
    BRINK_TRY(host->progress(host, "runs of Q", (double)calls, (double)study->plan.run.budget));
    BRINK_TRY(start_round(f));
    size_t count = f->draws.x.count - first;
    if (!count || calls == before)
      break;
    BRINK_TRY(brink_evaluator_extend(study->evaluator, count < left ? count : left,
                                     brink_row(&f->draws.x, first)));
  }
  study->converged = f->converged;
  study->stop = f->converged ? "tolerance" : "budget";
  return BRINK_OK;
}

brink_status brink_conclude_sampling(brink_fallback *f) {
  brink_study *study = f->study;
  if (!f->sampling)
    return BRINK_OK;
  if (!f->converged && study->fitted >= MOST_FITTED)
    BRINK_TRY(draw_the_rest(f));
  const brink_host *host = &study->context.host;
  brink_estimate *estimate = &study->estimate;
  size_t used;
  interval found;
  BRINK_TRY(brink_draws_estimate(&f->draws, brink_evaluator_data(study->evaluator), &used, &found));
  if (used < FEWEST_DRAWS || brink_study_has_unknown_region(study))
    return BRINK_OK;
  f->found = (brink_sampled){used, found};
  host->detail(host, "surrogate_p", estimate->p);
  host->detail(host, "sampled_runs", (double)used);
  estimate->p = nearest(found, estimate->p);
  estimate->low = found.low;
  estimate->high = found.high;
  estimate->converged = f->converged;
  return BRINK_OK;
}
