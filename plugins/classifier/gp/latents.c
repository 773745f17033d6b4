#include "classifier/gp/latents.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

static void add_node(gp_latents *l, formula_operator op) {
  l->node[l->model.formula.count++] = (formula_node){op, l->event.outputs};
}

static void add_latent(gp_latents *l, gp_latent latent, latent_runs runs) {
  add_node(l, FORMULA_CONDITION);
  size_t k = l->event.outputs++;
  l->latent[k] = latent;
  l->runs[k] = runs;
  double *lower = l->bounds + k, *upper = lower + (l->event.upper - l->event.lower);
  *lower = 0;
  *upper = INFINITY;
  if (latent.process)
    gp_warp_bounds(&latent.process->warp, lower, upper);
}

static void add_gate(gp_latents *l, const gp_gate *gate, formula_operator op) {
  add_latent(l, (gp_latent){.gate = gate}, (latent_runs){.role = LATENT_GATE});
  add_node(l, op);
}

static void add_piece(gp_latents *l, const gp_partition *p, size_t k) {
  const gp_piece *piece = p->piece[k];
  latent_role role = p->side && !gp_is_gated(p, k) ? LATENT_BRANCH : LATENT_PIECE;
  add_latent(l, (gp_latent){NULL, gp_piece_process(p, k), &piece->process},
             (latent_runs){role, piece->count, piece->x});
}

/* The least of some values is under a bound if any is, and over it if all are. */
static void add_partition(gp_latents *l, const gp_partition *p) {
  bool under = isinf(p->piece[0]->process.warp.lower), in_series = under == (p->side > 0);
  add_piece(l, p, 0);
  for (size_t k = 1; k < p->count; k++)
    if (!gp_is_gated(p, k)) {
      add_piece(l, p, k);
      add_node(l, in_series ? FORMULA_ANY : FORMULA_ALL);
      l->model.has_parallel_branches |= !in_series;
    }
  for (size_t k = 1; k < p->count; k++)
    if (gp_is_gated(p, k)) {
      add_piece(l, p, k);
      add_gate(l, &p->gate[k], FORMULA_SWITCH);
    }
}

static void add_process(gp_latents *l, const gp_process *process) {
  add_latent(l, (gp_latent){NULL, process, process},
             (latent_runs){LATENT_OUTPUT, process->factor.count, NULL});
}

static void add_outputs(gp_latents *l, const gp_fit *fit, const brink_data *data) {
  if (fit->field.combination) {
    add_process(l, &fit->field.margin);
    return;
  }
  l->model.has_branches = gp_has_pieces(fit, 0) && fit->piecewise[0].best.side;
  l->model.has_gradients = true;
  l->model.few_gradients = false;
  for (size_t k = 0; k < fit->outputs; k++) {
    l->model.has_gradients &= fit->enhanced[k].chosen || fit->enhanced[k].accurate;
    l->model.few_gradients |= gp_has_few_gradients(&fit->enhanced[k]);
    l->first_node[k] = l->model.formula.count;
    if (gp_has_pieces(fit, k))
      add_partition(l, &fit->piecewise[k].best);
    else
      add_process(l, gp_output_process(fit, k));
    if (k)
      add_node(l, data->event->any ? FORMULA_ANY : FORMULA_ALL);
  }
  l->first_node[fit->outputs] = l->model.formula.count;
}

bool gp_latents_make(gp_latents *l, const gp_fit *fit, const gp_task *task) {
  const brink_data *data = task->data;
  size_t room = 1;
  for (size_t k = 0; k < fit->outputs; k++)
    room += fit->piecewise[k].chosen ? 2 * fit->piecewise[k].best.count : 1;
  gp_latents_clear(l);
  l->host = task->host;
  l->coordinates = task->coordinates;
  l->latent = malloc(room * sizeof *l->latent);
  l->runs = malloc(room * sizeof *l->runs);
  l->node = malloc(2 * room * sizeof *l->node);
  l->first_node =
      fit->field.combination ? NULL : malloc((fit->outputs + 1) * sizeof *l->first_node);
  l->bounds = malloc(2 * room * sizeof *l->bounds);
  if (!l->latent || !l->runs || !l->node || !l->bounds ||
      !(l->first_node || fit->field.combination))
    return false;
  l->event = (brink_event){sizeof l->event, 0, l->bounds, l->bounds + room, data->event->any};
  /* Runs that fail at random and count as nothing leave no more than holes in the data. */
  l->model = (latent_model){{0, l->node, fit->no_value.label},
                            l->runs,
                            .has_no_value = fit->no_value.gate.anchor ||
                                            (fit->no_value.count && !fit->no_value.label)};
  add_outputs(l, fit, data);
  if (fit->no_value.gate.anchor)
    add_gate(l, &fit->no_value.gate, FORMULA_NO_VALUE);
  gp_warp usual;
  gp_warp_make(GP_MILD, data, 0, &usual);
  l->unit = fit->field.combination ? 1 : usual.scale;
  return true;
}

