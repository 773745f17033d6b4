#include "study/coarse.h"

#include <stdlib.h>
#include <string.h>

#include <brink/sampler.h>

#include "base/error.h"
#include "study/coarse_round.h"
#include "study/ungrouped.h"

/* An event of more outputs than this has one feature for each model: its margin. */
enum { MOST_OUTPUTS = BRINK_MOST_FEATURES / BRINK_MOST_COARSE };
/* A fit costs the cube of its runs, so a model makes no more once it has so many. */
enum { MOST_RUNS = 400 };
/* A model may be of no use, so its own design costs at most this many fine runs. */
static const double START_COST = 3;
/* Coarse runs come in batches, since each fit has its cost. A round adds this share. */
enum { LEAST_BATCH = 4 };
static const double ROUND = 0.15;
/* Weighing the models takes as long as a step. If the fine one wins, it may grow by this share. */
static const double PAUSE = 0.06;
/* The coarse models leave the fine one at least this share of the budget. */
static const double FINE_SHARE = 0.5;
/* The link is reviewed from so many runs past a usual start, by a mean over about so many reviews.
 */
enum { FIRST_REVIEW = 4, REVIEWS = 5 };
static const double MOST_HANDICAP = 0.4;
/* A model is in use if a step of one sd in it moves the fine one by this share of its range. */
static const double IN_USE = 0.01;

bool brink_takes_coarse(const brink_study *study) {
  bool has_gradients = study->plan.run.free_gradients && brink_gives_gradient(study->problem);
  return study->classifier && !has_gradients && !brink_spec_has_grid(study->classifier_spec) &&
         brink_can_link(study->classifier);
}

/* The ratio of the two models' mean times, over all their runs so far. */
static void measure_cost(const brink_study *study, brink_coarse_model *model) {
  brink_tally fine = brink_evaluator_tally(study->evaluator);
  brink_tally own = brink_evaluator_tally(model->study->evaluator);
  if (model->is_measured && fine.run_seconds > 0 && own.run_seconds > 0)
    model->cost = own.run_seconds / (double)own.timed / (fine.run_seconds / (double)fine.timed);
}

brink_status brink_coarse_attach(brink_study *study, size_t count,
                                 const brink_coarse_model *model) {
  brink_coarse *c = study->coarse = calloc(1, sizeof *c);
  if (!c)
    return BRINK_OUT_OF_MEMORY();
  size_t outputs = study->problem->event.outputs, step = outputs > MOST_OUTPUTS ? outputs : 1;
  c->count = count;
  memcpy(c->model, model, count * sizeof *model);
  for (size_t m = 0; m < count; m++)
    measure_cost(study, &c->model[m]);
  for (size_t m = 0; m < count; m++)
    for (size_t first = 0; first < outputs; first += step)
      c->linked.feature[c->linked.features++] =
          (brink_feature){model[m].study, first, .end = first + step};
  BRINK_TRY(brink_linked_init(&c->linked, &study->context, study->classifier));
  study->classifier = &c->linked.part;
  return BRINK_OK;
}

void brink_coarse_detach(brink_study *study) {
  if (!study->coarse)
    return;
  study->classifier = study->coarse->linked.plain;
  brink_linked_clear(&study->coarse->linked);
  free(study->coarse);
  study->coarse = NULL;
}

const brink_part *brink_study_plain_classifier(const brink_study *study) {
  return study->coarse ? study->coarse->linked.plain : study->classifier;
}

double brink_coarse_spent(const brink_study *study) {
  double spent = 0;
  for (size_t m = 0; study->coarse && m < study->coarse->count; m++) {
    const brink_coarse_model *model = &study->coarse->model[m];
    spent += model->cost * (double)brink_evaluator_tally(model->study->evaluator).calls;
  }
  return spent;
}

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

static size_t runs_of(const brink_study *study) {
  const brink_data *data = brink_evaluator_data(study->evaluator);
  return data->count + data->no_value_count;
}

/* The runs that the model could make if the fine budget had no end. */
static size_t possible(const brink_coarse_model *model) {
  size_t runs = runs_of(model->study);
  if (model->has_failed || model->cost >= 1 || runs >= MOST_RUNS)
    return 0;
  return least(MOST_RUNS - runs, brink_evaluator_remaining(model->study->evaluator, false));
}

