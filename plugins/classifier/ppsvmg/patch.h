/* One group's runs, standardised, and the SVM that is drawn towards their mean gradient. */
#ifndef PPSVMG_PATCH_H
#define PPSVMG_PATCH_H

#include <brink/plugin.h>

typedef struct patch {
  size_t count, dim;
  double *z, *label; /* the runs: z = (x - mean) / scale */
  double *mean, *scale;
  double *direction;               /* e: the mean unit gradient in z, of length 1; or zero */
  double *plain;                   /* w*: the plain SVM's normal in z */
  double *along, *across, *height; /* scratch, a number for each run */
  double numbers[];
} patch;

/* NULL without memory. The caller frees the result with free(). */
patch *patch_new(const brink_data *data, size_t count, const size_t *row);
/* Fits w*. Fails only for lack of memory, and records no message. */
brink_status patch_fit_plain(patch *p, double beta);
/* Writes the penalised plane in working coordinates. `beta` is that of patch_fit_plain. */
void patch_penalise(patch *p, double beta, double kappa, double *normal, double *offset);

#endif
