/* One step of a criterion, with the services that the host lends it. */
#include <math.h>
#include <string.h>

#include <brink/numeric/distance.h>

#include "base/error.h"
#include "evaluate/store.h"
#include "posterior/values.h"
#include "study/coarse.h"
#include "study/study.h"
#include "study/ungrouped.h"

/* In standard deviations: how far runs by hand may always go, and how far past all earlier runs. */
static const double LEAST_REACH = 4, REACH_STEP = 1;

brink_aim brink_study_aim(const brink_study *study) {
  return (brink_aim){&study->context.host, study->criterion, brink_evaluator_data(study->evaluator),
                     .tolerance = study->plan.tolerance};
}

/* Q must never run at a point outside the inputs' space. */
static brink_status check_points(const brink_part *part, size_t count, size_t wanted,
                                 const double *x) {
  const brink_space *space = part->host->space;
  if (count > wanted)
    return BRINK_FAIL(BRINK_FAILED, "the %s '%s' gave %zu points, and at most %zu were wanted",
                      part->plugin->kind, part->plugin->name, count, wanted);
  for (size_t i = 0; i < count * space->dim; i++) {
    bool bounded = !space->normal || i % space->dim < space->design;
    if (!isfinite(x[i]) || (bounded && (x[i] < -1e-12 || x[i] > 1 + 1e-12)))
      return BRINK_FAIL(BRINK_FAILED, "the %s '%s' gave the coordinate %g, which is not %s",
                        part->plugin->kind, part->plugin->name, x[i],
                        bounded ? "in [0, 1]" : "finite");
  }
  return BRINK_OK;
}

/* A point that is off the design, or beyond the reach, is drawn again from its normal scores. */
static void keep_in_reach(const brink_space *space, size_t design, double reach, double *x) {
  double u[BRINK_MAX_INPUTS];
  bool moves = false;
  space->to_normal(space, 1, x, u);
  for (size_t k = space->design; k < space->dim; k++) {
    double most = k < design ? 0 : reach > 0 ? reach : INFINITY;
    moves |= fabs(u[k]) > most;
    u[k] = fmax(-most, fmin(u[k], most));
  }
  if (!moves)
    return;
  space->from_normal(space, 1, u, u);
  memcpy(x + space->design, u + space->design, (space->dim - space->design) * sizeof *x);
}

static double farthest_run(const brink_study *study, const brink_space *space, size_t design) {
  const brink_data *data = brink_evaluator_data(study->evaluator);
  double u[BRINK_MAX_INPUTS], farthest = 0;
  for (size_t i = 0; i < data->count; i++) {
    space->to_normal(space, 1, data->x + i * data->dim, u);
    for (size_t k = design > space->design ? design : space->design; k < space->dim; k++)
      farthest = fmax(farthest, fabs(u[k]));
  }
  return farthest;
}

/* Runs by hand go no farther than the search for unseen modes needs, and get there in steps. */
static double reach_of(const brink_study *study, const brink_part *part, size_t design, double p) {
  const brink_space *space = part->host->space;
  if (study->plan.reach > 0 || !study->request.slots.wanted || !space->normal)
    return study->plan.reach;
  if (part == study->sampler)
    return LEAST_REACH;
  double next = farthest_run(study, space, design) + REACH_STEP;
  return fmax(LEAST_REACH, fmin(next, brink_search_reach(p)));
}

brink_status brink_study_admit(const brink_study *study, const brink_part *part, size_t design,
                               double p, size_t count, size_t wanted, double *x) {
  const brink_space *space = part->host->space;
  BRINK_TRY(check_points(part, count, wanted, x));
  double reach = reach_of(study, part, design, p);
  for (size_t i = 0; (design || reach > 0) && i < count; i++)
    keep_in_reach(space, design, reach, x + i * space->dim);
  return BRINK_OK;
}

typedef struct search_of_study {
  mode_search search;
  const brink_study *study;
  const brink_aim *aim;
} search_of_study;

static brink_status score_part(const search_of_study *s, size_t count, const double *x,
                               double *score) {
  latent_model m;
  brink_status status = latent_model_init(&m, s->aim->host, s->study->classifier, s->aim->data);
  if (status == BRINK_OK)
    status = latent_scores(&m, count, x, score);
  latent_model_clear(&m);
  return status;
}

static brink_status predict(const mode_search *self, size_t count, const double *x, double *score,
                            bool *has_value) {
  const search_of_study *s = (const search_of_study *)self;
  memset(has_value, true, count * sizeof *has_value);
  if (self->data->no_value_count)
    brink_value_expected(s->study, count, x, has_value);
  return s->aim->is_part ? score_part(s, count, x, score)
                         : brink_study_score(s->study, count, x, score);
}