/* The runs that the model may still make, if the budget is to keep `kept` fine ones. */
static size_t affordable(const brink_study *study, const brink_coarse_model *model, size_t kept) {
  double spent = brink_coarse_spent(study);
  double left = (double)brink_evaluator_remaining(study->evaluator, false) - (double)kept;
  double budget = (double)study->plan.run.budget;
  /* A journal's runs may have spent more than the budget. */
  double most = fmin(floor((1 - FINE_SHARE) * budget),
                     budget - (double)brink_evaluator_tally(study->evaluator).calls);
  double room = fmin(ceil(spent) + fmax(left, 0), most) - spent;
  /* Rounding must not take the sum past a whole run. */
  return (size_t)fmin(fmax(room * (1 - 1e-9) / model->cost, 0), (double)possible(model));
}

static size_t round_size(const brink_study *study, const brink_coarse_model *model) {
  return least((size_t)fmax(LEAST_BATCH, ROUND * (double)runs_of(model->study)),
               affordable(study, model, study->plan.run.jobs));
}

static void charge(brink_study *study) {
  for (size_t m = 0; m < study->coarse->count; m++)
    measure_cost(study, &study->coarse->model[m]);
  brink_evaluator_spend_elsewhere(study->evaluator, (size_t)ceil(brink_coarse_spent(study)));
}

/* Charges the model's runs, and brings its features up to date. A coarse model that fails costs the
 * study nothing but its help. */
static brink_status settle(brink_study *study, brink_coarse_model *model, brink_status status) {
  brink_coarse *c = study->coarse;
  charge(study);
  if (status == BRINK_FAILED) {
    BRINK_WARN(&study->context, "coarse model %zu is not run again: %s",
               (size_t)(model - c->model) + 1, brink_message());
    model->has_failed = true;
  } else {
    BRINK_TRY(status);
  }
  if (brink_evaluator_data(model->study->evaluator)->count > 1)
    BRINK_TRY(brink_study_fit(model->study, false));
  for (brink_feature *f = c->linked.feature; f < c->linked.feature + c->linked.features; f++) {
    if (f->study != model->study)
      continue;
    f->is_final = !possible(model);
    BRINK_TRY(brink_feature_update(f));
  }
  return BRINK_OK;
}

static brink_status start(brink_study *study, brink_coarse_model *model) {
  brink_study *own = model->study;
  double share = START_COST / (double)study->coarse->count / model->cost;
  size_t runs = least(affordable(study, model, study->plan.start + study->plan.run.jobs),
                      (size_t)fmin(fmax(share, (double)own->plan.start), MOST_RUNS / 2.0));
  size_t budget = brink_evaluator_remaining(own->evaluator, false);
  if (!runs)
    return settle(study, model, BRINK_OK);
  own->plan.run.jobs = own->plan.run.jobs < LEAST_BATCH ? LEAST_BATCH : own->plan.run.jobs;
  own->plan.start = own->criterion ? own->plan.start : least(runs, 2 * own->plan.start);
  brink_evaluator_reserve(own->evaluator, budget - runs);
  brink_status status = brink_study_design(own);
  brink_evaluator_reserve(own->evaluator, 0);
  return settle(study, model, status);
}

brink_status brink_coarse_start(brink_study *study) {
  brink_coarse *c = study->coarse;
  if (!c || c->has_started)
    return BRINK_OK;
  c->has_started = true;
  for (size_t m = 0; m < c->count; m++)
    BRINK_TRY(start(study, &c->model[m]));
  return BRINK_OK;
}

/* A variance is taken to fall as a power of the runs behind it, so one more run removes a part of
 * it in proportion to 1 / runs. Gives the model that removes more for its cost than the fine one.
 */
static brink_coarse_model *best_model(const brink_study *study, const brink_coarse_round *round) {
  brink_coarse *c = study->coarse;
  brink_coarse_model *best = NULL;
  double most = round->fine_share / (double)runs_of(study);
  for (size_t m = 0; m < c->count; m++) {
    double gain = round->share[m] / (double)runs_of(c->model[m].study) / c->model[m].cost;
    if (gain > most && round_size(study, &c->model[m])) {
      most = gain;
      best = &c->model[m];
    }
  }
  return best;
}

/* A coarse model that is harder to learn than the fine one brings more doubt than it removes. Then
 * the study goes on without any. */
