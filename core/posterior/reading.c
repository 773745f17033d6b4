#include "posterior/reading.h"

#include <math.h>
#include <stdlib.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>

#include "posterior/interval.h"
#include "posterior/population.h"

/* The points, paths and batches are for each unit of effort. */
enum { POINTS = 128, PATHS = 250, BATCH = 1024, ROUND = 16, MOST_BATCHES = 4096 };

enum { FEWEST_RUNS = 12 };
static const double LEAST_BOUND = 1e-12; /* the audits look no farther */
/* Errors of this share of a usual margin may come from a law with a tail in the event. */
static const double SCATTER = 0.03;

typedef struct work {
  const reading *options;
  event_posterior posterior; /* a copy, whose reading of the no-value region changes */
  population population;
  particles few;
  size_t batches;
  double inside[MOST_BATCHES]; /* each batch's estimate */
} work;

static brink_status run_batch(void *context, size_t index) {
  work *w = context;
  const brink_host *host = w->posterior.host;
  brink_rng rng = host->stream(host, "estimator.posterior", 1 + w->batches + index);
  particles set = {0};
  brink_status status = population_sample(&w->posterior, &w->population, BATCH * w->options->effort,
                                          false, &rng, &set);
  if (status == BRINK_OK)
    w->inside[w->batches + index] = particles_masses(&set).inside;
  particles_clear(&set);
  return status;
}

