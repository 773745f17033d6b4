#include <brink/numeric/random.h>
#include <brink/numeric/rare.h>

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "numeric/select.h"

/* A level this improbable ends a search that has not met the event. */
static const double deepest = 1e-20;
/* How many populations a plateau above the first level may cost. */
enum { PATIENCE = 100 };

typedef struct population {
  double *u, *margin;
  size_t *root; /* each point's ancestor among the survivors of the first level */
  size_t count;
} population;

typedef struct walk {
  const brink_host *host;
  const brink_limit_state *limit;
  brink_rng *rng;
  brink_subset *run;
  size_t dim;
  population now, kept;
  double *trial, *trial_margin;
  size_t *order;
  double bound; /* the least margin of the current level */
  double step;  /* of the Crank-Nicolson moves, in (0, 1] */
} walk;

static size_t affordable(const walk *w) {
  size_t own = w->run->most - w->run->used;
  size_t budget = w->limit->remaining(w->limit, false);
  return own < budget ? own : budget;
}

static brink_status measure(walk *w, size_t count, const double *u, double *margin) {
  BRINK_TRY(brink_normal_margin(w->host, w->limit, count, u, margin, NULL));
  w->run->used += count;
  for (size_t i = 0; i < count; i++) {
    w->run->missing += isnan(margin[i]) != 0;
    margin[i] = isnan(margin[i]) ? -INFINITY : margin[i] > DBL_MAX ? DBL_MAX : margin[i];
  }
  return w->host->progress(w->host, "subset simulation", (double)w->run->used, 0);
}

static brink_status draw(walk *w, size_t count) {
  brink_random_normals(w->rng, count * w->dim, w->now.u);
  w->run->independent += count;
  return measure(w, count, w->now.u, w->now.margin);
}

static void copy_point(const walk *w, const population *from, size_t i, population *to, size_t j) {
  memmove(to->u + j * w->dim, from->u + i * w->dim, w->dim * sizeof *to->u);
  to->margin[j] = from->margin[i];
  to->root[j] = from->root[i];
}

/* One Metropolis step of some points within the level. The step adapts towards an acceptance of
 * 0.44 (Papaioannou et al., "MCMC algorithms for subset simulation"). */
static brink_status move(walk *w, size_t first, size_t count) {
  double *u = w->now.u + first * w->dim;
  double step = w->step;
  double memory = sqrt(1 - step * step);
  brink_random_normals(w->rng, count * w->dim, w->trial);
  for (size_t i = 0; i < count * w->dim; i++)
    w->trial[i] = memory * u[i] + step * w->trial[i];
  BRINK_TRY(measure(w, count, w->trial, w->trial_margin));
  double accepted = 0;
  for (size_t i = 0; i < count; i++)
    if (w->trial_margin[i] >= w->bound) {
      memcpy(u + i * w->dim, w->trial + i * w->dim, w->dim * sizeof *u);
      w->now.margin[first + i] = w->trial_margin[i];
      accepted++;
    }
  w->step = fmin(1, step * exp((accepted - 0.44 * (double)count) / ((double)count + 20)));
  return BRINK_OK;
}

/* Grows a chain from each survivor until the population is whole. */
static brink_status regrow(walk *w) {
  size_t seeds = w->kept.count;
  brink_random_order(w->rng, seeds, w->order);
  for (size_t i = 0; i < seeds; i++)
    copy_point(w, &w->kept, w->order[i], &w->now, i);
  for (size_t first = seeds; first < w->now.count; first += seeds) {
    size_t count = w->now.count - first < seeds ? w->now.count - first : seeds;
    for (size_t i = first; i < first + count; i++)
      copy_point(w, &w->now, i - seeds, &w->now, i);
    BRINK_TRY(move(w, first, count));
  }
  return BRINK_OK;
}

/* Tied points stay or go together, so that the share kept is the share of the next level. */
static double next_bound(walk *w, size_t wanted) {
  size_t count = w->now.count;
  if (wanted >= count)
    return 0;
  memcpy(w->trial_margin, w->now.margin, count * sizeof(double));
  brink_select(count, w->trial_margin, NULL, count - 1 - wanted);
  double edge = w->trial_margin[count - 1 - wanted];
  size_t above = 0;
  size_t tied = 0;
  for (size_t i = 0; i < count; i++) {
    above += w->now.margin[i] > edge;
    tied += w->now.margin[i] == edge;
  }
  bool keep_ties = 2 * above < wanted && 2 * (above + tied) <= count;
  return fmin(keep_ties ? edge : nextafter(edge, INFINITY), 0);
}

static void keep(walk *w, size_t count, double bound) {
  for (size_t i = 0; i < count && w->kept.count < w->now.count; i++)
    if (w->now.margin[i] >= bound) {
      if (w->run->levels == 1)
        w->now.root[i] = w->kept.count;
      copy_point(w, &w->now, i, &w->kept, w->kept.count++);
    }
}