static brink_status review_link(brink_study *study, const brink_aim *aim, masses linked) {
  brink_coarse *c = study->coarse;
  const brink_data *data = brink_data_for(study, study->classifier);
  if (data->count < brink_usual_start(data->dim, false) + FIRST_REVIEW)
    return BRINK_OK;
  masses plain = {0};
  study->context.muted = true;
  brink_status status = brink_fit(c->linked.plain, data);
  study->context.muted = false;
  BRINK_TRY(status);
  BRINK_TRY(brink_coarse_masses(c->linked.plain, aim, &plain));
  if (!(plain.misclassified > 0 && linked.misclassified > 0))
    return BRINK_OK;
  double handicap = fmax(-1, fmin(log(linked.misclassified / plain.misclassified), 1));
  c->handicap += (handicap - c->handicap) / REVIEWS;
  aim->host->log(aim->host, BRINK_LOG_DEBUG, "%zu runs: the link's handicap is %.2f", data->count,
                 c->handicap);
  if (c->handicap < MOST_HANDICAP)
    return BRINK_OK;
  brink_linked_unlink(&c->linked);
  return brink_fit(study->classifier, data);
}

static brink_status run_round(brink_study *study, const brink_aim *aim, brink_coarse_round *round,
                              bool *has_run) {
  BRINK_TRY(brink_coarse_round_init(round, study, aim));
  BRINK_TRY(review_link(study, aim, round->mass));
  if (!study->coarse->linked.features)
    return BRINK_OK;
  brink_coarse_model *model = best_model(study, round);
  if (!model)
    return BRINK_OK;
  size_t before = runs_of(model->study), count = 0;
  size_t wanted = round_size(study, model);
  BRINK_TRY(
      brink_coarse_round_choose(round, (size_t)(model - study->coarse->model), wanted, &count));
  if (!count)
    return BRINK_OK;
  BRINK_TRY(brink_study_admit(study, aim->criterion, aim->design, NAN, count, wanted, round->x));
  BRINK_TRY(settle(
      study, model,
      brink_evaluator_extend_beside(model->study->evaluator, study->evaluator, count, round->x)));
  *has_run = runs_of(model->study) > before;
  return brink_fit(study->classifier, brink_data_for(study, study->classifier));
}

brink_status brink_coarse_refine(brink_study *study, const brink_aim *aim) {
  brink_coarse *c = study->coarse;
  if (c)
    charge(study); /* the latest fine runs have moved any measured cost */
  if (!c || !c->linked.features || runs_of(study) < c->next_round)
    return BRINK_OK;
  bool has_run = false;
  brink_coarse_round round = {0};
  brink_status status = run_round(study, aim, &round, &has_run);
  brink_coarse_round_clear(&round);
  c->next_round = runs_of(study) + (has_run ? 0 : 1 + (size_t)(PAUSE * (double)runs_of(study)));
  return status;
}

static brink_status mark_used(const brink_study *study, const latent *of, bool *used) {
  enum { LATEST = 32 };
  const brink_linked *linked = &study->coarse->linked;
  const brink_latents *table = brink_extension(&linked->part, BRINK_LATENTS);
  size_t count = least(of->about.runs, LATEST), each = linked->features / study->coarse->count;
  const double *x = of->about.x + (of->about.runs - count) * linked->narrowed.width;
  double shift[BRINK_MOST_FEATURES * LATEST], mean[LATEST], lowest = INFINITY, highest = -INFINITY;
  BRINK_TRY(table->predict(&linked->part, of->index, count, x, mean, NULL));
  BRINK_TRY(brink_linked_shifts(linked, of->index, true, count, x, shift));
  for (size_t i = 0; i < count; i++) {
    lowest = fmin(lowest, mean[i]);
    highest = fmax(highest, mean[i]);
  }
  for (size_t f = 0; f < linked->features; f++) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
      sum += fabs(shift[f * count + i]);
    used[f / each] |= sum > IN_USE * (double)count * (highest - lowest);
  }
  return BRINK_OK;
}

brink_status brink_coarse_used(const brink_study *study, bool *used) {
  memset(used, 0, study->coarse->count * sizeof *used);
  if (!study->fitted || !study->coarse->linked.features)
    return BRINK_OK;
  brink_data fitted = *brink_evaluator_data(study->evaluator);
  fitted.count = study->fitted;
  latent_model m;
  brink_status status = latent_model_init(&m, &study->context.host, study->classifier, &fitted);
  for (size_t k = 0; status == BRINK_OK && k < m.count; k++)
    if (m.latent[k].about.role != BRINK_GATE)
      status = mark_used(study, &m.latent[k], used);
  latent_model_clear(&m);
  return status;
}
