/* The probability under a classifier's posterior, as core/posterior reads it for every question. */
#include "posterior/interval.h"
#include "posterior/reading.h"

typedef struct state {
  double precision;
  int64_t samples;
} state;

/* A looser tolerance saves runs of Q, and is no reason to sample the surrogate less. */
static const double USUAL_TOLERANCE = 0.1;

static double precision_of(const state *own, const brink_limit_state *limit) {
  double tolerance =
      limit->tolerance > 0 ? fmin(limit->tolerance, USUAL_TOLERANCE) : USUAL_TOLERANCE;
  return isnan(own->precision) ? tolerance / TOLERANCE_PER_PRECISION : own->precision;
}

static brink_status estimate(brink_part *self, const brink_limit_state *limit,
                             brink_estimate *result) {
  const state *own = self->state;
  double precision = precision_of(own, limit);
  bool searched = BRINK_HAS(limit, searched);
  event_posterior b;
  brink_status status = posterior_init(&b, self->host, limit->classifier, limit->data);
  if (status == BRINK_OK)
    status = posterior_read(&b,
                            &(reading){FULL_EFFORT, precision, (size_t)own->samples,
                                       .searched = searched, .remarks = true},
                            result);
  if (status == BRINK_OK)
    pad_interval(&b, TOLERANCE_PER_PRECISION * precision, 0, result->p, &result->low,
                 &result->high);
  posterior_clear(&b);
  return status;
}

static const brink_option options[] = {
    {"precision", BRINK_REAL, offsetof(state, precision), NULL, "(0, 1)", NULL,
     "The relative standard error at which sampling stops. It also stops once that error is small "
     "beside the surrogate's own. The interval is at least 22 times as wide, for "
     "features too small for the runs to have shown. Unset, it is the study's tolerance over 25, "
     "and at most 0.004."},
    {"samples", BRINK_INTEGER, offsetof(state, samples), "2000000", "[65536, 16777216]", NULL,
     "The most points at which the surrogate is sampled; fewer if it has many runs and inputs."},
    {0}};

static const brink_estimator methods = {sizeof methods, estimate};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "estimator",
    .name = "posterior",
    .summary =
        "The probability under a posterior; its interval covers surrogate and sampling error",
    .options = options,
    .flags = BRINK_READS_GROUPS,
    .needs = BRINK_LATENTS,
    .state_size = sizeof(state),
    .methods = &methods,
};
