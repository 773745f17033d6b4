#include "analysis/verify_proposal.h"

#include <brink/numeric/random.h>
#include <brink/numeric/rare.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/balanced_margin.h"
#include "analysis/rare_side.h"
#include "base/error.h"

enum { INSIDE, SHELL, NEARBY, RADIAL, WAYS };
enum { CENTRES = 64 };

/* A nearby point is pull x centre + blur x a normal draw. */
static const double pull = 0.85, blur = 0.6;

typedef struct member {
  double score, weight;
  double ratio; /* the shell's density there, over that of the inputs */
  size_t row;
} member;

/* A weighted sample of the whole space, by falling score: the first `inside` are on the rare side.
 */
typedef struct pool {
  size_t dim, count, inside, capacity;
  size_t each, stride, seen; /* the points kept of a level, and the thinning that gives them */
  bool failed;
  member *member;
  double *u;
} pool;

typedef struct proposal {
  const brink_host *host;
  brink_limit_state limit;
  brink_rng rng;
  pool pool;
  double scale; /* the probability at stake */
  size_t draws[WAYS];
  size_t centres;
  double *centre;
} proposal;

static bool make_room(pool *p) {
  if (p->count < p->capacity)
    return true;
  size_t capacity = 2 * p->capacity + p->each;
  member *members = realloc(p->member, capacity * sizeof *members);
  p->member = members ? members : p->member;
  double *u = realloc(p->u, capacity * p->dim * sizeof *u);
  p->u = u ? u : p->u;
  p->capacity = members && u ? capacity : p->capacity;
  return members && u;
}

static void collect(void *context, const double *u, double score, double weight) {
  pool *p = context;
  if (score >= 0 ? p->inside >= p->each : p->seen++ % p->stride != 0)
    return;
  p->failed |= !make_room(p);
  if (p->failed)
    return;
  p->inside += score >= 0;
  memcpy(p->u + p->count * p->dim, u, p->dim * sizeof *u);
  p->member[p->count] = (member){score, weight * (double)p->stride, 0, p->count};
  p->count++;
}

static int by_falling_score(const void *first, const void *second) {
  const member *a = first;
  const member *b = second;
  return a->score != b->score ? (a->score < b->score ? 1 : -1)
                              : (a->row > b->row) - (a->row < b->row);
}

/* The share of the shell's draws that fall within the first `mass` below the boundary. It rises
 * steeply, for a good surrogate, and has a heavy tail, for a bad one. */
static double shell_share(const proposal *q, double mass) {
  return 1 - 1 / sqrt(1 + mass / (0.3 * q->scale));
}

static void shape_shell(proposal *q) {
  pool *p = &q->pool;
  double total = 0;
  for (size_t i = p->inside; i < p->count; i++)
    total += p->member[i].weight;
  double mass = 0;
  for (size_t first = p->inside, end = first; first < p->count; first = end) {
    double tied = 0;
    for (; end < p->count && p->member[end].score == p->member[first].score; end++)
      tied += p->member[end].weight;
    double share = (shell_share(q, mass + tied) - shell_share(q, mass)) / shell_share(q, total);
    for (size_t i = first; i < end; i++)
      p->member[i].ratio = share / tied;
    mass += tied;
  }
}

static brink_status sample_surrogate(proposal *q, brink_checks *checks) {
  pool *p = &q->pool;
  size_t count = (size_t)fmin(60000, 2e6 / (double)p->dim);
  p->each = (size_t)fmin(3000 + 4 * (double)checks->count,
                         fmax(3e5 / (double)p->dim, (double)checks->count));
  p->stride = count / p->each + 1;
  brink_subset run = {.size = sizeof run,
                      .count = count,
                      .level = 0.1,
                      .most = 25 * count,
                      .visit = collect,
                      .context = p};
  BRINK_TRY(brink_subset_run(q->host, &q->limit, &q->rng, &run));
  if (p->failed)
    return BRINK_OUT_OF_MEMORY();
  checks->mass = run.p;
  checks->variance = run.variance;
  q->scale = run.p > 0 ? run.p : 1e-6;
  qsort(p->member, p->count, sizeof *p->member, by_falling_score);
  shape_shell(q);
  return BRINK_OK;
}

static const double *pool_point(const pool *p, size_t index) {
  return p->u + p->member[index].row * p->dim;
}

/* Runs on the rare side that the surrogate misclassifies, then points of its own rare side. */
static brink_status choose_centres(proposal *q, bool event) {
  const brink_data *data = q->limit.data;
  size_t dim = q->pool.dim;
  for (size_t i = 0; i < data->count && q->centres < CENTRES / 4; i++) {
    double score = 0;
    if ((data->label[i] > 0) == event)
      BRINK_TRY(q->limit.margin(&q->limit, 1, data->x + i * dim, &score, NULL));
    if (score < 0)
      q->host->space->to_normal(q->host->space, 1, data->x + i * dim,
                                q->centre + q->centres++ * dim);
  }
  while (q->pool.inside > 0 && q->centres < CENTRES)
    memcpy(q->centre + q->centres++ * dim,
           pool_point(&q->pool, brink_random_below(&q->rng, q->pool.inside)), dim * sizeof(double));
  return BRINK_OK;
}

/* A way that has nothing to draw from leaves its share to the radial one. The search serves the
 * same end as that way, and is paid for from its share, up to half. */
