/* The rare side's probability has two parts: the share of the surrogate's rare side that Q
 * confirms, and what Q adds outside it, by importance sampling. */
#include "analysis/verify.h"

#include <brink/numeric/interval.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/missed_mode.h"
#include "analysis/rare_side.h"
#include "analysis/verify_proposal.h"
#include "base/error.h"
#include "numeric/select.h"

/* The most of its runs that go to the search for unseen modes. */
static const double SEARCH_SHARE = 0.25;

typedef struct verdicts {
  brink_weighted_count claimed, confirmed, unknown; /* on the surrogate's rare side */
  brink_weighted_count missed,
      perhaps_missed; /* outside it; the second with runs that gave no value */
  size_t outside, wrong;
} verdicts;

/* Leaves the weights of the points outside at the start of `checks->weight`. */
static verdicts judge(const brink_checks *checks, const double *margin, bool event) {
  verdicts v = {0};
  for (size_t i = 0; i < checks->count; i++) {
    double weight = checks->weight[i];
    bool rare = event ? margin[i] >= 0 : margin[i] < 0;
    bool claimed = checks->score[i] >= 0 && checks->mass > 0;
    v.wrong += !isnan(margin[i]) && rare != (checks->score[i] >= 0);
    if (claimed)
      brink_count_weight(&v.claimed, weight);
    else
      checks->weight[v.outside++] = weight;
    if (rare)
      brink_count_weight(claimed ? &v.confirmed : &v.missed, weight);
    if (claimed ? isnan(margin[i]) : rare || isnan(margin[i]))
      brink_count_weight(claimed ? &v.unknown : &v.perhaps_missed, weight);
  }
  return v;
}

static interval confirmed_part(const brink_checks *checks, const verdicts *v) {
  if (v->claimed.sum == 0)
    return (interval){0, 0, checks->mass};
  double trials = v->claimed.sum * v->claimed.sum / v->claimed.squares;
  double valued = v->claimed.sum - v->unknown.sum;
  double share = valued > 1e-9 * v->claimed.sum ? fmin(v->confirmed.sum / valued, 1) : 1;
  double low = brink_binomial_bound(trials * v->confirmed.sum / v->claimed.sum, trials, false);
  double high = brink_binomial_bound(trials * (v->confirmed.sum + v->unknown.sum) / v->claimed.sum,
                                     trials, true);
  double noise = 1.96 * sqrt(checks->variance) * share;
  return (interval){checks->mass * share, checks->mass * fmax(share - hypot(share - low, noise), 0),
                    checks->mass * (share + hypot(high - share, noise))};
}

/* The upper bound allows for misses that the runs happened not to meet. They get the weight of the
 * largest miss seen, and at least a quantile of the weights outside: from the lower quartile if the
 * surrogate had found all that the runs did, to the largest if it had found none of it. */
static interval missed_part(const brink_checks *checks, const verdicts *v) {
  if (v->outside == 0)
    return (interval){0, 0, 1};
  double doubt = v->confirmed.sum > 0 ? v->missed.sum / (v->missed.sum + v->confirmed.sum) : 1;
  size_t rank = (size_t)((0.25 + 0.75 * doubt * doubt) * (double)(v->outside - 1));
  brink_select(v->outside, checks->weight, NULL, rank);
  brink_weighted_count most = v->perhaps_missed;
  brink_count_weight(&most, fmax(most.largest, checks->weight[rank]));
  return (interval){v->missed.sum, brink_gamma_bound(v->missed, INFINITY, false),
                    brink_gamma_bound(most, INFINITY, true)};
}

/* Errors of independent parts add in squares, on each side. */
static interval add_parts(interval a, interval b) {
  double value = a.p + b.p;
  return (interval){fmin(value, 1), fmin(fmax(value - hypot(a.p - a.low, b.p - b.low), 0), 1),
                    fmin(value + hypot(a.high - a.p, b.high - b.p), 1)};
}

static interval scaled(interval r, double factor) {
  return (interval){factor * r.p, factor * r.low, factor * r.high};
}

/* By their runs: weights that followed the widths would favour the estimate that came out low. */
static interval pool(interval rare, size_t runs, brink_sampled earlier, bool event) {
  double share = (double)earlier.runs / (double)(earlier.runs + runs);
  interval other = event ? earlier.found : brink_complement(earlier.found);
  return add_parts(scaled(rare, 1 - share), scaled(other, share));
}

