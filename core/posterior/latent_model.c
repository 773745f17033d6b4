#include "posterior/latent_model.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/random.h>

#include "posterior/no_value_gate.h"
#include "posterior/paths.h"
#include "posterior/values.h"

/* The index of the latent that is the host's gate, and none of the classifier's. */
static const size_t HOST_GATE = SIZE_MAX;

typedef struct host_gate {
  coordinate_systems coordinates;
  gate_model model;
} host_gate;

bool has_latents(const brink_part *classifier) {
  return brink_extension(classifier, BRINK_LATENTS) || brink_extension(classifier, BRINK_POSTERIOR);
}

static void describe_output(const brink_part *self, size_t output, brink_latent *about) {
  const brink_posterior *posterior = brink_extension(self, BRINK_POSTERIOR);
  if (BRINK_HAS(posterior, event)) {
    const brink_event *event = posterior->event(self);
    about->lower = event->lower[output];
    about->upper = event->upper[output];
  }
  /* With an event of its own and no warp, its scale is not known. */
  about->any_bounds = !BRINK_HAS(posterior, event) || brink_extension(self, BRINK_WARP);
  about->noise = BRINK_HAS(posterior, noise) ? posterior->noise(self, output) : 0;
}

static brink_latents table_of_posterior(const brink_part *classifier) {
  const brink_posterior *posterior = brink_extension(classifier, BRINK_POSTERIOR);
  const brink_leave_out *leave_out = brink_extension(classifier, BRINK_LEAVE_OUT);
  const brink_warp *warp = brink_extension(classifier, BRINK_WARP);
  if (!posterior || !BRINK_HAS(posterior, predict))
    return (brink_latents){0};
  return (brink_latents){.predict = posterior->predict,
                         .describe = describe_output,
                         .unwarp = warp ? warp->invert : NULL,
                         .covariance =
                             BRINK_HAS(posterior, covariance) ? posterior->covariance : NULL,
                         .paths = BRINK_HAS(posterior, paths) ? posterior->paths : NULL,
                         .leave_out = leave_out ? leave_out->errors : NULL};
}

static brink_latents table_of(const brink_part *classifier) {
  brink_latents table = {0};
  const brink_latents *own = brink_extension(classifier, BRINK_LATENTS);
  if (!own)
    return table_of_posterior(classifier);
  memcpy(&table, own, own->size < sizeof table ? own->size : sizeof table);
  return table;
}

static size_t formula_of(const latent_model *m, size_t output, brink_node *own,
                         const brink_node **nodes) {
  *own = (brink_node){BRINK_LATENT, output};
  *nodes = own;
  return m->table.formula ? m->table.formula(m->classifier, output, nodes) : 1;
}

static void add_node(latent_model *m, formula_operator op) {
  m->node[m->formula.count++] = (formula_node){op, .latent = m->count};
}

static void add_latent(latent_model *m, size_t index, int32_t role, double lower, double upper) {
  add_node(m, FORMULA_CONDITION);
  latent *added = &m->latent[m->count++];
  *added =
      (latent){index,
               {sizeof added->about, role, lower, upper, .any_bounds = true, .runs = m->data->count,
                .x = m->data->x, .least = -INFINITY, .most = INFINITY}};
  if (m->table.describe && index != HOST_GATE)
    m->table.describe(m->classifier, index, &added->about);
  m->any_bounds &= added->about.any_bounds;
  m->has_gradients &= added->about.has_gradients || role == BRINK_GATE;
}

static brink_status refuse_formula(const latent_model *m, size_t output, const char *fault) {
  m->host->fail(m->host, BRINK_FAILED, "the classifier '%s' gave a formula for output %zu that %s",
                m->classifier->plugin->name, output + 1, fault);
  return BRINK_FAILED;
}

