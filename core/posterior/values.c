#include "posterior/values.h"

#include <stdlib.h>

enum { BLOCK = 256 };
/* The first runs are spread over the space, so their margins are usual ones. */
enum { USUAL_RUNS = 8 };

typedef struct scoring {
  const latent_model *m;
  size_t count;
  const double *x;
} scoring;

static brink_status mean_margin(void *context, size_t k, formula_values values) {
  const scoring *s = context;
  const brink_latent *about = &s->m->latent[k].about;
  BRINK_TRY(latent_predict(s->m, k, s->count, s->x, values.margin, NULL));
  for (size_t i = 0; i < s->count; i++)
    values.margin[i] = fmin(values.margin[i] - about->lower, about->upper - values.margin[i]);
  return BRINK_OK;
}

brink_status latent_scores(const latent_model *m, size_t count, const double *x, double *score) {
  return formula_evaluate(m->host, &m->formula, count, mean_margin, &(scoring){m, count, x},
                          (formula_values){.margin = score});
}

static brink_status relative_margin(void *context, size_t k, formula_values values) {
  const scoring *s = context;
  const brink_data *data = s->m->data;
  size_t runs = data->count < USUAL_RUNS ? data->count : USUAL_RUNS;
  double at_run[USUAL_RUNS], usual = 0;
  BRINK_TRY(mean_margin(&(scoring){s->m, runs, data->x}, k, (formula_values){.margin = at_run}));
  for (size_t i = 0; i < runs; i++)
    usual += fabs(at_run[i]) / (double)runs;
  BRINK_TRY(mean_margin(context, k, values));
  for (size_t i = 0; i < s->count; i++)
    values.margin[i] /= isnormal(usual) ? usual : 1;
  return BRINK_OK;
}

brink_status latent_relative_scores(const latent_model *m, size_t count, const double *x,
                                    double *score) {
  return formula_evaluate(m->host, &m->formula, count, relative_margin, &(scoring){m, count, x},
                          (formula_values){.margin = score});
}

/* An operand of the formula, at a block of points. */
typedef struct operand {
  double median[BLOCK], low[BLOCK], high[BLOCK];
} operand;

static brink_status load(const latent_model *m, size_t k, double sds, size_t count, const double *x,
                         operand *a) {
  BRINK_TRY(latent_predict(m, k, count, x, a->median, sds > 0 ? a->high : NULL));
  for (size_t i = 0; i < count; i++) {
    double reach = sds > 0 ? sds * sqrt(a->high[i]) : 0;
    a->low[i] = a->median[i] - reach;
    a->high[i] = a->median[i] + reach;
  }
  if (m->latent[k].about.role == BRINK_GATE)
    return BRINK_OK;
  BRINK_TRY(latent_unwarp(m, k, count, a->median));
  BRINK_TRY(latent_unwarp(m, k, count, a->low));
  return latent_unwarp(m, k, count, a->high);
}

static void join(double (*pick)(double, double), size_t count, operand *a, const operand *b) {
  for (size_t i = 0; i < count; i++) {
    a->median[i] = pick(a->median[i], b->median[i]);
    a->low[i] = pick(a->low[i], b->low[i]);
    a->high[i] = pick(a->high[i], b->high[i]);
  }
}

static void choose(size_t count, operand *a, const operand *b, const operand *gate) {
  for (size_t i = 0; i < count; i++) {
    bool surely = gate->low[i] >= 0, perhaps = gate->high[i] >= 0;
    a->median[i] = gate->median[i] >= 0 ? b->median[i] : a->median[i];
    a->low[i] = surely ? b->low[i] : perhaps ? fmin(a->low[i], b->low[i]) : a->low[i];
    a->high[i] = surely ? b->high[i] : perhaps ? fmax(a->high[i], b->high[i]) : a->high[i];
  }
}

/* Under an upper bound, the condition holds for any of some values where it holds for the least. */
static brink_status evaluate(const latent_model *m, double sds, const double *sd_factor,
                             size_t count, const double *x, operand *stack, value_band *value) {
  const brink_event *event = m->data->event;
  size_t output = 0;
  while (is_left_out(event, output))
    output++;
  bool under = !isfinite(event->lower[output]);
  const operand *no_value = NULL;
  operand *top = stack;
  for (const formula_node *node = m->node; node < m->node + m->formula.count; node++) {
    if (node->op == FORMULA_CONDITION) {
      double factor = sd_factor ? sd_factor[node->latent] : 1;
      BRINK_TRY(load(m, node->latent, sds * factor, count, x, top++));
    } else if (node->op == FORMULA_SWITCH) {
      top -= 2;
      choose(count, top - 1, top, top + 1);
    } else if (node->op == FORMULA_NO_VALUE) {
      no_value = --top;
    } else {
      top--;
      join((node->op == FORMULA_ANY) == under ? fmin : fmax, count, top - 1, top);
    }
  }
  for (size_t i = 0; i < count; i++)
    value[i] = (value_band){stack->median[i], stack->low[i], stack->high[i],
                            no_value && no_value->median[i] >= 0};
  return BRINK_OK;
}

brink_status latent_values(const latent_model *m, double sds, const double *sd_factor, size_t count,
                           const double *x, value_band *value) {
  operand *stack = calloc(m->count, sizeof *stack);
  brink_status status = stack ? BRINK_OK : brink_no_memory(m->host);
  for (size_t first = 0; status == BRINK_OK && first < count; first += BLOCK)
    status = evaluate(m, sds, sd_factor, count - first < BLOCK ? count - first : BLOCK,
                      x + first * m->data->dim, stack, value + first);
  free(stack);
  return status;
}