static void conclude(brink_study *study, size_t runs, interval rare, bool event) {
  brink_estimate *estimate = &study->estimate;
  double before = estimate->p;
  bool is_sharper =
      !estimate->sampling_only && estimate->high - estimate->low < rare.high - rare.low;
  interval found = event ? rare : brink_complement(rare);
  estimate->p = found.p;
  estimate->low = found.low;
  estimate->high = found.high;
  estimate->sampling_only = false;
  bool vague = !(estimate->high < 4 * estimate->low);
  if (rare.p == 0)
    BRINK_WARN(&study->context,
               "%s of the %zu runs of verification fell in the event, so the "
               "result is only %s bound",
               event ? "none" : "every one", runs, event ? "an upper" : "a lower");
  else if (vague)
    BRINK_WARN(&study->context,
               "the %zu runs of verification say little, and leave p between %.2g "
               "and %.2g: give verify more runs, or the surrogate a larger budget",
               runs, estimate->low, estimate->high);
  if (rare.p > 0 && (before < estimate->low || before > estimate->high))
    BRINK_WARN(&study->context,
               "verification contradicts the surrogate, which gave p = %.3g: do "
               "not rely on its boundary or its input importance",
               before);
  else if (is_sharper && rare.p > 0) /* the runs bear it out, and would only add scatter */
    estimate->p = before;
  if (study->converged && (vague || rare.p == 0)) {
    study->converged = false;
    study->stop = "verify";
  }
  estimate->converged = study->converged;
}

/* Q does not run beyond the user's reach, so those points count as giving no value. */
static brink_status run_checks(brink_study *study, brink_checks *checks, double *margin) {
  const brink_space *space = study->context.host.space;
  size_t dim = space->dim, count = 0;
  bool *beyond = calloc(checks->count, sizeof *beyond);
  if (!beyond)
    return BRINK_OUT_OF_MEMORY();
  for (size_t i = 0; i < checks->count; i++) {
    for (size_t k = 0; study->plan.reach > 0 && k < dim; k++)
      beyond[i] |= fabs(checks->u[i * dim + k]) > study->plan.reach;
    if (!beyond[i])
      memmove(checks->u + count++ * dim, checks->u + i * dim, dim * sizeof(double));
  }
  space->from_normal(space, count, checks->u, checks->u);
  brink_status status = brink_evaluate(study->evaluator, count, checks->u, margin, NULL, false);
  for (size_t i = checks->count; i-- > 0;)
    margin[i] = beyond[i] ? NAN : margin[--count];
  free(beyond);
  return status;
}

static brink_status check(brink_study *study, brink_sampled earlier, brink_checks *checks,
                          double *margin) {
  const brink_host *host = &study->context.host;
  const brink_data *data = brink_evaluator_data(study->evaluator);
  bool event = brink_rare_side_is_event(study);
  size_t runs = checks->count, first = data->count,
         calls = brink_evaluator_tally(study->evaluator).calls;
  BRINK_TRY(brink_seek_missed_modes(study, (size_t)(SEARCH_SHARE * (double)runs)));
  size_t end = data->count;
  checks->searched = brink_evaluator_tally(study->evaluator).calls - calls;
  checks->count -= checks->searched;
  BRINK_TRY(brink_propose_checks(study, checks));
  BRINK_TRY(run_checks(study, checks, margin));
  verdicts v = judge(checks, margin, event);
  interval confirmed = confirmed_part(checks, &v),
           rare = add_parts(confirmed, missed_part(checks, &v));
  if (earlier.runs) {
    rare = pool(rare, checks->count, earlier, event);
    host->detail(host, "sampled_runs", (double)(earlier.runs + checks->count));
  }
  double modes;
  BRINK_TRY(brink_bound_missed_modes(study, first, end, &modes));
  if (confirmed.p + modes > rare.high) {
    rare.high = fmin(confirmed.p + modes, 1);
    BRINK_WARN(
        &study->context,
        "verification met a failure mode that the surrogate lacks, and can only bound it: run "
        "the study again with these runs as data");
  }
  host->detail(host, "surrogate_p", study->estimate.p);
  host->detail(host, "verify_runs", (double)runs);
  host->detail(host, "verify_disagreements", (double)v.wrong);
  conclude(study, runs, rare, event);
  return BRINK_OK;
}

brink_status brink_verify(brink_study *study, brink_sampled earlier) {
  size_t dim = study->context.host.space->dim;
  size_t count = brink_evaluator_remaining(study->evaluator, false);
  count = count < study->plan.verify ? count : study->plan.verify;
  if (count == 0 || dim == 0) {
    BRINK_WARN(&study->context, "the estimate is not verified: %s",
               dim ? "the budget left no runs for it" : "every input is constant");
    return BRINK_OK;
  }
  double *memory = calloc(count, (dim + 3) * sizeof *memory);
  if (!memory)
    return BRINK_OUT_OF_MEMORY();
  brink_checks checks = {.count = count,
                         .weight = memory + count,
                         .score = memory + 2 * count,
                         .u = memory + 3 * count};
  brink_status status = check(study, earlier, &checks, memory);
  free(memory);
  return status;
}
