#include "estimator/common/precision.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

brink_precision brink_precision_of(const brink_limit_state *limit, int64_t samples,
                                   brink_effort on_q, brink_effort on_surrogate) {
  size_t budget = limit->remaining(limit, false);
  brink_effort own = limit->classifier ? on_surrogate : on_q;
  brink_precision precision = {own.tolerance, on_q.tolerance, samples == 0 && budget == SIZE_MAX,
                               own.most, "samples"};
  if (limit->tolerance > 0) {
    precision.tolerance = precision.enough = limit->tolerance;
    precision.eager = true;
  } else if (limit->tolerance == 0) {
    precision.eager = false;
  }
  if (samples > 0)
    precision.most = (size_t)samples;
  if (budget != SIZE_MAX && (samples == 0 || budget <= precision.most)) {
    precision.most = budget;
    precision.stop = "budget";
  }
  return precision;
}

static bool within(double tolerance, const brink_estimate *estimate) {
  return estimate->p > 0 && estimate->high - estimate->low <= tolerance * estimate->p;
}

bool brink_precision_met(const brink_precision *precision, const brink_estimate *estimate) {
  return within(precision->tolerance, estimate);
}

void brink_conclude(const brink_host *host, const brink_limit_state *limit,
                    const brink_precision *precision, size_t used, brink_estimate *estimate) {
  const char *where = limit->classifier ? " on the surrogate" : "";
  estimate->sampling_only = limit->classifier != NULL;
  estimate->converged = within(precision->enough, estimate);
  estimate->stop =
      precision->eager && brink_precision_met(precision, estimate) ? "tolerance" : precision->stop;
  host->detail(host, "samples", (double)used);
  if (estimate->p == 0)
    host->log(host, BRINK_LOG_WARNING,
              "no failure was seen among %zu points%s: the probability is not known to be 0, only "
              "to be below %.2g",
              used, where, estimate->high);
  if (estimate->p == 1)
    host->log(host, BRINK_LOG_WARNING,
              "only failures were seen among %zu points%s: the probability is not known to be 1, "
              "only to be within %.2g of it; check the direction of the event",
              used, where, 1 - estimate->low);
}

void brink_record(const brink_limit_state *limit, const brink_estimate *estimate) {
  if (limit->record)
    limit->record(limit, estimate->p, estimate->low, estimate->high);
}

double brink_student_factor(double freedom) {
  return gsl_cdf_tdist_Pinv(0.975, fmin(fmax(freedom, 1), 1e6));
}
