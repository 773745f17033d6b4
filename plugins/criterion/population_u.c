/* The learning step of Echard, Gayton and Lemaire's AK-MCS: run the point of a fixed Monte Carlo
 * population with the least U = |mean| / sd, and stop once that is large.
 *
 * Most points are far from being the least, so between whole passes only the near ones are
 * predicted anew. The study never stops but on a whole pass. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/criterion.h>
#include <brink/numeric/interval.h>
#include <brink/posterior.h>

#include "common/monte_carlo.h"

/* A run that came back from a file may differ by this much from the point that it was made at. */
static const double same_point = 1e-9;

/* A point is near while its U is under this many times the threshold. Refitting after a few more
 * runs seldom shrinks a U by more. */
static const double near_factor = 4;

typedef struct state {
  int64_t population;
  double stop, growth;
  double *u;       /* of the population, then room for one block */
  size_t whole_at; /* the number of runs at the last whole pass */
} state;

/* One pass over the population. */
typedef struct sweep {
  const brink_host *host;
  const brink_step *step;
  size_t count;
  double *u;   /* signed: >= 0 in the event */
  double near; /* only points whose last U was under this are predicted; infinite for all */
} sweep;

/* With several outputs, U is that of the output that decides the point's side. */
static brink_status signed_u(const brink_part *classifier, size_t count, const double *x,
                             double *u) {
  const brink_posterior *posterior = brink_extension(classifier, BRINK_POSTERIOR);
  const brink_event *event = posterior->event(classifier);
  double mean[BRINK_BLOCK], variance[BRINK_BLOCK];
  for (size_t k = 0; k < event->outputs; k++) {
    brink_event one = {sizeof one, 1, event->lower + k, event->upper + k, .any = false};
    BRINK_TRY(posterior->predict(classifier, k, count, x, mean, variance));
    for (size_t i = 0; i < count; i++) {
      double own = brink_event_margin(&one, &mean[i]) / sqrt(variance[i] + DBL_MIN);
      if (k == 0 || (event->any ? own > u[i] : own < u[i]))
        u[i] = own;
    }
  }
  return BRINK_OK;
}

/* A point that may not run keeps its side, and is never the least. */
static void rule_out(const brink_step *step, size_t count, const double *x, double *u) {
  bool allowed[BRINK_BLOCK];
  step->allowed(step, count, x, allowed);
  for (size_t i = 0; i < count; i++)
    if (!allowed[i])
      u[i] = copysign(INFINITY, u[i]);
}

static brink_status sweep_block(void *context, size_t index) {
  const sweep *pass = context;
  size_t first = index * BRINK_BLOCK;
  size_t count = pass->count - first < BRINK_BLOCK ? pass->count - first : BRINK_BLOCK;
  double *x = malloc(BRINK_BLOCK * pass->host->space->dim * sizeof *x);
  if (!x)
    return brink_no_memory(pass->host);
  monte_carlo_block(pass->host, index, x);
  size_t dim = pass->host->space->dim, kept = 0, place[BRINK_BLOCK];
  for (size_t i = first; i < first + count; i++)
    if (isinf(pass->near) || fabs(pass->u[i]) < pass->near) {
      memmove(x + kept * dim, x + (i - first) * dim, dim * sizeof *x);
      place[kept++] = i;
    }
  double u[BRINK_BLOCK] = {0};
  brink_status status = kept ? signed_u(pass->step->classifier, kept, x, u) : BRINK_OK;
  if (status == BRINK_OK && kept && pass->step->allowed)
    rule_out(pass->step, kept, x, u);
  for (size_t i = 0; i < kept; i++)
    pass->u[place[i]] = u[i];
  free(x);
  return status;
}

static void count_event(const sweep *pass, brink_advice *advice) {
  size_t hits = 0;
  for (size_t i = 0; i < pass->count; i++)
    hits += pass->u[i] >= 0;
  advice->p = (double)hits / (double)pass->count;
  advice->low = brink_binomial_bound((double)hits, (double)pass->count, false);
  advice->high = brink_binomial_bound((double)hits, (double)pass->count, true);
}