static brink_status move_bounds(const latent_model *m, size_t output, latent *of) {
  double bound[] = {m->data->event->lower[output], m->data->event->upper[output]};
  bound[1] = isinf(bound[1]) ? bound[1] : nextafter(bound[1], INFINITY); /* it belongs inside */
  if (m->table.unwarp)
    BRINK_TRY(warp_by_bisection(m->classifier, m->table.unwarp, of->index, 2, bound));
  of->about.lower = bound[0];
  of->about.upper = bound[1];
  return BRINK_OK;
}

static bool repeats_a_latent(size_t count, const brink_node *node) {
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < i && node[i].op == BRINK_LATENT; j++)
      if (node[j].op == BRINK_LATENT && node[j].latent == node[i].latent)
        return true;
  return false;
}

/* The least of some values is under a bound if any is, and over it if all are. */
static brink_status add_output(latent_model *m, size_t output, bool other_bounds) {
  double lower = m->data->event->lower[output], upper = m->data->event->upper[output];
  brink_node own;
  const brink_node *node;
  size_t count = formula_of(m, output, &own, &node), depth = 0;
  if (repeats_a_latent(count, node))
    return refuse_formula(m, output, "names a latent twice");
  for (size_t i = 0; i < count; i++, depth++) {
    int32_t op = node[i].op;
    size_t operands = op == BRINK_LATENT ? 0 : op == BRINK_SWITCH ? 3 : 2;
    if (op < BRINK_LATENT || op > BRINK_SWITCH || depth < operands ||
        (op == BRINK_SWITCH && node[i - 1].op != BRINK_LATENT))
      return refuse_formula(m, output, "is not in postfix order");
    depth -= operands;
    if (op == BRINK_SWITCH) {
      add_node(m, FORMULA_SWITCH);
    } else if (op != BRINK_LATENT) {
      if (isfinite(upper - lower))
        return refuse_formula(m, output, "has branches, though the output has two bounds");
      bool in_series = !isfinite(lower) == (op == BRINK_LEAST);
      add_node(m, in_series ? FORMULA_ANY : FORMULA_ALL);
      m->has_branches = true;
    } else if (i + 1 < count && node[i + 1].op == BRINK_SWITCH) {
      add_latent(m, node[i].latent, BRINK_GATE, 0, INFINITY);
    } else {
      add_latent(m, node[i].latent, BRINK_WHOLE, lower, upper);
      if (other_bounds)
        BRINK_TRY(move_bounds(m, output, &m->latent[m->count - 1]));
    }
  }
  return depth == 1 ? BRINK_OK : refuse_formula(m, output, "does not come to one value");
}

static brink_status add_outputs(latent_model *m, bool other_bounds) {
  const brink_event *event = m->data->event;
  bool whole = !brink_event_groups(event) || (m->classifier->plugin->flags & BRINK_READS_GROUPS);
  size_t margin;
  for (size_t k = 0; k < event->outputs; k++)
    whole &= !is_left_out(event, k);
  if (whole && m->table.margin && m->table.margin(m->classifier, &margin)) {
    add_latent(m, margin, BRINK_WHOLE, 0, INFINITY);
    m->any_bounds = false;
    return BRINK_OK;
  }
  formula_joiner joiner = {.event = event};
  for (size_t k = 0; k < event->outputs; k++) {
    if (is_left_out(event, k))
      continue;
    BRINK_TRY(add_output(m, k, other_bounds));
    m->formula.count += formula_join_output(&joiner, k, m->node + m->formula.count);
  }
  m->formula.count += formula_join_rest(&joiner, m->node + m->formula.count);
  return BRINK_OK;
}

static brink_status score_at(const void *m, size_t count, const double *x, double *score) {
  return latent_scores(m, count, x, score);
}

static brink_status fit_host_gate(latent_model *m) {
  m->gate = calloc(1, sizeof *m->gate);
  if (!m->gate || !coordinates_init(&m->gate->coordinates, m->host->space))
    return brink_no_memory(m->host);
  return no_value_gate_fit(&m->gate->model, m->host, &m->gate->coordinates, m->data,
                           (point_function){score_at, m});
}

static void add_gate(latent_model *m, size_t index) {
  m->has_no_value = true;
  add_latent(m, index, BRINK_GATE, 0, INFINITY);
  add_node(m, FORMULA_NO_VALUE);
}

