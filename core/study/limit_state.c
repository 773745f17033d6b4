/* The surrogate and Q itself, as estimators see them. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "posterior/latent_model.h"
#include "posterior/values.h"
#include "study/study.h"
#include "study/ungrouped.h"

enum { CHUNK = 1024 };

typedef struct scoring {
  const brink_part *classifier;
  size_t count;
  const double *x;
  double *score;
  const latent_model *model; /* if set, it scores in the classifier's place */
} scoring;

static brink_status score_points(scoring *job) {
  if (!job->model)
    return brink_score(job->classifier, job->count, job->x, job->score);
  return latent_relative_scores(job->model, job->count, job->x, job->score);
}

static brink_status score_chunk(void *context, size_t index) {
  const scoring *job = context;
  size_t first = index * CHUNK;
  size_t count = job->count - first < CHUNK ? job->count - first : CHUNK;
  double *score = job->score + first;
  BRINK_TRY(brink_interrupt_check());
  for (size_t i = 0; i < count; i++)
    score[i] = NAN; /* so that a score left unwritten shows */
  const double *x = job->x + first * job->classifier->host->space->dim;
  BRINK_TRY(score_points(&(scoring){job->classifier, count, x, score, job->model}));
  for (size_t i = 0; i < count; i++)
    if (isnan(score[i]))
      return BRINK_FAIL(BRINK_FAILED, "the classifier '%s' gave a score that is NaN",
                        job->classifier->plugin->name);
  return BRINK_OK;
}

static brink_status score_all(const brink_study *study, scoring job) {
  const brink_host *host = &study->context.host;
  return host->parallel(host, (job.count + CHUNK - 1) / CHUNK, score_chunk, &job);
}

static brink_status score_by_latents(const brink_study *study, size_t count, const double *x,
                                     double *score) {
  latent_model model;
  brink_status status = latent_model_init(&model, &study->context.host, study->classifier,
                                          brink_evaluator_data(study->evaluator));
  if (status == BRINK_OK)
    status = score_all(study, (scoring){study->classifier, count, x, score, &model});
  latent_model_clear(&model);
  return status;
}

brink_status brink_study_score(const brink_study *study, size_t count, const double *x,
                               double *score) {
  if (!study->fitted)
    return BRINK_FAIL(BRINK_INVALID, "this study has no fitted classifier");
  if (brink_host_joins_outputs(study->classifier, &study->problem->event))
    return score_by_latents(study, count, x, score);
  return score_all(study, (scoring){study->classifier, count, x, score, NULL});
}

/* A score joins the outputs in their own units, so a search that follows it sees only the output
 * with the smallest numbers. This has the same sign, and is the same in any units. */
static brink_status unitless_score(const brink_study *study, size_t count, const double *x,
                                   double *score) {
  if (!study->fitted || study->problem->event.outputs == 1 || !has_latents(study->classifier))
    return brink_study_score(study, count, x, score);
  return score_by_latents(study, count, x, score);
}

/* `work` has room for 2 dim points and their margins. */
static brink_status difference(const brink_limit_state *limit, const double *x, double *gradient,
                               double *work) {
  const double step = 1e-4;
  size_t dim = limit->data->dim;
  double *margin = work + 2 * dim * dim;
  for (size_t i = 0; i < 2 * dim; i++) {
    memcpy(work + i * dim, x, dim * sizeof *x);
    work[i * dim + i / 2] += i % 2 ? step : -step;
  }
  BRINK_TRY(limit->margin(limit, 2 * dim, work, margin, NULL));
  for (size_t k = 0; k < dim; k++)
    gradient[k] = (margin[2 * k + 1] - margin[2 * k]) / (2 * step);
  return BRINK_OK;
}

brink_status brink_surrogate_gradients(const brink_limit_state *limit, size_t count,
                                       const double *x, double *gradient) {
  if (!gradient)
    return BRINK_OK;
  size_t dim = limit->data->dim;
  double *work = malloc(2 * dim * (dim + 1) * sizeof *work);
  brink_status status = work ? BRINK_OK : BRINK_OUT_OF_MEMORY();
  for (size_t i = 0; status == BRINK_OK && i < count; i++)
    status = difference(limit, x + i * dim, gradient + i * dim, work);
  free(work);
  return status;
}

static brink_status surrogate_margin(const brink_limit_state *limit, size_t count, const double *x,
                                     double *margin, double *gradient) {
  BRINK_TRY(unitless_score(limit->context, count, x, margin));
  return brink_surrogate_gradients(limit, count, x, gradient);
}

static size_t surrogate_remaining(const brink_limit_state *limit, bool with_gradient) {
  (void)limit;
  (void)with_gradient;
  return SIZE_MAX;
}

/* The user's tolerance is for the runs of Q. A surrogate's calls are cheap, so there an estimator
 * keeps its own, unless it reads the posterior and so answers for the surrogate's error too. */
static double surrogate_tolerance(const brink_study *study) {
  const char *needs = study->estimator ? study->estimator->plugin->needs : NULL;
  bool reads_posterior =
      needs && (strcmp(needs, BRINK_POSTERIOR) == 0 || strcmp(needs, BRINK_LATENTS) == 0);
  return reads_posterior ? study->plan.tolerance : NAN;
}

static size_t limit_size(const brink_study *study) {
  return BRINK_SIZE_IF(study->plan.alpha > 0, brink_limit_state, searched);
}

brink_limit_state brink_study_surrogate(brink_study *study) {
  return (brink_limit_state){.size = limit_size(study),
                             .margin = surrogate_margin,
                             .remaining = surrogate_remaining,
                             .tolerance = surrogate_tolerance(study),
                             .classifier = study->classifier,
                             .data = brink_evaluator_data(study->evaluator),
                             .context = study,
                             .alpha = NAN};
}

static brink_status true_margin(const brink_limit_state *limit, size_t count, const double *x,
                                double *margin, double *gradient) {
  const brink_study *study = limit->context;
  return brink_evaluate(study->evaluator, count, x, margin, gradient, false);
}

static size_t true_remaining(const brink_limit_state *limit, bool with_gradient) {
  const brink_study *study = limit->context;
  return brink_evaluator_remaining(study->evaluator, with_gradient);
}

/* Rows thin out as the calls grow, so that a long run keeps a short history. */
static void true_record(const brink_limit_state *limit, double p, double low, double high) {
  brink_study *study = limit->context;
  size_t last = study->history_count ? study->history[study->history_count - 1].calls : 0;
  if (brink_evaluator_tally(study->evaluator).calls >= last + last / 50)
    brink_study_record(study, p, low, high, NAN);
}

brink_limit_state brink_study_truth(brink_study *study) {
  return (brink_limit_state){.size = limit_size(study),
                             .margin = true_margin,
                             .remaining = true_remaining,
                             .record = true_record,
                             .tolerance = study->plan.tolerance,
                             .context = study,
                             .alpha = study->plan.alpha};
}
