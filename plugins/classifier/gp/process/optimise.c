#include "classifier/gp/process/optimise.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <lapacke.h>
#include <nlopt.h>

#include <brink/numeric/distance.h>

enum { MOST_EVALUATIONS = 60, WINDOW = 4 };
/* A sparse model has at most this many inputs in its correlation. */
enum { MOST_INPUTS = 24 };
static const double NEGLIGIBLE_RANGE = 5.5; /* a logarithm */
static const double COST_TOLERANCE = 0.01;
/* The sd of a growing noise is at most this share of a run's distance from the bounds. */
static const double STEEPEST_NOISE = 0.2;

typedef struct problem {
  const brink_host *host;
  const gp_model *model;
  const gp_search *search;
  size_t size; /* the part of theta that the model uses */
  gp_factor factor;
  double *slope;
  double *lower, *upper, *trial; /* equal bounds fix a member of theta */
  double *best, cost;
  nlopt_opt optimiser;
  size_t steps;
  double recent[WINDOW]; /* the best cost after each of the last steps */
  double scale; /* of the cost as NLopt sees it: its first step is as long as the gradient */
} problem;

static double usual_log_range(size_t dim) {
  return log(2 * sqrt(fmax((double)dim, 1)));
}

static double log_variance_of_data(const gp_model *model) {
  double variance = model->count > 1 ? gsl_stats_variance(model->z, 1, model->count) : 0;
  variance = fmax(variance, model->noise);
  return variance > 0 ? log(variance) : 0;
}

void gp_default_theta(const gp_model *model, const gp_search *search, double *theta) {
  memset(theta, 0, gp_theta_size(model->dim) * sizeof *theta);
  theta[GP_VARIANCE] =
      isnan(search->variance) ? log_variance_of_data(model) : log(search->variance);
  theta[GP_NOISE] = theta[GP_FAR_NOISE] = -7;
  theta[GP_LINEAR_TERMS] = 0;
  theta[GP_SQUARE_TERMS] = -2;
  for (size_t k = 0; k < model->dim; k++)
    theta[GP_RANGES + k] = search->log_range ? search->log_range[k] : usual_log_range(model->dim);
}

static void free_member(problem *p, size_t member, bool is_free, double below, double above) {
  p->lower[member] -= is_free ? below : 0;
  p->upper[member] += is_free ? above : 0;
}

static void set_bounds(problem *p) {
  const gp_model *model = p->model;
  gp_default_theta(model, p->search, p->lower);
  memcpy(p->upper, p->lower, p->size * sizeof *p->upper);
  free_member(p, GP_VARIANCE, !model->profiled && isnan(p->search->variance), 16, 14);
  free_member(p, GP_NOISE, model->fit_noise, 16, 14);
  free_member(p, GP_FAR_NOISE, model->usual > 0, 16, 14);
  free_member(p, GP_LINEAR_TERMS, model->trend >= GP_LINEAR, 20, 22);
  free_member(p, GP_SQUARE_TERMS, model->trend >= GP_QUADRATIC, 10, 24);
  for (size_t k = 0; k < model->dim; k++)
    free_member(p, GP_RANGES + k, !p->search->log_range, 6, 7);
  for (size_t k = gp_ridge_at(0, model->dim); k < p->size; k++)
    free_member(p, k, true, 30, 30);
}

static size_t count_present(size_t dim, const double *log_range) {
  size_t count = 0;
  for (size_t k = 0; k < dim; k++)
    count += log_range[k] < GP_ABSENT;
  return count;
}

static size_t longest_present(size_t dim, const double *log_range) {
  size_t longest = dim;
  for (size_t k = 0; k < dim; k++)
    if (log_range[k] < GP_ABSENT && (longest == dim || log_range[k] > log_range[longest]))
      longest = k;
  return longest;
}

/* The log ranges have sd 1 around their mean, which has sd 1.5 around the usual one. A sparse model
 * also pays for naming its inputs. */
static double penalty(const gp_model *model, const double *log_range, double *gradient) {
  size_t count = count_present(model->dim, log_range);
  double mean = 0;
  for (size_t k = 0; k < model->dim; k++)
    mean += log_range[k] < GP_ABSENT ? log_range[k] / (double)count : 0;
  double offset = count ? (mean - usual_log_range(count)) / 1.5 : 0;
  double twice = offset * offset;
  for (size_t k = 0; k < model->dim; k++) {
    if (!(log_range[k] < GP_ABSENT))
      continue;
    twice += (log_range[k] - mean) * (log_range[k] - mean);
    if (gradient)
      gradient[k] += log_range[k] - mean + offset / (1.5 * (double)count);
  }
  return twice / 2 + (model->sparse ? 1 + gsl_sf_lnchoose(model->dim, count) : 0);
}