/* Runs that fail at random and count as nothing leave no more than holes in the data. */
static brink_status add_no_value(latent_model *m) {
  size_t gate;
  m->formula.no_value = m->data->no_value_label;
  m->has_no_value = m->data->no_value_count && !m->data->no_value_label;
  if (m->table.no_value) {
    if (m->table.no_value(m->classifier, &gate, &m->formula.no_value))
      add_gate(m, gate);
  } else if (m->data->no_value_count) {
    BRINK_TRY(fit_host_gate(m));
    if (!fails_at_random(&m->gate->model))
      add_gate(m, HOST_GATE);
  }
  return BRINK_OK;
}

brink_status latent_model_count_lost_runs(latent_model *m) {
  if (m->has_no_value || !m->data->no_value_count)
    return BRINK_OK;
  if (!m->gate)
    BRINK_TRY(fit_host_gate(m));
  add_gate(m, HOST_GATE);
  return BRINK_OK;
}

static brink_status init(latent_model *m, const brink_host *host, const brink_part *classifier,
                         const brink_data *data, brink_latents table, bool other_bounds) {
  *m = (latent_model){host, classifier, data, table, .any_bounds = true, .has_gradients = true};
  if (!m->table.predict || !data || !data->count) {
    host->fail(host, BRINK_INVALID,
               "this method needs a fitted classifier with the extension " BRINK_POSTERIOR
               " or " BRINK_LATENTS);
    return BRINK_INVALID;
  }
  size_t room = 2;
  brink_node own;
  const brink_node *nodes;
  for (size_t k = 0; k < data->event->outputs; k++)
    room += is_left_out(data->event, k) ? 0 : 1 + formula_of(m, k, &own, &nodes);
  m->latent = malloc(room * sizeof *m->latent);
  m->formula.node = m->node = malloc(room * sizeof *m->node);
  if (!m->latent || !m->node)
    return brink_no_memory(host);
  BRINK_TRY(add_outputs(m, other_bounds));
  if (!table.leave_out)
    host->log(host, BRINK_LOG_WARNING,
              "the classifier '%s' has no leave_out, so its sds cannot be checked against the "
              "runs: an interval doubles them, and holds only if that is enough",
              classifier->plugin->name);
  return BRINK_OK;
}

brink_status latent_model_init(latent_model *m, const brink_host *host,
                               const brink_part *classifier, const brink_data *data) {
  BRINK_TRY(init(m, host, classifier, data, table_of(classifier), false));
  return add_no_value(m);
}

brink_status latent_model_at_other_bounds(latent_model *m, const brink_host *host,
                                          const brink_part *classifier, const brink_data *data) {
  BRINK_TRY(init(m, host, classifier, data, table_of(classifier), true));
  return add_no_value(m);
}

brink_status latent_model_of_posterior(latent_model *m, const brink_host *host,
                                       const brink_part *classifier, const brink_data *data) {
  return init(m, host, classifier, data, table_of_posterior(classifier), false);
}

void latent_model_clear(latent_model *m) {
  if (m->gate) {
    gate_clear(&m->gate->model);
    coordinates_clear(&m->gate->coordinates);
  }
  free(m->gate);
  free(m->latent);
  free(m->node);
  *m = (latent_model){0};
}

brink_status latent_predict(const latent_model *m, size_t k, size_t count, const double *x,
                            double *mean, double *variance) {
  if (m->latent[k].index == HOST_GATE)
    return gate_predict(&m->gate->model, count, x, mean, variance);
  BRINK_TRY(m->table.predict(m->classifier, m->latent[k].index, count, x, mean, variance));
  const char *name = m->classifier->plugin->name;
  for (size_t i = 0; i < count; i++) {
    if (isnan(mean[i]))
      return m->host->fail(m->host, BRINK_FAILED, "the classifier '%s' gave a mean that is NaN",
                           name);
    if (variance && !(variance[i] >= 0))
      return m->host->fail(m->host, BRINK_FAILED,
                           "the classifier '%s' gave the variance %g, which must be at least 0",
                           name, variance[i]);
  }
  return BRINK_OK;
}

