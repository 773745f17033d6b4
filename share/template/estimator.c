/* An estimator: plain Monte Carlo, with Wilson's interval. */
#include <math.h>
#include <stdlib.h>

#include <brink/estimator.h>
#include <brink/numeric/random.h>

typedef struct state {
  int64_t samples; /* an option: the host fills it in */
} state;

/* The lower end of the 95% interval of a share, or with side = +1 the upper end. */
static double wilson(double share, double count, double side) {
  const double z = 1.96;
  double spread = z * sqrt(share * (1 - share) / count + z * z / (4 * count * count));
  double end = (share + z * z / (2 * count) + side * spread) / (1 + z * z / count);
  return side < 0 ? fmax(0, fmin(end, share)) : fmin(1, fmax(end, share));
}

static brink_status estimate(brink_part *self, const brink_limit_state *limit,
                             brink_estimate *found) {
  const brink_host *host = self->host;
  size_t count = (size_t)((state *)self->state)->samples;
  if (count > limit->remaining(limit, false))
    count = limit->remaining(limit, false);
  double *margin = malloc(count * (host->space->dim + 1) * sizeof *margin);
  if (!margin)
    return brink_no_memory(host);
  double *x = margin + count;
  brink_rng rng = host->stream(host, "my_plugin", 0);
  brink_random_points(&rng, host->space, count, x);
  brink_status status = limit->margin(limit, count, x, margin, NULL);
  double inside = 0;
  double unknown = 0; /* where Q gave no value, either label is possible */
  for (size_t i = 0; status == BRINK_OK && i < count; i++) {
    inside += margin[i] >= 0;
    unknown += isnan(margin[i]) != 0;
  }
  free(margin);
  found->p = inside / (double)count;
  found->low = wilson(found->p, (double)count, -1);
  found->high = wilson((inside + unknown) / (double)count, (double)count, +1);
  found->converged = found->high - found->low < 0.1 * found->p;
  return status;
}

static const brink_option options[] = {{"samples", BRINK_INTEGER, offsetof(state, samples),
                                        .initial = "100000", .range = "[1, 1e7]",
                                        .help = "The number of draws, if the budget allows."},
                                       {0}};
static const brink_estimator methods = {.size = sizeof methods, .estimate = estimate};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,   .kind = "estimator",
    .name = "my_plugin", .summary = "Plain Monte Carlo with Wilson's interval",
    .options = options,  .state_size = sizeof(state),
    .methods = &methods,
};