/* Samples until the standard error is within the precision, or small beside the surrogate's. */
static brink_status sample(work *w, double surrogate_width, double *p, double *error) {
  const brink_host *host = w->posterior.host;
  double cost = (double)w->posterior.data->count * (double)(w->posterior.dim + 8) / 4000;
  cost = fmax(1, cost) * (w->population.by_subset_simulation ? 8 : 1);
  size_t most = (size_t)((double)w->options->samples / cost) / (BATCH * w->options->effort);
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

static bool is_pass_fail(const event_posterior *b) {
  if (b->runs > b->data->count) /* the no-value region has a boundary of its own */
    return false;
  for (size_t k = 0; k < b->data->event->outputs; k++)
    if (!posterior_pass_fail(b, k))
      return false;
  return true;
}

/* Whether a latent fails to predict its latest runs when each is left out, as it does if Q gives
 * another value each time. A declared noise is no part of the event, so it does not count. */
static bool has_scatter(const event_posterior *b) {
  enum { LATEST = 48 };
  if (declares_noise(b->data) || !b->model.table.leave_out)
    return false;
  for (size_t k = 0; k < b->latents; k++) {
    const latent *of = &b->model.latent[k];
    double error[LATEST], variance[LATEST];
    size_t runs = of->about.runs, count = runs < LATEST ? runs : LATEST;
    if (of->about.role != BRINK_GATE &&
        (b->model.table.leave_out(b->classifier, of->index, runs - count, count, error, variance) !=
             BRINK_OK ||
         gsl_stats_absdev_m(error, 1, count, 0) > SCATTER * b->scale[k]))
      return true;
  }
  return false;
}

/* With no run in the event, the bound starts as that of so many trials without a success. A
 * surrogate that predicts its runs is trusted by degrees as more fail to refute it. Markov's
 * inequality holds however wrong the paths' correlations are. */
static double unseen_bound(const event_posterior *b, masses mass, double p) {
  double trials = -expm1(log(0.025) / (double)b->data->count);
  double trust = has_scatter(b) ? 1 : 1 + spare_runs(b) / (25 + 2.5 * (double)b->dim);
  return fmin(1, fmax(fmax(pow(trials, trust), LEAST_BOUND), p + 20 * mass.misclassified));
}

static void warn(const work *w, const char *text) {
  if (w->options->remarks)
    w->posterior.host->log(w->posterior.host, BRINK_LOG_WARNING, "%s", text);
}

/* Widens the interval where the posterior cannot be taken at its word. */
static void qualify(const work *w, masses mass, brink_estimate *estimate) {
  const event_posterior *b = &w->posterior;
  size_t count = b->runs;
  bool one_class = b->inside == 0 || b->inside == count;
  if (count < b->dim + 2 && count < FEWEST_RUNS) {
    estimate->low = 0;
    estimate->high = 1;
  } else if (is_pass_fail(b) && one_class) {
    /* The host then gives the bound of so many trials without a success. */
    estimate->sampling_only = true;
    estimate->p = estimate->low = estimate->high = b->inside > 0;
  } else if (is_pass_fail(b)) {
    warn(w, "Q gave only two values, and a Gaussian process learns little from pass or fail: "
            "return a margin if Q has one. Otherwise add verify = n for an estimate that does not "
            "rest on the surrogate, or use method = \"monte_carlo\" if the event is not rare");
  } else if (w->options->searched && (b->inside == 0 || estimate->p == 0)) {
    estimate->high = fmin(1, fmax(estimate->high, estimate->p + 20 * mass.misclassified));
  } else if (b->inside == 0) {
    estimate->low = 0;
    estimate->high = fmax(estimate->high, unseen_bound(b, mass, estimate->p));
  } else if (estimate->p == 0) {
    estimate->high = fmax(estimate->high, unseen_bound(b, mass, 0));
    warn(w, "runs fell on both sides of the boundary, yet the surrogate finds no probability on "
            "one side, so the result is only a bound");
  } else if (one_class) {
    estimate->low = fmax(0, fmin(estimate->low, estimate->p - 20 * mass.misclassified));
    estimate->high = 1;
  }
}

/* The estimate under one reading of the no-value region. */
static brink_status run_reading(work *w, int no_value, brink_estimate *estimate) {
  event_posterior *b = &w->posterior;
  brink_rng rng = b->host->stream(b->host, "estimator.posterior", 0);
  size_t effort = w->options->effort;
  errors of = {0};
  b->model.formula.no_value = no_value;
  w->batches = 0;
  population_clear(&w->population);
  BRINK_TRY(population_init(b, b->data->count > 1000 ? 1 : effort, &rng, &w->population));
  BRINK_TRY(resample_uncertain(b, &w->population.points, POINTS * (effort < 2 ? 2 : effort), &rng,
                               &w->few));
  BRINK_TRY(path_shifts(b, &w->few, PATHS * effort, &rng, &of.shift));
  BRINK_TRY(noise_shift(b, &w->population.points, &of.noise_shift));
  double error = 0;
  masses mass = particles_masses(&w->population.points);
  of.by_mean = mass.inside;
  if (w->population.points.count && w->options->samples) {
    BRINK_TRY(sample(w, of.shift.high - of.shift.low, &of.by_mean, &error));
    of.sampling = error * gsl_cdf_tdist_Qinv(0.025, (double)w->batches - 1);
  }
  of.shift.median *= !is_pass_fail(b);
  interval found = join_errors(b, of);
  estimate->p = found.p;
  estimate->low = found.low;
  estimate->high = found.high;
  estimate->sampling_only = false;
  estimate->converged = error <= 5 * w->options->precision * estimate->p;
  estimate->stop = estimate->converged ? "tolerance" : "samples";
  qualify(w, mass, estimate);
  posterior_unflip(b, &estimate->p, &estimate->low, &estimate->high);
  return BRINK_OK;
}

/* Reading a region of known label the other way changes P by the region's probability. */
static brink_status report_gap(work *w) {
  event_posterior *b = &w->posterior;
  brink_rng rng = b->host->stream(b->host, "estimator.gap", 0);
  double before = particles_masses(&w->population.points).inside;
  b->model.formula.no_value *= -1;
  population_clear(&w->population);
  BRINK_TRY(population_init(b, 1, &rng, &w->population));
  b->host->detail(b->host, "gap_probability",
                  fabs(particles_masses(&w->population.points).inside - before));
  return BRINK_OK;
}

/* Where the label of the no-value region is not known, the interval allows for either. */
static brink_status run(work *w, brink_estimate *estimate) {
  const event_posterior *b = &w->posterior;
  BRINK_TRY(run_reading(w, b->model.formula.no_value, estimate));
  if (estimate->size > offsetof(brink_estimate, remedy)) {
    estimate->counts_no_value = b->model.has_no_value;
    if (w->options->remarks && b->model.has_branches && b->data->event->outputs == 1 &&
        estimate->high - estimate->low >
            TOLERANCE_PER_PRECISION * w->options->precision * estimate->p)
      estimate->remedy = "Q looks like the least or the greatest of several margins: if it is, "
                         "return them all and use "
                         "brink.any_of or brink.anywhere, which takes far fewer runs";
  }
  if (b->model.has_no_value && !posterior_has_unknown_region(b) && !b->data->no_value_label)
    warn(w, "the runs without a value seem to fall at random, so the interval takes them to be "
            "like the others: if they may be failures, set on_error = \"fail\"");
  if (!posterior_has_unknown_region(b))
    return w->options->remarks && b->model.has_no_value && b->model.formula.no_value ? report_gap(w)
                                                                                     : BRINK_OK;
  brink_estimate least = *estimate, most = *estimate;
  BRINK_TRY(run_reading(w, -1, &least));
  BRINK_TRY(run_reading(w, 1, &most));
  estimate->low = fmin(estimate->low, least.low);
  estimate->high = fmax(estimate->high, most.high);
  if (w->options->remarks)
    b->host->detail(b->host, "gap_probability", fmax(most.p - least.p, 0));
  return BRINK_OK;
}

brink_status posterior_read(const event_posterior *b, const reading *how,
                            brink_estimate *estimate) {
  work *w = calloc(1, sizeof *w);
  if (!w)
    return brink_no_memory(b->host);
  w->options = how;
  w->posterior = *b;
  brink_status status = run(w, estimate);
  particles_clear(&w->few);
  population_clear(&w->population);
  free(w);
  return status;
}
