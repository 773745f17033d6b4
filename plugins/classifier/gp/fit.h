/* All that gp has fitted. */
#ifndef PLUGINS_GP_FIT_H
#define PLUGINS_GP_FIT_H

#include "classifier/gp/field/envelope.h"
#include "classifier/gp/gradients/choice.h"

/* The runs that gave no value, and the region that they mark. */
typedef struct gp_no_value {
  size_t count;
  double *x;       /* working points */
  int label;       /* as brink_data.no_value_label */
  gate_model gate; /* zeroed unless they mark a region */
} gp_no_value;

enum { GP_MOST_FORECASTS = 128 };

/* As brink_latent.forecast_error. */
typedef struct gp_forecasts {
  size_t count;
  double error[GP_MOST_FORECASTS];
} gp_forecasts;

typedef struct gp_fit {
  size_t outputs;
  gp_sides sides;
  gp_process *process;     /* for each quantity, the one through all the runs */
  gp_piecewise *piecewise; /* for each quantity */
  gp_enhanced *enhanced;   /* for each quantity */
  gp_field field;          /* stands for all those if it has a combination */
  gp_envelope envelope;    /* of the field */
  gp_no_value no_value;
  gp_forecasts *forecasts; /* for each output; a field has its own first, then its envelope's */
} gp_fit;

/* The one smooth process of an output. */
static inline const gp_process *gp_output_process(const gp_fit *fit, size_t output) {
  size_t k = fit->sides.quantity[output];
  return fit->field.combination    ? &fit->field.output[output]
         : fit->enhanced[k].chosen ? &fit->enhanced[k].process
                                   : &fit->process[k];
}

/* That process's warp, with the output's own bounds. */
static inline gp_warp gp_output_warp(const gp_fit *fit, size_t output) {
  return gp_side_warp(&fit->sides, output, gp_output_process(fit, output)->warp);
}

static inline bool gp_has_pieces(const gp_fit *fit, size_t quantity) {
  return fit->piecewise[quantity].chosen && !fit->enhanced[quantity].chosen;
}

/* Makes a zeroed fit ready. Clear it even if this fails, which it does without memory. */
bool gp_fit_init(gp_fit *fit, size_t outputs);
void gp_fit_clear(gp_fit *fit);

/* Copies the points. Returns false without memory. */
bool gp_fit_set_no_value(gp_fit *fit, size_t dim, size_t count, const double *x, int label);

/* Fits the task's data; or with `restore` only conditions on them, the choices being made. */
brink_status gp_fit_update(gp_fit *fit, const gp_task *task, bool restore);

#endif
