/* A surrogate with a posterior: kriging of each output about its mean, with a Matern 5/2 kernel.
 * It gives a mean and a variance, which are enough for the default method, and its leave-one-out
 * errors, by which brink checks the variance. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/distance.h>
#include <brink/posterior.h>

static const double NUGGET = 1e-10;

typedef struct state {
  double range; /* an option */
  size_t runs, dim, outputs;
  bool any;
  double *x;               /* runs x dim; the other arrays follow it in one allocation */
  double *factor;          /* runs x runs: the Cholesky factor of the runs' correlations */
  double *precision;       /* runs: the diagonal of their inverse */
  double *weight;          /* outputs x runs */
  double *mean, *variance; /* outputs: of the prior */
  double *lower, *upper;   /* outputs: the event's bounds */
} state;

static double correlation(const brink_part *self, const double *a, const double *b) {
  const state *s = self->state;
  double unit = self->host->space->normal ? 1 : sqrt(1.0 / 12); /* an input's sd */
  double r = sqrt(5 * brink_squared_distance(s->dim, a, b)) / (s->range * unit);
  return (1 + r + r * r / 3) * exp(-r);
}

/* Solves with the first `count` rows of the factor, in place. */
static void solve(const state *s, size_t count, double *b) {
  for (size_t i = 0; i < count; i++)
    b[i] = (b[i] - brink_dot(i, s->factor + i * s->runs, b)) / s->factor[i * s->runs + i];
}

static void solve_transposed(const state *s, double *b) {
  for (size_t i = s->runs; i--;) {
    b[i] /= s->factor[i * s->runs + i];
    for (size_t j = 0; j < i; j++)
      b[j] -= s->factor[i * s->runs + j] * b[i];
  }
}

static void factorise(const brink_part *self) {
  const state *s = self->state;
  for (size_t i = 0; i < s->runs; i++) {
    double *row = s->factor + i * s->runs;
    for (size_t j = 0; j < i; j++)
      row[j] = correlation(self, s->x + i * s->dim, s->x + j * s->dim);
    solve(s, i, row);
    row[i] = sqrt(fmax(1 - brink_dot(i, row, row), 0) + NUGGET);
  }
  for (size_t i = 0; i < s->runs; i++) {
    double *column = s->weight; /* not yet in use */
    for (size_t j = 0; j < s->runs; j++)
      column[j] = j == i;
    solve(s, s->runs, column);
    s->precision[i] = brink_dot(s->runs, column, column);
  }
}

static void fit_output(const state *s, const brink_data *data, size_t output) {
  double *weight = s->weight + output * s->runs;
  for (size_t i = 0; i < s->runs; i++)
    s->mean[output] += data->value[i * s->outputs + output] / (double)s->runs;
  for (size_t i = 0; i < s->runs; i++)
    weight[i] = data->value[i * s->outputs + output] - s->mean[output];
  solve(s, s->runs, weight);
  s->variance[output] = brink_dot(s->runs, weight, weight) / (double)s->runs;
  solve_transposed(s, weight);
  s->lower[output] = data->event->lower[output];
  s->upper[output] = data->event->upper[output];
}

static void destroy(brink_part *self) {
  free(((state *)self->state)->x);
}

static brink_status fit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  size_t runs = data->count, outputs = data->event->outputs;
  destroy(self);
  *s = (state){s->range, runs, data->dim, outputs, .any = data->event->any};
  s->x = calloc(runs * (s->dim + runs + 1 + outputs) + 4 * outputs, sizeof *s->x);
  if (!s->x)
    return brink_no_memory(self->host);
  s->factor = s->x + runs * s->dim;
  s->precision = s->factor + runs * runs;
  s->weight = s->precision + runs;
  s->mean = s->weight + outputs * runs;
  s->variance = s->mean + outputs;
  s->lower = s->variance + outputs;
  s->upper = s->lower + outputs;
  memcpy(s->x, data->x, runs * s->dim * sizeof *s->x);
  factorise(self);
  for (size_t k = 0; k < outputs; k++)
    fit_output(s, data, k);
  return BRINK_OK;
}

/* Several threads call this at once. `variance` is NULL when only the means are wanted. */
static brink_status predict(const brink_part *self, size_t output, size_t count, const double *x,
                            double *mean, double *variance) {
  const state *s = self->state;
  double *near = malloc(s->runs * sizeof *near);
  if (!near)
    return brink_no_memory(self->host);
  for (size_t i = 0; i < count; i++) {
    for (size_t j = 0; j < s->runs; j++)
      near[j] = correlation(self, x + i * s->dim, s->x + j * s->dim);
    mean[i] = s->mean[output] + brink_dot(s->runs, near, s->weight + output * s->runs);
    if (!variance)
      continue;
    solve(s, s->runs, near);
    variance[i] = s->variance[output] * fmax(1 - brink_dot(s->runs, near, near), 0);
  }
  free(near);
  return BRINK_OK;
}

/* The score must agree with the posterior: it is the margin of the means. */
static brink_status score(const brink_part *self, size_t count, const double *x, double *scores) {
  const state *s = self->state;
  brink_event event = {sizeof event, s->outputs, s->lower, s->upper, .any = s->any};
  double *mean = malloc(s->outputs * sizeof *mean);
  if (!mean)
    return brink_no_memory(self->host);
  brink_status status = BRINK_OK;
  for (size_t i = 0; status == BRINK_OK && i < count; i++) {
    for (size_t k = 0; status == BRINK_OK && k < s->outputs; k++)
      status = predict(self, k, 1, x + i * s->dim, mean + k, NULL);
    if (status == BRINK_OK)
      scores[i] = brink_event_margin(&event, mean);
  }
  free(mean);
  return status;
}

/* Dubrule's formulas, which need no new fit. */
static brink_status leave_out(const brink_part *self, size_t output, size_t first, size_t count,
                              double *error, double *variance) {
  const state *s = self->state;
  for (size_t i = 0; i < count; i++) {
    error[i] = s->weight[output * s->runs + first + i] / s->precision[first + i];
    variance[i] = s->variance[output] / s->precision[first + i];
  }
  return BRINK_OK;
}

static const void *extension(const char *id) {
  static const brink_posterior posterior = {.size = sizeof posterior, .predict = predict};
  static const brink_leave_out errors = {.size = sizeof errors, .errors = leave_out};
  if (strcmp(id, BRINK_LEAVE_OUT) == 0)
    return &errors;
  return strcmp(id, BRINK_POSTERIOR) == 0 ? &posterior : NULL;
}

static const brink_option options[] = {
    {"range", BRINK_REAL, offsetof(state, range), .initial = "6", .range = "(0, inf)",
     .help = "The kernel's length scale, in standard deviations of the inputs."},
    {0}};
static const brink_classifier methods = {.size = sizeof methods, .fit = fit, .score = score};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "classifier",
    .name = "kriging",
    .summary = "Kriging about the mean, with a Matern kernel of a given range",
    .options = options,
    .state_size = sizeof(state),
    .destroy = destroy,
    .methods = &methods,
    .extension = extension,
};