static bool has_run(const brink_data *data, const double *x) {
  for (size_t i = 0; i < data->count; i++) {
    size_t k = 0;
    while (k < data->dim && fabs(data->x[i * data->dim + k] - x[k]) <= same_point)
      k++;
    if (k == data->dim)
      return true;
  }
  return false;
}

/* Takes the point of least U that has not run, and gives that U, or infinity if none is left. */
static double take_least(sweep *pass, double *block, const double **point) {
  for (;;) {
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < pass->count; i++)
      if (fabs(pass->u[i]) < least) {
        least = fabs(pass->u[i]);
        best = i;
      }
    pass->u[best] = copysign(INFINITY, pass->u[best]);
    monte_carlo_block(pass->host, best / BRINK_BLOCK, block);
    *point = block + best % BRINK_BLOCK * pass->host->space->dim;
    if (isinf(least) || !has_run(pass->step->data, *point))
      return least;
  }
}

/* Gives the least U. */
static double advise(sweep *pass, double stop, double *block, double *x, brink_advice *advice) {
  size_t dim = pass->host->space->dim;
  const double *point = NULL;
  count_event(pass, advice);
  double least = take_least(pass, block, &point);
  double first = least;
  advice->count = 0;
  advice->uncertainty = erfc(least / sqrt(2)) / 2; /* the worst misclassification probability */
  advice->converged = least >= stop && pass->step->tolerance != 0;
  while (!advice->converged && advice->count < pass->step->wanted && isfinite(least)) {
    memcpy(x + advice->count++ * dim, point, dim * sizeof *x);
    if (advice->count < pass->step->wanted)
      least = take_least(pass, block, &point);
  }
  return first;
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  state *s = self->state;
  const brink_host *host = self->host;
  if (step->goal)
    return host->fail(host, BRINK_INVALID, "population_u is for brink.estimate");
  size_t count = (size_t)s->population, runs = step->data->count;
  if (!s->u && !(s->u = calloc(count + BRINK_BLOCK * host->space->dim, sizeof *s->u)))
    return brink_no_memory(host);
  bool whole = (double)runs >= (1 + s->growth) * (double)s->whole_at;
  for (;; whole = true) {
    sweep pass = {host, step, count, s->u, whole ? INFINITY : near_factor * s->stop};
    BRINK_TRY(host->parallel(host, (count - 1) / BRINK_BLOCK + 1, sweep_block, &pass));
    double least = advise(&pass, s->stop, s->u + count, x, advice);
    s->whole_at = whole ? runs : s->whole_at;
    if (whole || least < s->stop)
      return BRINK_OK;
  }
}

static void destroy(brink_part *self) {
  free(((state *)self->state)->u);
}

static const brink_option options[] = {
    {"population", BRINK_INTEGER, offsetof(state, population), "1000000", "[1, 1e8]", NULL,
     "The number of points. They are those that monte_carlo counts with as many samples."},
    {"stop", BRINK_REAL, offsetof(state, stop), "2", "(0, inf)", NULL,
     "The study stops once every point's U is at least this, unless the tolerance is 0."},
    {"growth", BRINK_REAL, offsetof(state, growth), "0.15", "[0, 1]", NULL,
     "The whole population is predicted once the runs have grown by this fraction, and before "
     "stopping; in between, only points with U under 4 times stop. 0 predicts it at every step."},
    {0}};

static const brink_criterion methods = {.size = sizeof methods, .choose = choose};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "criterion",
    .name = "population_u",
    .summary = "The least U in a fixed Monte Carlo population, with the published stopping rule",
    .citation = "Echard, Gayton and Lemaire, \"AK-MCS: an active learning reliability method "
                "combining Kriging and Monte Carlo simulation\"",
    .options = options,
    .needs = BRINK_POSTERIOR,
    .state_size = sizeof(state),
    .destroy = destroy,
    .methods = &methods};
