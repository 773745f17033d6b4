/* Plain Monte Carlo, with Clopper and Pearson's interval. */
#include "estimator/common/counting.h"

typedef struct monte_carlo {
  int64_t samples;
  bool whole;
} monte_carlo;

static const brink_option options[] = {
    {"samples", BRINK_INTEGER, offsetof(monte_carlo, samples), NULL, "[1, inf)", NULL,
     "The number of points. Unset, it is the budget; with no budget, as many as bring the "
     "interval's width to 10% of p, at most 10^7; on a surrogate 2%, at most 2^22. A tolerance "
     "stops the run sooner."},
    {"whole", BRINK_FLAG, offsetof(monte_carlo, whole), "false", NULL, NULL,
     "Counts all the points, even if fewer would meet the tolerance."},
    {0}};

static void block(const brink_host *host, const void *context, size_t index, double *x) {
  (void)context;
  monte_carlo_block(host, index, x);
}

static brink_status estimate(brink_part *self, const brink_limit_state *limit,
                             brink_estimate *estimate) {
  const monte_carlo *state = self->state;
  brink_precision precision = brink_precision_of(
      limit, state->samples, (brink_effort){0.1, 10000000}, (brink_effort){0.02, 1 << 22});
  precision.eager = precision.eager && !state->whole;
  return brink_count(self->host, limit, &(brink_sequence){.block = block}, &precision, estimate);
}

static const brink_estimator methods = {.size = sizeof methods, .estimate = estimate};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "estimator",
    .name = "monte_carlo",
    .summary = "The share of independent random points in the event, with an exact interval",
    .citation = "Clopper and Pearson, \"The use of confidence or fiducial limits illustrated in "
                "the case of the binomial\"",
    .options = options,
    .state_size = sizeof(monte_carlo),
    .methods = &methods};