/* An input costs nothing while its range is far beyond NEGLIGIBLE_RANGE, and a few units once it is
 * usual (after Eriksson and Jankowiak, "High-dimensional Bayesian optimization with sparse
 * axis-aligned subspaces"). */
static double shrinkage(const gp_model *model, const double *log_range, double *gradient) {
  double weight = 0.15 * log((double)model->dim), cost = 0;
  for (size_t k = 0; k < model->dim; k++) {
    double ratio = exp(2 * (NEGLIGIBLE_RANGE - log_range[k])), shortness = fmax(-log_range[k], 0);
    cost += weight * log1p(ratio) + shortness * shortness / 2;
    if (gradient)
      gradient[k] -= 2 * weight * ratio / (1 + ratio) + shortness;
  }
  return cost;
}

double gp_prior_cost(const gp_model *model, const gp_search *search, const double *theta,
                     double *gradient) {
  double cost = 0;
  if (search->prior && !search->log_range)
    cost += (model->screening ? shrinkage : penalty)(model, theta + GP_RANGES,
                                                     gradient ? gradient + GP_RANGES : NULL);
  for (size_t k = gp_ridge_at(0, model->dim); k < gp_ridge_at(model->ridges, model->dim); k++) {
    cost += theta[k] * theta[k] / 2;
    if (gradient)
      gradient[k] += theta[k];
  }
  return cost;
}

/* Keeps the best point itself, since NLopt may fail at the optimum of a cost with rounding noise.
 */
static double objective(unsigned size, const double *theta, double *gradient, void *context) {
  problem *p = context;
  if (!gp_factorise(&p->factor, p->model, theta, 0, gradient ? p->slope : NULL)) {
    if (gradient)
      memset(gradient, 0, size * sizeof *gradient);
    return (p->cost + 1e3) * p->scale;
  }
  double cost = p->factor.deviance;
  if (gradient)
    gp_gradient(&p->factor, p->model, theta, p->slope, gradient);
  cost += gp_prior_cost(p->model, p->search, theta, gradient);
  if (cost < p->cost) {
    p->cost = cost;
    memcpy(p->best, theta, size * sizeof *theta);
  }
  for (size_t k = 0; gradient && k < size; k++)
    gradient[k] *= p->lower[k] < p->upper[k] ? p->scale : 0;
  return cost * p->scale;
}

/* Gives up if a few more windows of steps at the present pace would not reach the bar. */
static double raced_objective(unsigned size, const double *theta, double *gradient, void *context) {
  problem *p = context;
  double value = objective(size, theta, gradient, p);
  double *earlier = &p->recent[p->steps++ % WINDOW];
  if (p->steps > WINDOW && p->cost - 3 * (*earlier - p->cost) > p->search->bar + 3)
    nlopt_force_stop(p->optimiser);
  *earlier = p->cost;
  return value;
}

static bool is_absent(const problem *p, const double *theta, size_t member) {
  return p->model->sparse && member >= GP_RANGES && member < GP_RANGES + p->model->dim &&
         theta[member] >= GP_ABSENT;
}

static void clamp_start(problem *p, const double *theta) {
  for (size_t k = 0; k < p->size; k++)
    p->trial[k] =
        is_absent(p, theta, k) ? GP_ABSENT : fmax(p->lower[k], fmin(theta[k], p->upper[k]));
}

static double try_start(problem *p, const double *theta) {
  clamp_start(p, theta);
  return objective(p->size, p->trial, NULL, p);
}

/* An earlier theta may be of a form that differs in sparsity. */
static void try_earlier(problem *p, const double *theta) {
  size_t dim = p->model->dim;
  double *range = p->trial + GP_RANGES;
  memcpy(p->trial, theta, p->size * sizeof *theta);
  for (size_t k = 0; !p->model->sparse && k < dim; k++)
    range[k] = range[k] < GP_ABSENT ? range[k] : usual_log_range(dim) + 2;
  for (size_t k = 0; p->model->screening && k < dim; k++)
    range[k] = fmin(range[k], NEGLIGIBLE_RANGE);
  for (size_t present = count_present(dim, range); p->model->sparse && present > MOST_INPUTS;
       present--)
    range[longest_present(dim, range)] = GP_ABSENT;
  try_start(p, p->trial);
}