/* Gathers the points at or above `bound`, and gives their share of the level. On a plateau there
 * are too few, and the level is sampled further. */
static brink_status gather(walk *w, double bound, size_t enough, double *share) {
  size_t count = w->now.count;
  size_t tried = count;
  bool first = w->run->levels == 1;
  w->kept.count = 0;
  keep(w, count, bound);
  while (w->kept.count < enough && (first || tried < PATIENCE * count)) {
    size_t more = affordable(w) < count ? affordable(w) : count;
    w->run->cut = more == 0;
    if (w->run->cut)
      break;
    BRINK_TRY(first ? draw(w, more) : move(w, 0, more));
    keep(w, more, bound);
    tried += more;
  }
  *share = (double)w->kept.count / (double)tried;
  return BRINK_OK;
}

/* Drops the survivors outside the event, and gives the share that is left. */
static double keep_event(walk *w) {
  size_t survivors = w->kept.count;
  w->kept.count = 0;
  for (size_t i = 0; i < survivors; i++)
    if (w->kept.margin[i] >= 0)
      copy_point(w, &w->kept, i, &w->kept, w->kept.count++);
  return survivors ? (double)w->kept.count / (double)survivors : 0;
}

/* Shows the points below `bound`, which together weigh `mass`. */
static void show(const walk *w, const population *points, double bound, double mass) {
  size_t below = 0;
  for (size_t i = 0; w->run->visit && i < points->count; i++)
    below += points->margin[i] < bound;
  for (size_t i = 0; below > 0 && i < points->count; i++)
    if (points->margin[i] < bound)
      w->run->visit(w->run->context, points->u + i * w->dim, points->margin[i],
                    mass / (double)below);
}

/* Families that descend from different points of the first level are independent, so their shares
 * of the event give the variance (Lee and Whiteley, "Variance estimation in the particle filter").
 */
static void assess(walk *w) {
  memset(w->order, 0, w->now.count * sizeof *w->order);
  for (size_t i = 0; i < w->kept.count; i++)
    w->order[w->kept.root[i]]++;
  double squares = 0;
  for (size_t i = 0; i < w->now.count; i++) {
    double share = (double)w->order[i] / (double)w->kept.count;
    squares += share * share;
  }
  w->run->variance = fmax(squares - 1 / (double)w->run->independent, 0);
  w->run->freedom = 1 / squares;
}

static brink_status descend(walk *w) {
  brink_subset *run = w->run;
  size_t wanted = (size_t)fmax(1, round(run->level * (double)run->count));
  BRINK_TRY(draw(w, run->count));
  for (run->levels = 1;; run->levels++) {
    bool last = affordable(w) < run->count - wanted || run->depth < deepest;
    double bound = last ? 0 : next_bound(w, wanted);
    double share;
    BRINK_TRY(gather(w, bound, run->depth < deepest ? 0 : (wanted + 1) / 2, &share));
    if (bound < 0 && affordable(w) < run->count - w->kept.count) {
      share *= keep_event(w);
      bound = 0;
      run->cut = true;
    }
    show(w, &w->now, bound, run->depth * (1 - share));
    if (bound == 0 || share == 0) {
      run->p = run->depth * share;
      show(w, &w->kept, INFINITY, run->p);
      if (share > 0)
        assess(w);
      return BRINK_OK;
    }
    run->depth *= share;
    w->bound = bound;
    BRINK_TRY(regrow(w));
  }
}

brink_status brink_subset_run(const brink_host *host, const brink_limit_state *limit,
                              brink_rng *rng, brink_subset *run) {
  run->p = run->variance = run->freedom = 0;
  run->depth = 1;
  run->levels = run->used = run->independent = run->missing = 0;
  run->cut = false;
  size_t count = run->count;
  size_t dim = host->space->dim;
  if (count == 0 || count > run->most || !(run->level > 0 && run->level <= 0.5))
    return host->fail(host, BRINK_INVALID, "subset simulation has a bad count or level");
  double *numbers = calloc(count, 3 * (dim + 1) * sizeof *numbers);
  size_t *indices = calloc(count, 3 * sizeof *indices);
  brink_status status;
  if (numbers && indices) {
    double *points = numbers + 3 * count;
    walk w = {.host = host,
              .limit = limit,
              .rng = rng,
              .run = run,
              .dim = dim,
              .now = {points, numbers, indices, count},
              .kept = {points + count * dim, numbers + count, indices + count, 0},
              .trial = points + 2 * count * dim,
              .trial_margin = numbers + 2 * count,
              .order = indices + 2 * count,
              .step = 0.6};
    status = descend(&w);
  } else {
    status = brink_no_memory(host);
  }
  free(numbers);
  free(indices);
  return status;
}
