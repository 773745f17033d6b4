/* A process through the values of an output and their gradients (Morris, Mitchell and Ylvisaker,
 * "Bayesian design and analysis of computer experiments: use of derivatives in surface
 * prediction").
 *
 * Its trend has the mean gradient, and the square of each input whose derivative follows it
 * closely. The kernel's axes are the principal directions in which the gradient varies, and their
 * ranges fall with that variation (after Constantine, Dow and Wang, "Active subspace methods in
 * theory and practice"). Derivatives are observed along as many axes as time allows. */
#ifndef PLUGINS_GP_ENHANCED_H
#define PLUGINS_GP_ENHANCED_H

#include "classifier/gp/process/predict.h"

/* The axes are the principal directions, with ranges that differ as the square root of the
 * gradient's variances or as the fourth root; or they are the inputs, with the fourth root. */
enum { GP_PRINCIPAL, GP_EVEN_PRINCIPAL, GP_INPUT_AXES, GP_KINDS_OF_AXES };
/* Up to this many axes each get a range of their own. */
enum { GP_FITTED_AXES = 8 };

typedef struct gp_enhanced_form {
  int kernel, warp, system, axes;
  double log_range;                 /* along the first axis */
  double log_scale[GP_FITTED_AXES]; /* further factors on the axes, while they are that few */
} gp_enhanced_form;

/* The runs as one form sees them. */
typedef struct gp_observations {
  size_t count, dim;
  size_t width, observed; /* the axes, and the leading ones that have derivatives */
  size_t sloped, *run;    /* the runs that have a gradient */
  /* dim each: the trend is the sum of slope x + bend x^2 / 2 in the system. `slope` owns the
   * memory. */
  double *slope, *bend;
  double *axis; /* width x dim, each over its range relative to the first */
  double *y;    /* count x width: the runs along those */
  double *z;    /* the values less the trend, then sloped x observed derivatives in y */
} gp_observations;

typedef struct gp_enhanced {
  gp_variant variant;
  gp_process process; /* stands for it */
  gp_enhanced_form form;
  gp_observations seen;
  size_t rows;
  double *lower;             /* rows x rows: the Cholesky factor; owns the memory */
  double *weight, *constant; /* rows: K^-1 times the residuals; L^-1 times the constant */
  double level, information; /* the constant's estimate, and its precision */
  double *error;             /* of each run when it is left out, and then their variances */
  double loss;     /* of its predictions of the runs left out; comparable between models */
  size_t selected; /* the size of the data when the form was last sought */
  bool chosen;     /* it predicts better than the values alone */
  bool accurate;   /* it predicts well, so the gradients are right even if it is not chosen */
} gp_enhanced;

/* Returns false without memory. `seen->count` is 0 if the form does not suit the data. */
bool gp_observe(const gp_task *task, size_t output, gp_enhanced_form form, gp_warp *warp,
                gp_observations *seen);
/* Multiplies an axis by a factor, and so divides its range. */
void gp_scale_axis(gp_observations *seen, size_t axis, double factor);
double gp_observed_trend(const gp_observations *seen, const double *standard);
void gp_observations_clear(gp_observations *seen);

/* Writes the correlations of a point, given along the axes, with all that is observed. `scratch`
 * has room for the runs. */
void gp_enhanced_correlations(const gp_enhanced *e, const double *y, double *scratch, double *row);

/* Conditions a zeroed or fitted model on an output's runs. With `optimise` it first seeks the
 * range, from that of e->form. The loss is infinite if it fails. It must not move afterwards. */
brink_status gp_enhanced_condition(gp_enhanced *e, const gp_task *task, size_t output,
                                   bool optimise);
void gp_enhanced_clear(gp_enhanced *e);

/* The variant's two functions. */
brink_status gp_enhanced_predict(gp_view view, size_t count, const double *x, double *mean,
                                 double *variance);
brink_status gp_enhanced_covariance(gp_view view, size_t rows, const double *a, size_t columns,
                                    const double *b, double *covariance);

/* Minus the log density of a value that was predicted with this latent error and variance. */
double gp_prediction_loss(const gp_warp *warp, double value, double error, double variance);

#endif