/* A trend that is new to a process may matter far less than its default. */
static void try_weaker_trends(problem *p, const double *theta) {
  double last = INFINITY;
  memmove(p->trial, theta, p->size * sizeof *theta);
  for (size_t i = 0; i < (p->model->trend >= GP_LINEAR ? 5 : 1); i++) {
    double cost = try_start(p, p->trial);
    if (!(cost < last))
      return;
    last = cost;
    p->trial[GP_LINEAR_TERMS] -= 3;
  }
}

/* The inputs of shortest range in the screening, so many more each time. */
static void try_screened(problem *p, double *start) {
  size_t dim = p->model->dim, present = dim;
  memcpy(start, p->search->screened, p->size * sizeof *start);
  start[GP_LINEAR_TERMS] = -3;
  for (size_t kept = MOST_INPUTS; kept > 0; kept -= 1 + kept / 4) {
    for (; present > kept; present--)
      start[GP_RANGES + longest_present(dim, start + GP_RANGES)] = GP_ABSENT;
    if (kept <= dim)
      try_weaker_trends(p, start);
  }
}

static void try_starts(problem *p) {
  for (size_t i = 0; i < 2; i++)
    if (p->search->starts[i])
      try_earlier(p, p->search->starts[i]);
  if (p->model->sparse && p->search->screened && isfinite(p->cost))
    try_weaker_trends(p, p->best);
  if (isfinite(p->cost) && !p->search->cold)
    return;
  static const double shifts[] = {0, -1, -2.5};
  for (size_t i = 0; i < sizeof shifts / sizeof *shifts; i++) {
    gp_default_theta(p->model, p->search, p->trial);
    for (size_t k = 0; k < p->model->dim; k++)
      p->trial[GP_RANGES + k] =
          p->model->sparse && k >= 1 ? GP_ABSENT : p->trial[GP_RANGES + k] + shifts[i];
    try_start(p, p->trial);
  }
}

/* A ridge of zeros is a saddle point. This starts it in the direction that gains most, and lets the
 * ranges grow to make way for it. */
static bool initialise_ridge(problem *p, size_t at) {
  size_t dim = p->model->dim;
  if (!isfinite(p->cost) || brink_dot(dim, p->best + at, p->best + at) > 0)
    return true;
  double *matrix = calloc(dim * (dim + 4) + p->size, sizeof *matrix);
  if (!matrix)
    return false;
  double *values = matrix + dim * dim, *start = values + 4 * dim;
  memcpy(start, p->best, p->size * sizeof *start);
  objective(p->size, start, p->trial, p);
  gp_ridge_gain(&p->factor, p->slope, matrix);
  if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', dim, matrix, dim, values, values + dim,
                         3 * dim) == 0) {
    for (size_t k = 0; k < dim; k++)
      start[at + k] = matrix[(dim - 1) * dim + k] * p->factor.inverse_range[k];
    p->cost = INFINITY;
    for (size_t i = 0; i < 3; i++) {
      for (size_t k = 0; k < dim; k++)
        start[GP_RANGES + k] += 0.4;
      try_start(p, start);
    }
  }
  free(matrix);
  return true;
}

/* Fails if NLopt had no memory or refused its arguments. Its other failures come from rounding
 * noise, often at the optimum itself, and leave the best point good. */
static brink_status status_of(const brink_host *host, nlopt_opt optimiser, nlopt_result result) {
  if (result == NLOPT_OUT_OF_MEMORY)
    return brink_no_memory(host);
  if (result != NLOPT_INVALID_ARGS)
    return BRINK_OK;
  const char *cause = nlopt_get_errmsg(optimiser);
  return host->fail(host, BRINK_FAILED, "gp could not fit its hyperparameters: NLopt says: %s",
                    cause ? cause : "invalid arguments");
}

/* Gives the result of the first call that fails. */
static nlopt_result run_optimiser(problem *p) {
  nlopt_opt optimiser = p->optimiser;
  nlopt_result result = nlopt_set_min_objective(optimiser, raced_objective, p);
  for (size_t side = 0; result > 0 && side < 2; side++) {
    for (size_t k = 0; k < p->size; k++)
      p->trial[k] = is_absent(p, p->best, k) ? GP_ABSENT : (side ? p->upper : p->lower)[k];
    result = (side ? nlopt_set_upper_bounds : nlopt_set_lower_bounds)(optimiser, p->trial);
  }
  if (result > 0)
    result = nlopt_set_ftol_abs(optimiser, COST_TOLERANCE * p->scale);
  if (result > 0)
    result = nlopt_set_maxeval(optimiser, MOST_EVALUATIONS);
  if (result > 0)
    result = nlopt_set_vector_storage(optimiser, 12);
  clamp_start(p, p->best); /* NLopt refuses one that is out of bounds by a rounding error */
  double reached;
  return result > 0 ? nlopt_optimize(optimiser, p->trial, &reached) : result;
}