static search_of_study search_for(const brink_study *study, const brink_aim *aim) {
  return (search_of_study){{aim->host, aim->data, aim->design, study->plan.reach,
                            .predict = predict,
                            .alpha = study->plan.goal ? NAN : study->plan.alpha},
                           study,
                           aim};
}

/* Modes are sought beside this probability. */
static double sought_beside(const brink_aim *aim, double p) {
  return fmax(aim->least_p, fmin(p, 1 - aim->least_p));
}

brink_status brink_study_unseen(const brink_study *study, const brink_aim *aim, double p,
                                brink_unseen *unseen) {
  search_of_study s = search_for(study, aim);
  return brink_find_unseen(&s.search, sought_beside(aim, p), unseen);
}

brink_status brink_study_search(const brink_study *study, const brink_aim *aim, double p,
                                const brink_slots *slots, size_t *count, bool *complete) {
  search_of_study s = search_for(study, aim);
  s.search.pending = slots->pending;
  s.search.pending_x = slots->pending_x;
  return brink_search_modes(&s.search, sought_beside(aim, p), slots->wanted, slots->x, count,
                            complete);
}

typedef struct step_of_study {
  brink_step step;
  const brink_study *study;
  brink_aim *aim;
} step_of_study;

static void allowed(const brink_step *step, size_t count, const double *x, bool *verdict) {
  brink_value_expected(((const step_of_study *)step)->study, count, x, verdict);
}

static brink_status search(const brink_step *step, double p, size_t wanted, double *x,
                           size_t *count, bool *complete) {
  const step_of_study *own = (const step_of_study *)step;
  BRINK_TRY(brink_study_search(own->study, own->aim, p,
                               &(brink_slots){wanted, step->pending, step->pending_x, x}, count,
                               complete));
  own->aim->searched = *complete;
  return BRINK_OK;
}

static brink_status consult(const brink_study *study, brink_aim *aim, const brink_slots *slots,
                            brink_advice *advice) {
  size_t affordable = brink_evaluator_remaining(study->evaluator, study->plan.run.gradients);
  step_of_study own = {
      {.size = BRINK_SIZE_IF(aim->least_p > 0, brink_step, least_p),
       .data = aim->data,
       .classifier = study->classifier,
       .wanted = slots->wanted,
       .remaining = aim->is_replay ? BRINK_MAX_DESIGN : affordable - slots->pending,
       .tolerance = aim->tolerance,
       .goal = study->plan.goal,
       .alpha = study->plan.alpha,
       .allowed = aim->data->no_value_count ? allowed : NULL,
       .search = aim->host->space->design ? NULL : search,
       .pending = slots->pending,
       .pending_x = slots->pending_x,
       .least_p = aim->least_p},
      study,
      aim};
  *advice = (brink_advice){sizeof *advice, 0, false, NAN, NAN, NAN, NAN};
  BRINK_TRY(brink_study_ask_criterion(study, aim->criterion, &own.step, slots->x, advice));
  return advice->converged
             ? BRINK_OK
             : brink_study_admit(study, aim->criterion, aim->design, sought_beside(aim, advice->p),
                                 advice->count, slots->wanted, slots->x);
}

/* One run without a value may be the edge of a region, or an accident such as a busy licence, and
 * no run elsewhere can tell which. So it is made again, unless that is under way. The point moves a
 * little towards the first run, since the evaluator would answer the same one from memory. */
static bool repeat_lost_run(const brink_study *study, const brink_aim *aim,
                            const brink_slots *slots) {
  const brink_data *data = aim->data;
  size_t dim = data->dim;
  if (!slots->wanted || aim->is_replay || data->no_value_count != 1 || data->no_value_label ||
      study->plan.goal || !(aim->criterion->plugin->flags & BRINK_ASYNCHRONOUS) ||
      aim->host->space->merge_atoms)
    return false;
  const double *lost = data->no_value_x;
  for (size_t i = 0; i < slots->pending; i++)
    if (sqrt(brink_squared_distance(dim, lost, slots->pending_x + i * dim)) < BRINK_SAME_RUN)
      return false;
  double distance = sqrt(brink_squared_distance(dim, lost, data->x));
  for (size_t k = 0; k < dim; k++)
    slots->x[k] = lost[k] + BRINK_SAME_RUN / 2 * (data->x[k] - lost[k]) / distance;
  return distance > BRINK_SAME_RUN;
}

brink_status brink_study_choose(brink_study *study, brink_aim *aim, const brink_slots *slots,
                                brink_advice *advice) {
  if (slots->wanted && !aim->is_replay)
    BRINK_TRY(brink_coarse_refine(study, aim));
  size_t repeats = repeat_lost_run(study, aim, slots);
  brink_slots rest = *slots;
  rest.wanted -= repeats;
  rest.x += repeats * aim->data->dim;
  BRINK_TRY(consult(study, aim, &rest, advice));
  advice->count += repeats;
  return BRINK_OK;
}