brink_status latent_unwarp(const latent_model *m, size_t k, size_t count, double *values) {
  return m->table.unwarp ? m->table.unwarp(m->classifier, m->latent[k].index, count, values)
                         : BRINK_OK;
}

brink_status latent_covariance(const latent_model *m, size_t k, size_t rows, const double *a,
                               size_t columns, const double *b, double *covariance) {
  if (m->latent[k].index == HOST_GATE)
    return gate_covariance(&m->gate->model, rows, a, columns, b, covariance);
  return m->table.covariance(m->classifier, m->latent[k].index, rows, a, columns, b, covariance);
}

/* Independent draws would cancel over the points, and collapse the interval. So would one shift of
 * the value between two bounds, so there a path moves all points inwards or all outwards. */
static brink_status correlated_paths(const latent_model *m, size_t k, size_t count, const double *x,
                                     size_t paths, brink_rng *rng, double *draws) {
  double *mean = malloc((2 * count + paths + 1) * sizeof *mean);
  if (!mean)
    return brink_no_memory(m->host);
  double *variance = mean + count, *normal = variance + count;
  double middle = m->latent[k].about.lower / 2 + m->latent[k].about.upper / 2;
  brink_random_normals(rng, paths, normal);
  brink_status status = latent_predict(m, k, count, x, mean, variance);
  for (size_t i = 0; status == BRINK_OK && i < count; i++) {
    double step = isfinite(middle) && mean[i] > middle ? -sqrt(variance[i]) : sqrt(variance[i]);
    for (size_t path = 0; path < paths; path++)
      draws[i * paths + path] = mean[i] + step * normal[path];
  }
  free(mean);
  return status;
}

brink_status latent_paths(const latent_model *m, size_t k, size_t count, const double *x,
                          size_t paths, brink_rng *rng, double *draws) {
  size_t index = m->latent[k].index;
  if (index == HOST_GATE)
    return gate_paths(&m->gate->model, count, x, paths, rng, draws);
  if (m->table.paths)
    return m->table.paths(m->classifier, index, count, x, paths, rng, draws);
  if (m->table.covariance)
    return paths_from_covariance(m->classifier, &m->table, index, count, x, paths, rng, draws);
  return correlated_paths(m, k, count, x, paths, rng, draws);
}

/* The doubles in their order, as unsigned integers. */
static double from_rank(uint64_t rank) {
  const uint64_t sign = (uint64_t)1 << 63;
  uint64_t bits = rank & sign ? rank ^ sign : ~rank;
  double value;
  memcpy(&value, &bits, sizeof value);
  return isfinite(value) ? value : rank & sign ? DBL_MAX : -DBL_MAX;
}

/* The latent value is found bit by bit, so no scale has to be guessed. */
brink_status warp_by_bisection(const brink_part *classifier, latent_unwarping *unwarp, size_t index,
                               size_t count, double *values) {
  enum { BLOCK = 256 };
  const double farthest = 1e150; /* beyond the warp's range; differences and squares stay finite */
  for (size_t first = 0; first < count; first += BLOCK) {
    size_t rows = count - first < BLOCK ? count - first : BLOCK;
    uint64_t under[BLOCK] = {0};
    double trial[BLOCK], *value = values + first;
    for (uint64_t bit = (uint64_t)1 << 63; bit; bit >>= 1) {
      for (size_t i = 0; i < rows; i++)
        trial[i] = from_rank(under[i] | bit);
      BRINK_TRY(unwarp(classifier, index, rows, trial));
      for (size_t i = 0; i < rows; i++)
        under[i] |= trial[i] < value[i] ? bit : 0;
    }
    for (size_t i = 0; i < rows; i++)
      if (isfinite(value[i]))
        value[i] = fmax(-farthest, fmin(from_rank(under[i] + (under[i] < UINT64_MAX)), farthest));
  }
  return BRINK_OK;
}
