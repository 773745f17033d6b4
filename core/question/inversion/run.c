/* Running an inversion, and measuring its set. */
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

#include <brink/numeric/random.h>

#include "base/error.h"
#include "question/inversion/assess.h"
#include "question/inversion/margin.h"
#include "registry/needs.h"
#include "registry/part.h"

enum { REPLICATES = 8 };

static brink_status check_bounded(const brink_inputs *inputs) {
  for (size_t i = 0; i < brink_inputs_count(inputs); i++)
    if (isinf(brink_inputs_quantile(inputs, i, 0, false)) ||
        isinf(brink_inputs_quantile(inputs, i, 0, true)))
      return BRINK_FAIL(BRINK_INVALID,
                        "there is no worst case over the unbounded input '%s': truncate it with "
                        "min and max, or give a small alpha such as 1e-6",
                        brink_inputs_name(inputs, i));
  return BRINK_OK;
}

brink_status brink_inversion_run(brink_study *study) {
  BRINK_TRY(brink_check_extension(study->context.registry, "an inversion", BRINK_POSTERIOR,
                                  study->classifier));
  if (study->plan.goal == BRINK_QUANTILE && study->plan.alpha == 0)
    BRINK_TRY(check_bounded(study->problem->inputs));
  return brink_study_design(study);
}

/* Equal weights move a probability in whole scenarios, which would shift the set's edge by up to
 * half of one. The replicates therefore spread their alphas over that step. */
static double dithered_alpha(const brink_space *space, const brink_rule *rule, size_t replicate) {
  return rule->alpha +
         brink_rule_step(space, rule) * (((double)replicate + 0.5) / REPLICATES - 0.5);
}

static brink_status consult(const brink_study *study, const brink_rule *rule, const char *judge,
                            const brink_margin *margin, size_t replicate, brink_advice *advice) {
  const brink_host *host = &study->context.host;
  BRINK_TRY(host->progress(host, "measuring the set", (double)replicate, REPLICATES));
  brink_rng rng = host->stream(host, "volume", replicate);
  brink_context context;
  brink_context_init(&context, study->context.registry, host->space, brink_random_bits(&rng));
  context.serial = study->context.serial;
  brink_step step = {.size = sizeof step,
                     .data = brink_evaluator_data(study->evaluator),
                     .classifier = &margin->part,
                     .goal = rule->goal,
                     .alpha = dithered_alpha(host->space, rule, replicate)};
  *advice = (brink_advice){sizeof *advice, 0, false, NAN, NAN, NAN, NAN};
  brink_part *criterion = NULL;
  brink_status status = context.host.make(&context.host, "criterion", judge, &criterion);
  if (status == BRINK_OK)
    status = brink_choose(criterion, &step, NULL, advice);
  brink_part_free(criterion);
  brink_context_clear(&context);
  return status;
}

static double mean(const double *values) {
  return gsl_stats_mean(values, 1, REPLICATES);
}

static double error(const double *values) {
  return gsl_cdf_tdist_Pinv(0.975, REPLICATES - 1) * gsl_stats_sd(values, 1, REPLICATES) /
         sqrt(REPLICATES);
}

static brink_status pool(const brink_study *study, const brink_rule *rule, const char *judge,
                         const brink_margin *margin, brink_volume *volume) {
  double p[REPLICATES], low[REPLICATES], high[REPLICATES], uncertainty[REPLICATES];
  for (size_t r = 0; r < REPLICATES; r++) {
    brink_advice advice;
    BRINK_TRY(consult(study, rule, judge, margin, r, &advice));
    p[r] = advice.p;
    low[r] = advice.low;
    high[r] = advice.high;
    uncertainty[r] = advice.uncertainty;
  }
  *volume = (brink_volume){mean(p), fmax(mean(low) - error(low), 0),
                           fmin(mean(high) + error(high), 1), mean(uncertainty)};
  return BRINK_OK;
}

/* Widens `volume` to hold the interval and the uncertainty under one label of the no-value region.
 */
static brink_status allow_for(const brink_study *study, const brink_rule *rule, const char *judge,
                              brink_margin *margin, int label, brink_volume *volume) {
  brink_volume found;
  margin->posterior.model.formula.no_value = label;
  BRINK_TRY(pool(study, rule, judge, margin, &found));
  volume->low = fmin(volume->low, found.low);
  volume->high = fmax(volume->high, found.high);
  volume->uncertainty = fmax(volume->uncertainty, found.uncertainty);
  return BRINK_OK;
}

static brink_status measure(const brink_study *study, const brink_rule *rule, const char *judge,
                            brink_margin *margin, brink_volume *volume) {
  const event_posterior *b = &margin->posterior;
  BRINK_TRY(pool(study, rule, judge, margin, volume));
  brink_margin_calibrate(margin);
  if (rule->goal == BRINK_MEAN || !posterior_has_unknown_region(b))
    return allow_for(study, rule, judge, margin, b->model.formula.no_value, volume);
  BRINK_TRY(allow_for(study, rule, judge, margin, -1, volume));
  return allow_for(study, rule, judge, margin, 1, volume);
}

brink_status brink_inversion_volume(const brink_study *study, const brink_rule *rule,
                                    const char *judge, brink_volume *volume) {
  brink_margin margin;
  brink_status status = brink_margin_init(&margin, study->classifier,
                                          brink_evaluator_data(study->evaluator), rule->goal);
  if (status == BRINK_OK)
    status = measure(study, rule, judge, &margin, volume);
  brink_margin_clear(&margin);
  return status;
}