void gp_latents_clear(gp_latents *l) {
  free(l->latent);
  free(l->runs);
  free(l->node);
  free(l->first_node);
  free(l->bounds);
  *l = (gp_latents){0};
}

static gp_view view_of(const gp_latents *l, size_t latent) {
  return (gp_view){l->host, l->coordinates, l->latent[latent].process};
}

brink_status gp_latent_predict(const gp_latents *l, size_t latent, size_t count, const double *x,
                               double *mean, double *variance) {
  const gp_gate *gate = l->latent[latent].gate;
  return gate ? gp_gate_predict(gate, count, x, mean, variance)
              : gp_predict(view_of(l, latent), count, x, mean, variance);
}

brink_status gp_latent_covariance(const gp_latents *l, size_t latent, size_t rows, const double *a,
                                  size_t columns, const double *b, double *covariance) {
  const gp_gate *gate = l->latent[latent].gate;
  return gate ? gp_gate_covariance(gate, rows, a, columns, b, covariance)
              : gp_covariance(view_of(l, latent), rows, a, columns, b, covariance);
}

brink_status gp_latent_paths(const gp_latents *l, size_t latent, size_t count, const double *x,
                             size_t paths, brink_rng *rng, double *draws) {
  const gp_gate *gate = l->latent[latent].gate;
  return gate ? gp_gate_paths(gate, count, x, paths, rng, draws)
              : gp_paths(view_of(l, latent), count, x, paths, rng, draws);
}

double gp_latent_noise(const gp_latents *l, size_t latent) {
  const gp_process *process = l->latent[latent].process;
  return process ? process->factor.variance * process->factor.ratio : 0;
}

typedef struct scoring {
  const gp_latents *latents;
  size_t count;
  const double *x;
} scoring;

/* The mean's margin, in the output's own units. */
static brink_status score_latent(void *context, size_t latent, formula_values values) {
  const scoring *s = context;
  const gp_process *process = s->latents->latent[latent].process;
  double *margin = values.margin;
  BRINK_TRY(gp_latent_predict(s->latents, latent, s->count, s->x, margin, NULL));
  for (size_t i = 0; !process && i < s->count; i++)
    margin[i] *= s->latents->unit;
  if (!process || process->warp.kind == GP_LABELS)
    return BRINK_OK;
  const gp_warp *warp = &process->warp;
  brink_event bounds = {sizeof bounds, 1, &warp->lower, &warp->upper, false};
  for (size_t i = 0; i < s->count; i++) {
    double value = gp_warp_invert(warp, margin[i]);
    margin[i] = fmax(-DBL_MAX, fmin(brink_event_margin(&bounds, &value), DBL_MAX));
  }
  return BRINK_OK;
}

brink_status gp_latents_score(const gp_latents *l, size_t count, const double *x, double *score) {
  return formula_evaluate(l->host, &l->model.formula, count, score_latent, &(scoring){l, count, x},
                          (formula_values){.margin = score});
}

brink_status gp_latents_score_output(const gp_latents *l, size_t output, size_t count,
                                     const double *x, double *score) {
  /* All outputs but the first end with the node that joins them to those before. */
  size_t first = l->first_node[output], end = l->first_node[output + 1] - (output > 0);
  return formula_evaluate(l->host, &(formula){end - first, l->node + first, 0}, count, score_latent,
                          &(scoring){l, count, x}, (formula_values){.margin = score});
}
