/* A criterion. From some random candidates it takes those whose scores are nearest to 0. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/criterion.h>
#include <brink/numeric/random.h>

typedef struct state {
  int64_t candidates; /* an option: the host fills it in */
  uint64_t steps;
} state;

static brink_status choose_one(const brink_step *step, brink_rng *rng, size_t count, double *work,
                               double *x) {
  const brink_space *space = step->classifier->host->space;
  double *score = work;
  double *candidates = work + count;
  brink_random_points(rng, space, count, candidates);
  BRINK_TRY(brink_score(step->classifier, count, candidates, score));
  size_t best = 0;
  for (size_t i = 0; i < count; i++) {
    bool allowed = true;
    if (step->allowed) /* keep away from where Q gave no value */
      step->allowed(step, 1, candidates + i * space->dim, &allowed);
    score[i] = allowed ? fabs(score[i]) : INFINITY;
    if (score[i] < score[best])
      best = i;
  }
  memcpy(x, candidates + best * space->dim, space->dim * sizeof *x);
  return BRINK_OK;
}

/* It never sets advice->converged, so the study spends its whole budget. */
static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  state *s = self->state;
  size_t count = (size_t)s->candidates;
  size_t dim = step->data->dim;
  brink_rng rng = self->host->stream(self->host, "my_plugin", s->steps++);
  double *work = malloc(count * (dim + 1) * sizeof *work);
  if (!work)
    return brink_no_memory(self->host);
  brink_status status = BRINK_OK;
  for (; status == BRINK_OK && advice->count < step->wanted; advice->count++)
    status = choose_one(step, &rng, count, work, x + advice->count * dim);
  free(work);
  return status;
}

static const brink_option options[] = {{"candidates", BRINK_INTEGER, offsetof(state, candidates),
                                        .initial = "100", .range = "[1, 1e6]",
                                        .help = "The random candidates for each point."},
                                       {0}};
static const brink_criterion methods = {.size = sizeof methods, .choose = choose};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,   .kind = "criterion",
    .name = "my_plugin", .summary = "The random candidate nearest to the estimated boundary",
    .options = options,  .state_size = sizeof(state),
    .methods = &methods,
};
