#include "estimator/common/goal.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

brink_goal brink_goal_of(const brink_limit_state *limit, int64_t samples, brink_effort on_q,
                         brink_effort on_surrogate) {
  size_t budget = limit->remaining(limit, false);
  brink_effort own = limit->classifier ? on_surrogate : on_q;
  brink_goal goal = {own.tolerance, on_q.tolerance, samples == 0 && budget == SIZE_MAX, own.most,
                     "samples"};
  if (limit->tolerance > 0) {
    goal.tolerance = goal.enough = limit->tolerance;
    goal.eager = true;
  } else if (limit->tolerance == 0) {
    goal.eager = false;
  }
  if (samples > 0)
    goal.most = (size_t)samples;
  if (budget != SIZE_MAX && (samples == 0 || budget <= goal.most)) {
    goal.most = budget;
    goal.stop = "budget";
  }
  return goal;
}

static bool within(double tolerance, const brink_estimate *estimate) {
  return estimate->p > 0 && estimate->high - estimate->low <= tolerance * estimate->p;
}

bool brink_goal_met(const brink_goal *goal, const brink_estimate *estimate) {
  return within(goal->tolerance, estimate);
}

void brink_conclude(const brink_host *host, const brink_limit_state *limit, const brink_goal *goal,
                    size_t used, brink_estimate *estimate) {
  const char *where = limit->classifier ? " on the surrogate" : "";
  estimate->sampling_only = limit->classifier != NULL;
  estimate->converged = within(goal->enough, estimate);
  estimate->stop = goal->eager && brink_goal_met(goal, estimate) ? "tolerance" : goal->stop;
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

/* Wilson's bound with a continuity correction, which agrees with the exact one at large counts. */
static double wilson(double hits, double count, bool upper) {
  double z = upper ? 1.959963984540054 : -1.959963984540054;
  hits += upper ? 0.5 : -0.5;
  return (hits + z * z / 2 + z * sqrt(hits * (1 - hits / count) + z * z / 4)) / (count + z * z);
}

double brink_binomial_bound(double hits, double count, bool upper) {
  if (upper ? hits >= count : hits <= 0)
    return upper;
  if (hits > count - hits)
    return 1 - brink_binomial_bound(count - hits, count, !upper);
  if (hits > 1000)
    return wilson(hits, count, upper);
  /* Bisection, since GSL's beta quantile can fail to converge for such uneven shapes. */
  double low = upper ? hits / count : 0;
  double high = upper ? fmin(1, (2 * hits + 10) / count) : hits / count;
  for (int round = 0; round < 44; round++) {
    double p = (low + high) / 2;
    double below = gsl_cdf_beta_P(p, hits + upper, count - hits + !upper);
    *(below < (upper ? 0.975 : 0.025) ? &low : &high) = p;
  }
  return upper ? high : low;
}

double brink_student_factor(double freedom) {
  return gsl_cdf_tdist_Pinv(0.975, fmin(fmax(freedom, 1), 1e6));
}
