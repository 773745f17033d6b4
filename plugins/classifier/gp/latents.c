#include "classifier/gp/latents.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

static void add_node(gp_latents *l, int32_t of_values, formula_operator of_conditions) {
  l->value_node[l->nodes] = (brink_node){of_values, l->count};
  l->node[l->nodes++] = (formula_node){of_conditions, .latent = l->count};
}

static void add_latent(gp_latents *l, gp_latent latent) {
  add_node(l, BRINK_LATENT, FORMULA_CONDITION);
  l->latent[l->count++] = latent;
}

static void add_piece(gp_latents *l, const gp_fit *fit, size_t output, size_t k) {
  size_t quantity = fit->sides.quantity[output];
  const gp_partition *p = &fit->piecewise[quantity].best;
  const gp_process *own = &p->piece[k]->process;
  int32_t role = p->side && !gp_is_gated(p, k) ? BRINK_BRANCH : BRINK_PIECE;
  add_latent(l, (gp_latent){role, NULL, gp_piece_process(p, k), own, p->piece[k],
                            &fit->enhanced[quantity], gp_side_warp(&fit->sides, output, own->warp),
                            &fit->forecasts[output]});
}

/* The least of some values is under a bound if any is, and over it if all are. */
static void add_partition(gp_latents *l, const gp_fit *fit, size_t output) {
  const gp_partition *p = &fit->piecewise[fit->sides.quantity[output]].best;
  bool under = isinf(gp_output_warp(fit, output).lower), in_series = under == (p->side > 0);
  add_piece(l, fit, output, 0);
  for (size_t k = 1; k < p->count; k++)
    if (!gp_is_gated(p, k)) {
      add_piece(l, fit, output, k);
      add_node(l, p->side > 0 ? BRINK_LEAST : BRINK_GREATEST,
               in_series ? FORMULA_ANY : FORMULA_ALL);
    }
  for (size_t k = 1; k < p->count; k++)
    if (gp_is_gated(p, k)) {
      add_piece(l, fit, output, k);
      add_latent(l, (gp_latent){BRINK_GATE, .gate = &p->gate[k]});
      add_node(l, BRINK_SWITCH, FORMULA_SWITCH);
    }
}

static void add_outputs(gp_latents *l, const gp_fit *fit) {
  for (size_t k = 0; k < fit->outputs; k++) {
    const gp_process *process = gp_output_process(fit, k);
    size_t quantity = fit->sides.quantity[k];
    const gp_enhanced *e = fit->field.combination ? NULL : &fit->enhanced[quantity];
    l->first_node[k] = l->nodes;
    if (gp_has_pieces(fit, quantity))
      add_partition(l, fit, k);
    else
      add_latent(l, (gp_latent){BRINK_WHOLE, NULL, process, process, .gradients = e,
                                .warp = gp_output_warp(fit, k), &fit->forecasts[e ? k : 0]});
  }
  l->first_node[fit->outputs] = l->nodes;
}

static void write_event(gp_latents *l, const gp_fit *fit, const brink_event *event) {
  formula_node *next = l->event_node;
  formula_joiner joiner = {.event = event};
  if (fit->field.combination)
    *next++ = (formula_node){FORMULA_CONDITION, .latent = gp_margin_latent(fit)};
  for (size_t k = 0; !fit->field.combination && k < fit->outputs; k++) {
    for (size_t i = l->first_node[k]; i < l->first_node[k + 1]; i++)
      *next++ = l->node[i];
    next += formula_join_output(&joiner, k, next);
  }
  next += formula_join_rest(&joiner, next);
  if (fit->no_value.gate.anchor) {
    *next++ = (formula_node){FORMULA_CONDITION, .latent = l->count - 1};
    *next++ = (formula_node){.op = FORMULA_NO_VALUE};
  }
  l->event = (formula){(size_t)(next - l->event_node), l->event_node, fit->no_value.label};
}

