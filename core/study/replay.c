#include "study/replay.h"

#include <stdlib.h>

#include <brink/sampler.h>

#include "base/error.h"
#include "registry/part.h"

/* A batch holds all the checks of a study. The replay spans one to two strides, and its start moves
 * a stride at a time, so that runs added one by one get each kind of check in turn. Two strides
 * must stay under the runs after which a search is given up, for old runs may never have searched.
 */
enum { BATCH = 4, STRIDE = 2 * BATCH };

static bool needs_replay(const brink_study *study) {
  return (study->request.slots.wanted || study->plan.run.budget == 0) && study->criterion &&
         (study->criterion->plugin->flags & BRINK_ASYNCHRONOUS) &&
         !study->context.host.space->design;
}

static brink_status replay_batch(brink_study *study, brink_query *query, double tolerance,
                                 const brink_slots *slots) {
  brink_aim aim = brink_study_aim(study);
  brink_advice advice;
  BRINK_TRY(query ? brink_query_aim(query, tolerance, &aim) : brink_study_fit(study, false));
  aim.is_replay = true;
  return brink_study_choose(study, &aim, slots, &advice);
}

static brink_status replay(brink_study *study, brink_query *query, double tolerance) {
  size_t dim = study->context.host.space->dim, runs = brink_evaluator_data(study->evaluator)->count;
  size_t first = runs > STRIDE ? (runs / STRIDE - 1) * STRIDE : 0;
  while (first < study->flat + brink_usual_start(dim, false))
    first += BATCH;
  double *x = malloc((BATCH + 1) * dim * sizeof *x);
  brink_status status = x ? BRINK_OK : BRINK_OUT_OF_MEMORY();
  for (size_t known = first; status == BRINK_OK && known < runs; known += BATCH) {
    brink_evaluator_rewind(study->evaluator, known);
    status = replay_batch(study, query, tolerance,
                          &(brink_slots){runs - known < BATCH ? runs - known : BATCH, .x = x});
  }
  brink_evaluator_rewind(study->evaluator, SIZE_MAX);
  free(x);
  return status;
}

brink_status brink_study_replay(brink_study *study) {
  return needs_replay(study) ? replay(study, NULL, 0) : BRINK_OK;
}

brink_status brink_query_replay(brink_query *query, double tolerance) {
  if (!needs_replay(query->study))
    return BRINK_OK;
  brink_part_free(query->criterion);
  query->criterion = NULL;
  BRINK_TRY(replay(query->study, query, tolerance));
  return brink_query_fit(query);
}
