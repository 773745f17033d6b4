/* The probability under a classifier's posterior. The estimate is that of the posterior mean, by
 * importance sampling; the interval joins the spread over posterior paths to the sampling error. */
#include <math.h>
#include <stdlib.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>

#include <brink/estimator.h>

#include "criterion/common/gaussian/bounds.h"
#include "criterion/common/gaussian/population.h"

enum { EFFORT = 4, POINTS = 512, PATHS = 1000, BATCH = 4096, ROUND = 16, MOST_BATCHES = 4096 };

typedef struct state {
  double precision;
  int64_t samples;
} state;

typedef struct work {
  const state *options;
  belief belief;
  population population;
  particles few;
  size_t batches;
  double inside[MOST_BATCHES]; /* each batch's estimate */
} work;

static brink_status run_batch(void *context, size_t index) {
  work *w = context;
  const brink_host *host = w->belief.host;
  brink_rng rng = host->stream(host, "estimator.posterior", 1 + w->batches + index);
  particles set = {0};
  brink_status status = population_draw(&w->belief, &w->population, BATCH, false, &rng, &set);
  if (status == BRINK_OK)
    w->inside[w->batches + index] = particles_masses(&set).inside;
  particles_clear(&set);
  return status;
}

/* Samples until the standard error is within the precision, or small beside the surrogate's. */
static brink_status sample(work *w, double surrogate_width, double *p, double *error) {
  const brink_host *host = w->belief.host;
  size_t most = (size_t)w->options->samples / BATCH / (w->population.by_splitting ? 8 : 1);
  do {
    BRINK_TRY(host->progress(host, "sampling the surrogate", (double)w->batches, (double)most));
    BRINK_TRY(host->parallel(host, ROUND, run_batch, w));
    w->batches += ROUND;
    *p = gsl_stats_mean(w->inside, 1, w->batches);
    *error = gsl_stats_sd_m(w->inside, 1, w->batches, *p) / sqrt((double)w->batches);
  } while (w->batches + ROUND <= most &&
           *error > fmax(w->options->precision * *p, surrogate_width / 25));
  return BRINK_OK;
}

/* Whether no output tells more than its side of the bounds. */
static bool tells_only_sides(const brink_data *data) {
  size_t outputs = data->event->outputs;
  for (size_t k = 0; k < outputs; k++) {
    double first = data->value[k], second = first;
    for (size_t i = 0; i < data->count; i++) {
      double value = data->value[i * outputs + k];
      if (value != first && second != first && value != second)
        return false;
      second = value != first ? value : second;
    }
  }
  return true;
}

static size_t runs_inside(const brink_data *data) {
  size_t inside = 0;
  for (size_t i = 0; i < data->count; i++)
    inside += data->label[i] > 0;
  return inside;
}

/* Widens the interval where the posterior cannot be taken at its word. */
static void qualify(const work *w, masses mass, brink_estimate *estimate) {
  const brink_host *host = w->belief.host;
  const brink_data *data = w->belief.data;
  size_t inside = runs_inside(data);
  bool one_class = inside == 0 || inside == data->count;
  if (tells_only_sides(data)) {
    /* With one value seen the host gives the bound of so many trials without a success. */
    estimate->sampling_only = one_class;
    if (one_class)
      estimate->p = estimate->low = estimate->high = inside > 0;
    else
      host->log(host, BRINK_LOG_WARNING,
                "Q gave only two values, and a Gaussian process learns little from pass or fail. "
                "Return a margin if Q has one; else add verify = n to check this estimate, or use "
                "method = \"hurtado_alvarez\" or \"monte_carlo\"");
  } else if (inside == 0) {
    /* Markov's inequality holds however wrong the paths' correlations are. */
    estimate->low = 0;
    estimate->high = fmin(1, fmax(estimate->high, estimate->p + 20 * mass.doubtful));
    estimate->high = fmax(estimate->high, 1e-12);
  } else if (inside == data->count) {
    estimate->low = fmax(0, fmin(estimate->low, estimate->p - 20 * mass.doubtful));
    estimate->high = 1;
  }
}

static brink_status run(work *w, brink_estimate *estimate) {
  const belief *b = &w->belief;
  brink_rng rng = b->host->stream(b->host, "estimator.posterior", 0);
  shifts shift;
  BRINK_TRY(population_init(b, EFFORT, &rng, &w->population));
  BRINK_TRY(thin(b, &w->population.points, POINTS, &rng, &w->few));
  BRINK_TRY(path_shifts(b, &w->few, PATHS, &rng, &shift));
  masses mass = particles_masses(&w->population.points);
  double p = 0, error = 0, reach = 0;
  if (w->population.points.count) {
    BRINK_TRY(sample(w, shift.high - shift.low, &p, &error));
    reach = error * gsl_cdf_tdist_Qinv(0.025, (double)w->batches - 1);
  }
  double middle = tells_only_sides(b->data) ? 0 : shift.median / 2;
  p = fmax(0, p + middle);
  reach = hypot(reach, 4 * w->options->precision * fmin(p, fabs(1 - p)));
  estimate->p = fmin(p, 1);
  estimate->low =
      fmax(0, fmin(p - hypot(middle - fmin(shift.low, -fabs(middle)), reach), estimate->p));
  estimate->high = fmin(1, p + hypot(fmax(shift.high, fabs(middle)) - middle, reach));
  estimate->high = fmax(estimate->high, LEAST_PROBABILITY);
  estimate->sampling_only = false;
  estimate->converged = error <= 10 * w->options->precision * p;
  estimate->stop = estimate->converged ? "tolerance" : "samples";
  qualify(w, mass, estimate);
  return BRINK_OK;
}

static brink_status estimate(brink_part *self, const brink_limit_state *limit,
                             brink_estimate *result) {
  work *w = calloc(1, sizeof *w);
  if (!w)
    return brink_no_memory(self->host);
  w->options = self->state;
  brink_status status = belief_init(&w->belief, self->host, limit->classifier, limit->data);
  if (status == BRINK_OK)
    status = run(w, result);
  particles_clear(&w->few);
  population_clear(&w->population);
  belief_clear(&w->belief);
  free(w);
  return status;
}

static const brink_option options[] = {
    {"precision", BRINK_REAL, offsetof(state, precision), "0.0025", "(0, 1)", NULL,
     "The relative standard error at which sampling stops. It also stops once that error is small "
     "beside the surrogate's own."},
    {"samples", BRINK_INTEGER, offsetof(state, samples), "2000000", "[65536, 16777216]", NULL,
     "The most points at which the surrogate is sampled."},
    {0}};

static const brink_estimator methods = {sizeof methods, estimate};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "estimator",
    .name = "posterior",
    .summary =
        "The probability under a posterior; its interval covers surrogate and sampling error",
    .options = options,
    .needs = BRINK_POSTERIOR,
    .state_size = sizeof(state),
    .methods = &methods,
};