bool gp_latents_make(gp_latents *l, const gp_fit *fit, const gp_task *task) {
  size_t room = 3;
  for (size_t k = 0; k < fit->outputs; k++) {
    const gp_piecewise *pieces = &fit->piecewise[fit->sides.quantity[k]];
    room += pieces->chosen ? 2 * pieces->best.count : 1;
  }
  gp_latents_clear(l);
  l->host = task->host;
  l->coordinates = task->coordinates;
  l->latent = malloc(room * sizeof *l->latent);
  l->value_node = malloc(2 * room * sizeof *l->value_node);
  l->node = malloc(4 * room * sizeof *l->node);
  l->first_node = malloc((fit->outputs + 1) * sizeof *l->first_node);
  if (!l->latent || !l->value_node || !l->node || !l->first_node)
    return false;
  l->event_node = l->node + 2 * room;
  if (fit->field.combination)
    l->latent[l->count++] =
        (gp_latent){BRINK_WHOLE, .process = &fit->field.margin, .own = &fit->field.margin,
                    .warp = fit->field.margin.warp, fit->forecasts};
  const gp_process *envelope = &fit->envelope.process;
  if (envelope->theta)
    l->latent[l->count++] = (gp_latent){BRINK_WHOLE, .process = envelope, .own = envelope,
                                        .warp = envelope->warp, fit->forecasts + 1};
  add_outputs(l, fit);
  if (fit->no_value.gate.anchor)
    l->latent[l->count++] = (gp_latent){BRINK_GATE, .gate = &fit->no_value.gate};
  write_event(l, fit, task->data->event);
  gp_warp usual;
  gp_warp_make(GP_MILD, task->data, 0, &usual);
  l->unit = fit->field.combination && !fit->envelope.chosen ? 1 : usual.scale;
  return true;
}

void gp_latents_clear(gp_latents *l) {
  free(l->latent);
  free(l->value_node);
  free(l->node);
  free(l->first_node);
  *l = (gp_latents){0};
}

static gp_view view_of(const gp_latents *l, size_t latent) {
  return (gp_view){l->host, l->coordinates, l->latent[latent].process};
}

brink_status gp_latent_predict(const gp_latents *l, size_t latent, size_t count, const double *x,
                               double *mean, double *variance) {
  const gate_model *gate = l->latent[latent].gate;
  return gate ? gate_predict(gate, count, x, mean, variance)
              : gp_predict(view_of(l, latent), count, x, mean, variance);
}

brink_status gp_latent_covariance(const gp_latents *l, size_t latent, size_t rows, const double *a,
                                  size_t columns, const double *b, double *covariance) {
  const gate_model *gate = l->latent[latent].gate;
  return gate ? gate_covariance(gate, rows, a, columns, b, covariance)
              : gp_covariance(view_of(l, latent), rows, a, columns, b, covariance);
}

brink_status gp_latent_paths(const gp_latents *l, size_t latent, size_t count, const double *x,
                             size_t paths, brink_rng *rng, double *draws) {
  const gate_model *gate = l->latent[latent].gate;
  return gate ? gate_paths(gate, count, x, paths, rng, draws)
              : gp_paths(view_of(l, latent), count, x, paths, rng, draws);
}

void gp_latent_describe(const gp_latents *l, size_t latent, brink_latent *about) {
  const gp_latent *of = &l->latent[latent];
  about->role = of->role;
  if (of->gate)
    return;
  gp_warp_bounds(&of->warp, &about->lower, &about->upper);
  about->any_bounds = !of->own->adjusted && of->own->form.choice[GP_ROUGH] != GP_GROWING_NOISE &&
                      of->warp.kind != GP_PLATEAU;
  about->noise = of->process->factor.variance * of->process->factor.ratio;
  about->runs = of->own->factor.count;
  about->x = of->piece ? of->piece->x : about->x;
  about->has_gradients = of->gradients && (of->gradients->chosen || of->gradients->accurate);
  if (of->warp.kind == GP_PLATEAU)
    *(of->warp.scale > 0 ? &about->least : &about->most) = gp_censoring_level(&of->warp);
  about->forecasts = of->forecasts->count;
  about->forecast_error = of->forecasts->error;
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
  const gp_warp *warp = &s->latents->latent[latent].warp;
  brink_event bounds = {sizeof bounds, 1, &warp->lower, &warp->upper, .any = false};
  for (size_t i = 0; i < s->count; i++) {
    double value = gp_warp_invert(warp, margin[i]);
    margin[i] = fmax(-DBL_MAX, fmin(brink_event_margin(&bounds, &value), DBL_MAX));
  }
  return BRINK_OK;
}

brink_status gp_latents_score(const gp_latents *l, size_t count, const double *x, double *score) {
  return formula_evaluate(l->host, &l->event, count, score_latent, &(scoring){l, count, x},
                          (formula_values){.margin = score});
}

brink_status gp_latents_score_output(const gp_latents *l, size_t output, size_t count,
                                     const double *x, double *score) {
  formula condition = gp_output_formula(l, output);
  return formula_evaluate(l->host, &condition, count, score_latent, &(scoring){l, count, x},
                          (formula_values){.margin = score});
}
