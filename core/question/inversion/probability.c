/* The event's probability at one design. Sample paths give the model's share of the interval, and
 * the spread between blocks of the scenarios gives the sample's. */
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/chance.h>

#include "base/error.h"
#include "question/inversion/adjusted.h"
#include "question/inversion/assess.h"

enum { BLOCKS = 8, PATHS = 1000, MOST_SIMULATED = 256 };

typedef struct sample {
  size_t count;
  double *x, *weight, *chance;
} sample;

static double sampling_error(const sample *sample) {
  double block[BLOCKS] = {0};
  for (size_t j = 0; j < sample->count; j++)
    block[j * BLOCKS / sample->count] += BLOCKS * sample->weight[j] * sample->chance[j];
  return gsl_cdf_tdist_Pinv(0.975, BLOCKS - 1) * gsl_stats_sd(block, 1, BLOCKS) / sqrt(BLOCKS);
}

static double spread_of(const sample *sample, size_t j) {
  return sample->weight[j] * sqrt(sample->chance[j] * (1 - sample->chance[j]));
}

/* Thins the sample in place, systematically and in proportion to each scenario's spread. */
static void keep_doubtful(sample *sample, size_t dim) {
  double total = 0;
  for (size_t j = 0; j < sample->count; j++)
    total += spread_of(sample, j);
  size_t kept = 0;
  double position = 0.5;
  for (size_t j = 0; total > 0 && j < sample->count && kept < MOST_SIMULATED; j++) {
    double share = fmin(spread_of(sample, j) / total * MOST_SIMULATED, 1);
    position += share;
    if (position < 1)
      continue;
    position -= 1;
    memmove(sample->x + kept * dim, sample->x + j * dim, dim * sizeof *sample->x);
    sample->weight[kept] = sample->weight[j] / share;
    sample->chance[kept++] = sample->chance[j];
  }
  sample->count = kept;
}

/* Writes how far the probability on each path is from its mean, in increasing order. */
static brink_status simulate(const brink_source *source, const sample *sample, double *shift) {
  const brink_posterior *posterior = brink_extension(source->part, BRINK_POSTERIOR);
  size_t outputs = source->event->outputs;
  size_t size = sample->count * PATHS;
  double *draws = malloc((size + 1) * outputs * sizeof *draws);
  if (!draws)
    return BRINK_OUT_OF_MEMORY();
  double *value = draws + size * outputs;
  brink_rng rng = brink_fixed_stream();
  brink_status status = BRINK_OK;
  for (size_t k = 0; status == BRINK_OK && size && k < outputs; k++)
    status =
        posterior->paths(source->part, k, sample->count, sample->x, PATHS, &rng, draws + k * size);
  for (size_t i = 0; status == BRINK_OK && i < size; i++) {
    for (size_t k = 0; k < outputs; k++)
      value[k] = draws[k * size + i];
    bool in_event = brink_event_margin(source->event, value) >= 0;
    shift[i % PATHS] += sample->weight[i / PATHS] * (in_event - sample->chance[i / PATHS]);
  }
  free(draws);
  gsl_sort(shift, 1, PATHS);
  return status;
}

static brink_status estimate_from(const brink_source *source, const brink_rule *rule,
                                  sample *sample, double *moments, double estimate[3]) {
  const brink_space *space = source->part->host->space;
  double *variance = moments + source->event->outputs * sample->count;
  BRINK_TRY(source->moments(source, sample->count, sample->x, moments, variance));
  brink_event_probits(source->event, sample->count, moments, variance, sample->chance);
  brink_probit_chances(sample->count, sample->chance, sample->chance);
  double p = 0;
  for (size_t j = 0; j < sample->count; j++)
    p += sample->weight[j] * sample->chance[j];
  /* Even where the blocks agree, the sample cannot see less than one scenario's worth. */
  double resolution = fmin(rule->alpha, 1 - rule->alpha) *
                      brink_scenarios_needed(space, rule->alpha) / (double)sample->count;
  double error = hypot(sampling_error(sample), resolution);
  double shift[PATHS] = {0};
  keep_doubtful(sample, space->dim);
  BRINK_TRY(simulate(source, sample, shift));
  estimate[0] = p = fmin(p, 1);
  estimate[1] = fmax(p - hypot(error, fmin(shift[PATHS / 40], 0)), 0);
  estimate[2] = fmin(p + hypot(error, fmax(shift[PATHS - 1 - PATHS / 40], 0)), 1);
  return BRINK_OK;
}

static brink_status estimate_leaning(const brink_study *study, int lean, double sd_factor,
                                     const brink_rule *rule, const double *design,
                                     double estimate[3]) {
  const brink_space *space = study->context.host.space;
  brink_adjusted adjusted;
  brink_source source =
      brink_posterior_source(brink_adjust(study, study->classifier, lean, sd_factor, &adjusted));
  size_t count = rule->scenarios;
  double *x = brink_rule_scenarios(space, rule);
  double *work = malloc((1 + 2 * source.event->outputs) * count * sizeof *work);
  brink_status status = x && work ? BRINK_OK : BRINK_OUT_OF_MEMORY();
  if (status == BRINK_OK) {
    for (size_t j = 0; j < count; j++)
      memcpy(x + j * space->dim, design, space->design * sizeof *x);
    sample sample = {count, x, x + count * space->dim, work};
    status = estimate_from(&source, rule, &sample, work + count, estimate);
  }
  free(x);
  free(work);
  return status;
}

brink_status brink_design_probability(const brink_study *study, const brink_rule *rule,
                                      const double *design, double estimate[3]) {
  int lean = brink_no_value_leans(study);
  double least[3], most[3], allowance = brink_form_allowance(study);
  BRINK_TRY(estimate_leaning(study, 0, 1, rule, design, estimate));
  BRINK_TRY(estimate_leaning(study, -lean, allowance, rule, design, least));
  BRINK_TRY(estimate_leaning(study, lean, allowance, rule, design, most));
  estimate[1] = fmin(estimate[1], least[1]);
  estimate[2] = fmax(estimate[2], most[2]);
  return BRINK_OK;
}