static brink_status descend(problem *p) {
  if (!isfinite(p->cost) || memcmp(p->lower, p->upper, p->size * sizeof *p->lower) == 0)
    return BRINK_OK;
  if (!(p->optimiser = nlopt_create(NLOPT_LD_LBFGS, p->size)))
    return brink_no_memory(p->host);
  p->steps = 0;
  brink_status status = status_of(p->host, p->optimiser, run_optimiser(p));
  nlopt_destroy(p->optimiser);
  return status;
}

/* Tries the inputs that rank next in the screening, each beside those that the model has. */
static bool add_inputs(problem *p, double *start) {
  enum { TRIED = 6 };
  size_t dim = p->model->dim, order[MOST_INPUTS], ranked = dim < MOST_INPUTS ? dim : MOST_INPUTS;
  double before = p->cost, *range = start + GP_RANGES;
  gsl_sort_smallest_index(order, ranked, p->search->screened + GP_RANGES, 1, dim);
  for (size_t i = 0, tried = 0; i < ranked && tried < TRIED; i++) {
    memcpy(start, p->best, p->size * sizeof *start);
    if (range[order[i]] < GP_ABSENT || count_present(dim, range) == MOST_INPUTS)
      continue;
    tried++;
    double longest = range[longest_present(dim, range)];
    for (size_t longer = 0; longer < 2; longer++) {
      range[order[i]] = longest + (double)longer;
      try_start(p, start);
    }
  }
  return p->cost < before;
}

static bool drop_input(problem *p, double *start) {
  size_t dim = p->model->dim;
  double before = p->cost;
  memcpy(start, p->best, p->size * sizeof *start);
  if (count_present(dim, start + GP_RANGES) > 1) {
    start[GP_RANGES + longest_present(dim, start + GP_RANGES)] = GP_ABSENT;
    try_start(p, start);
  }
  return p->cost < before;
}

static brink_status choose_inputs(problem *p, double *start) {
  bool changed = add_inputs(p, start);
  while (drop_input(p, start))
    changed = true;
  return changed ? descend(p) : BRINK_OK;
}

/* Where the runs crowd at a bound, the likelihood would call all the others noise. */
static void limit_far_noise(problem *p, double *start) {
  if (!(p->model->usual > 0 && isfinite(p->cost)))
    return;
  memcpy(start, p->best, p->size * sizeof *start);
  try_start(p, start);
  double most = log(pow(STEEPEST_NOISE * p->model->usual, 2) / p->factor.variance);
  p->upper[GP_FAR_NOISE] = fmax(p->lower[GP_FAR_NOISE], fmin(most, p->upper[GP_FAR_NOISE]));
  p->cost = INFINITY;
  try_start(p, start);
}

/* `start` is scratch. */
static brink_status minimise(problem *p, double *start) {
  const gp_model *model = p->model;
  set_bounds(p);
  gp_default_theta(model, p->search, p->best);
  try_starts(p);
  bool choosing = model->sparse && p->search->screened;
  if (choosing && p->search->afresh)
    try_screened(p, start);
  for (size_t r = 0; r < model->ridges; r++)
    if (!initialise_ridge(p, gp_ridge_at(r, model->dim)))
      return brink_no_memory(p->host);
  limit_far_noise(p, start);
  BRINK_TRY(descend(p));
  return choosing && p->cost < p->search->bar + 3 ? choose_inputs(p, start) : BRINK_OK;
}

brink_status gp_optimise(const brink_host *host, const gp_model *model, const gp_search *search,
                         double *theta, double *cost) {
  size_t size = gp_theta_size(model->dim);
  problem p = {.host = host,
               .model = model,
               .search = search,
               .size = gp_ridge_at(model->ridges, model->dim),
               .best = theta,
               .cost = INFINITY};
  p.scale = 1 / (4 + (double)model->count);
  *cost = INFINITY;
  if (!gp_factor_init(&p.factor, model->count + gp_terms(model->trend, model->dim), model->dim))
    return brink_no_memory(host);
  double *memory = calloc(4 * size + model->count * p.factor.stride, sizeof *memory);
  if (memory) {
    p.lower = memory;
    p.upper = memory + size;
    p.trial = memory + 2 * size;
    p.slope = memory + 4 * size;
  }
  brink_status status = memory ? minimise(&p, memory + 3 * size) : brink_no_memory(host);
  *cost = p.cost;
  free(memory);
  gp_factor_clear(&p.factor);
  return status;
}