static void share_draws(proposal *q, size_t count, size_t searched) {
  double n = fmin((double)(count + searched), (double)count / 0.9);
  q->draws[INSIDE] = q->pool.inside > 0 ? (size_t)ceil(0.3 * n) : 0;
  q->draws[SHELL] = q->pool.count > q->pool.inside ? (size_t)(0.35 * n + 0.5) : 0;
  q->draws[NEARBY] = q->centres > 0 ? (size_t)(0.15 * n) : 0;
  if (q->draws[INSIDE] + q->draws[SHELL] + q->draws[NEARBY] > count)
    q->draws[SHELL] = count - q->draws[INSIDE] - q->draws[NEARBY];
  q->draws[RADIAL] = count - q->draws[INSIDE] - q->draws[SHELL] - q->draws[NEARBY];
}

/* The draws from the pool are evenly spaced in rank. Each function gives the end of its rows. */
static double *draw_from_pool(proposal *q, double *u) {
  const pool *p = &q->pool;
  size_t bytes = p->dim * sizeof *u;
  for (size_t i = 0; i < q->draws[INSIDE]; i++, u += p->dim) {
    double place = ((double)i + brink_random_uniform(&q->rng)) / (double)q->draws[INSIDE];
    memcpy(u, pool_point(p, (size_t)(place * (double)p->inside)), bytes);
  }
  size_t next = p->inside;
  double passed = 0;
  for (size_t i = 0; i < q->draws[SHELL]; i++, u += p->dim) {
    double place = ((double)i + brink_random_uniform(&q->rng)) / (double)q->draws[SHELL];
    for (; next + 1 < p->count && passed + p->member[next].weight * p->member[next].ratio < place;
         next++)
      passed += p->member[next].weight * p->member[next].ratio;
    memcpy(u, pool_point(p, next), bytes);
  }
  return u;
}

static void draw(proposal *q, double *u) {
  size_t dim = q->pool.dim;
  u = draw_from_pool(q, u);
  brink_random_normals(&q->rng, q->draws[NEARBY] * dim, u);
  for (size_t i = 0; i < q->draws[NEARBY]; i++, u += dim) {
    const double *centre = q->centre + brink_random_below(&q->rng, q->centres) * dim;
    for (size_t k = 0; k < dim; k++)
      u[k] = pull * centre[k] + blur * u[k];
  }
  brink_shell_points(&q->rng, dim, q->scale / 10, q->draws[RADIAL], u);
}

static double shell_ratio(const pool *p, double score) {
  size_t low = p->inside;
  size_t high = p->count - 1;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (p->member[middle].score > score)
      low = middle + 1;
    else
      high = middle;
  }
  return p->member[low].ratio;
}

static double nearby_ratio(const proposal *q, const double *u) {
  size_t dim = q->pool.dim;
  double sum = 0;
  for (size_t c = 0; c < q->centres; c++) {
    double exponent = -(double)dim * log(blur);
    for (size_t k = 0; k < dim; k++)
      exponent += (u[k] * u[k] - pow((u[k] - pull * q->centre[c * dim + k]) / blur, 2)) / 2;
    sum += exp(fmin(exponent, 600));
  }
  return sum / fmax((double)q->centres, 1);
}

/* One over the expected number of draws a unit of probability (Veach's balance heuristic). */
static double weigh(const proposal *q, double mass, const double *u, double score) {
  double rate = (double)q->draws[NEARBY] * nearby_ratio(q, u) +
                (double)q->draws[RADIAL] * brink_shell_ratio(q->pool.dim, q->scale / 10, u);
  if (score >= 0 && q->draws[INSIDE] > 0)
    rate += (double)q->draws[INSIDE] / mass;
  if (score < 0 && q->draws[SHELL] > 0)
    rate += (double)q->draws[SHELL] * shell_ratio(&q->pool, score);
  return 1 / rate;
}

static brink_status propose(proposal *q, bool event, brink_checks *checks) {
  BRINK_TRY(sample_surrogate(q, checks));
  BRINK_TRY(choose_centres(q, event));
  share_draws(q, checks->count, checks->searched);
  draw(q, checks->u);
  BRINK_TRY(brink_normal_margin(q->host, &q->limit, checks->count, checks->u, checks->score, NULL));
  for (size_t i = 0; i < checks->count; i++)
    checks->weight[i] = weigh(q, checks->mass, checks->u + i * q->pool.dim, checks->score[i]);
  return BRINK_OK;
}

brink_status brink_propose_checks(brink_study *study, brink_checks *checks) {
  const brink_host *host = &study->context.host;
  size_t dim = host->space->dim;
  proposal q = {.host = host,
                .rng = host->stream(host, "verify", 0),
                .pool = {.dim = dim},
                .centre = calloc(CENTRES * dim, sizeof(double))};
  brink_limit_state rare = brink_rare_side(study);
  brink_balanced_margin balanced;
  brink_status status = brink_balance_margin(host, &rare, &balanced);
  q.limit = balanced.limit;
  if (status == BRINK_OK)
    status =
        q.centre ? propose(&q, brink_rare_side_is_event(study), checks) : BRINK_OUT_OF_MEMORY();
  brink_balanced_margin_clear(&balanced);
  free(q.centre);
  free(q.pool.member);
  free(q.pool.u);
  return status;
}
