/* The process of one output: the choice of its form, and its fit. */
#ifndef PLUGINS_GP_PROCESS_H
#define PLUGINS_GP_PROCESS_H

#include <brink/plugin.h>

#include "classifier/gp/process/factor.h"
#include "classifier/gp/process/warp.h"
#include "posterior/coordinates.h"

/* The discrete choices that make a model. GP_SPARSE is 1 if the correlation has only some of the
 * inputs. */
enum { GP_KERNEL, GP_TREND, GP_WARP, GP_SYSTEM, GP_ROUGH, GP_RIDGES, GP_SPARSE, GP_CHOICES };
/* What GP_ROUGH fits. A growing noise is a constant one, and one in proportion to a run's distance
 * from the bounds, so that far runs do not bend the boundary. */
enum { GP_NO_NOISE, GP_CONSTANT_NOISE, GP_GROWING_NOISE, GP_NOISES };
enum {
  GP_FORMS = GP_KERNELS * GP_TRENDS * GP_WARPS * SYSTEM_COUNT * GP_NOISES * (GP_MOST_RIDGES + 1) * 2
};

typedef struct gp_form {
  int choice[GP_CHOICES];
} gp_form;

typedef struct gp_options {
  int choice[GP_ROUGH]; /* 0 leaves it to the likelihood; else 1 + the choice */
  brink_list range;
  double variance, noise, nugget;
  int64_t ridges, pieces;
  bool prior, gradients;
} gp_options;

typedef struct gp_process gp_process;
typedef struct gp_variant gp_variant;

/* What the processes of all outputs are fitted to. */
typedef struct gp_task {
  const brink_host *host;
  const gp_options *options;
  const coordinate_systems *coordinates;
  const brink_data *data;
  const double *x[SYSTEM_COUNT]; /* the data's points, standardised */
  const double *log_range;       /* standardised, if the options fix it; else NULL */
  size_t kept;                   /* the leading runs that the last fit had too */
  bool new_bounds;               /* the last fit was for other bounds */
  bool near_bounds;              /* the fit need hold only near its bounds */
  bool is_piece;           /* it has some runs of an output, and a plateau would be another piece */
  const gp_process *start; /* whose form and theta a first fit starts from; may be NULL */
} gp_task;

struct gp_process {
  gp_form form;
  gp_warp warp;
  double *theta;
  double nugget; /* the option's, or more if the factorisation needed it */
  double offset; /* of the latent values, which are fitted without it */
  gp_factor factor;
  double *screened;           /* the last theta that ranked the inputs; may be NULL */
  double **remembered;        /* GP_FORMS: the last theta of each form that was tried */
  size_t optimised, selected; /* the size of the data when theta, and the form, were last sought */
  /* Minus the log evidence of the values, penalties included. It is infinite if they were adjusted
   * or have a declared noise. Censored ones are spread evenly between the plateau and the level. */
  double cost;
  const double *rotation; /* of the standardised points, dim x dim; borrowed, and mostly NULL */
  /* If not NULL, the mean also has this step of an equation of motion, which is borrowed. */
  const struct gp_dynamics *dynamics;
  size_t step;
  const gp_variant *variant; /* predicts in the place of the factor; NULL for a plain process */
  bool adjusted;             /* it was fitted to labels, or to values moved about the bounds */
  bool surprised;            /* the newest runs were far less likely than it had said */
};

brink_status gp_process_fit(gp_process *process, const gp_task *task, size_t output);
/* Conditions on the data with the form, theta and nugget that are already in the process. */
brink_status gp_process_restore(gp_process *process, const gp_task *task, size_t output);
/* Makes a zeroed process with the form and parameters of another, through other runs: standardised
 * points, latent values, and a further variance of the noise of each. It overwrites the values. */
brink_status gp_process_recondition(const gp_process *process, const brink_host *host, size_t count,
                                    const double *x, double *latent, const double *noise,
                                    gp_process *made);
void gp_process_clear(gp_process *process);

#endif
