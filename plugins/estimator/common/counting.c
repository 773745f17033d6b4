#include "estimator/common/counting.h"

#include <math.h>
#include <stdlib.h>

#include <gsl/gsl_sf_gamma.h>

/* A batch holds about this many numbers, so that it stays in the cache. */
enum { BATCH_NUMBERS = 1 << 17, FIRST_BATCH = 64, FEW = 50 };

typedef struct tally {
  size_t count, hits, missing;
  size_t replicate_hits[BRINK_REPLICATES];
} tally;

typedef struct batch {
  const brink_host *host;
  const brink_sequence *sequence;
  size_t first_block, capacity;
  double *x, *margin;
} batch;

static brink_status generate(void *context, size_t index) {
  const batch *b = context;
  b->sequence->block(b->host, b->sequence->context, b->first_block + index,
                     b->x + index * BRINK_BLOCK * b->host->space->dim);
  return BRINK_OK;
}

static brink_status add_points(batch *b, const brink_limit_state *limit, size_t count, tally *t) {
  size_t skipped = t->count % BRINK_BLOCK;
  b->first_block = t->count / BRINK_BLOCK;
  BRINK_TRY(b->host->parallel(b->host, (skipped + count - 1) / BRINK_BLOCK + 1, generate, b));
  BRINK_TRY(limit->margin(limit, count, b->x + skipped * b->host->space->dim, b->margin, NULL));
  for (size_t i = 0; i < count; i++) {
    bool hit = b->margin[i] >= 0;
    t->hits += hit;
    t->replicate_hits[(t->count + i) % BRINK_REPLICATES] += hit;
    t->missing += isnan(b->margin[i]) != 0;
  }
  t->count += count;
  return BRINK_OK;
}

/* Student's interval over the replicates. They can agree by chance, so three points are added. */
static double replicate_half_width(const tally *t) {
  double count = (double)t->count;
  double squares = 0;
  for (size_t r = 0; r < BRINK_REPLICATES; r++) {
    size_t points = (t->count + BRINK_REPLICATES - 1 - r) / BRINK_REPLICATES;
    squares += pow((double)t->replicate_hits[r] - (double)t->hits * (double)points / count, 2);
  }
  double error = sqrt(squares * BRINK_REPLICATES / (BRINK_REPLICATES - 1));
  return hypot(brink_student_factor(BRINK_REPLICATES - 1) * error, 3) / count;
}

/* The points without a value are left out of p, and the interval allows for either label. */
static void summarise(const tally *t, bool replicated, brink_estimate *estimate) {
  double count = (double)t->count;
  double hits = (double)t->hits;
  estimate->p = t->hits ? hits / (count - (double)t->missing) : 0;
  if (replicated && t->missing == 0 && fmin(hits, count - hits) >= FEW) {
    double half = replicate_half_width(t);
    estimate->low = fmax(estimate->p - half, 0);
    estimate->high = fmin(estimate->p + half, 1);
  } else {
    estimate->low = brink_binomial_bound(hits, count, false);
    estimate->high = brink_binomial_bound(hits + (double)t->missing, count, true);
  }
}

/* More points cannot shrink what the runs without a value leave open. */
static bool precise(const tally *t, const brink_precision *precision, brink_estimate estimate) {
  estimate.high -= (double)t->missing / (double)t->count;
  return brink_precision_met(precision, &estimate);
}

/* Robbins's test: the likelihood of the count under a beta prior round alpha, over that at alpha.
 * By Ville's inequality, however often one looks, it passes 1 / EARLY_RISK wrongly with at most
 * that chance. Points without a value count against the verdict. */
static bool decided(const tally *t, const brink_limit_state *limit,
                    const brink_estimate *estimate) {
  const double EARLY_RISK = 0.005;
  double alpha = BRINK_HAS(limit, alpha) ? limit->alpha : 0;
  if (!(alpha > 0) || (estimate->low <= alpha && alpha < estimate->high))
    return false;
  double hits = (double)(t->hits + (estimate->low > alpha ? 0 : t->missing));
  double misses = (double)t->count - hits, a = 0.5 / (1 - alpha), b = 0.5 / alpha;
  return gsl_sf_lnbeta(hits + a, misses + b) - gsl_sf_lnbeta(a, b) - hits * log(alpha) -
             misses * log1p(-alpha) >=
         -log(EARLY_RISK);
}

/* Replicates are balanced at powers of two. Independent points are judged more often. */
static size_t next_check(size_t count, bool replicated) {
  if (count == 0)
    return FIRST_BATCH;
  if (replicated || count < BRINK_BLOCK)
    return 2 * count;
  return count + (count / 8 / BRINK_BLOCK + 1) * BRINK_BLOCK;
}

static brink_status count_all(batch *b, const brink_limit_state *limit,
                              const brink_precision *precision, brink_estimate *estimate) {
  bool replicated = b->sequence->replicated;
  size_t least = limit->classifier ? 16 * BRINK_BLOCK : limit->tolerance > 0 ? 0 : BRINK_BLOCK;
  tally t = {0};
  summarise(&t, replicated, estimate);
  while (t.count < precision->most) {
    size_t check = next_check(t.count, replicated);
    check = check < precision->most ? check : precision->most;
    while (t.count < check) {
      BRINK_TRY(
          add_points(b, limit, check - t.count < b->capacity ? check - t.count : b->capacity, &t));
      BRINK_TRY(b->host->progress(b->host, "sampling", (double)t.count, (double)precision->most));
    }
    summarise(&t, replicated, estimate);
    brink_record(limit, estimate);
    if ((precision->eager && t.count >= least && precise(&t, precision, *estimate)) ||
        (limit->tolerance != 0 && decided(&t, limit, estimate)))
      break;
  }
  brink_conclude(b->host, limit, precision, t.count, estimate);
  if (t.count < precision->most)
    estimate->stop = "tolerance";
  return BRINK_OK;
}

brink_status brink_count(const brink_host *host, const brink_limit_state *limit,
                         const brink_sequence *sequence, const brink_precision *precision,
                         brink_estimate *estimate) {
  size_t width = host->space->dim + 1;
  batch b = {host, sequence, .capacity = (BATCH_NUMBERS / BRINK_BLOCK / width + 2) * BRINK_BLOCK};
  b.margin = malloc(b.capacity * width * sizeof *b.margin);
  if (!b.margin)
    return brink_no_memory(host);
  b.x = b.margin + b.capacity;
  brink_status status = count_all(&b, limit, precision, estimate);
  free(b.margin);
  return status;
}
