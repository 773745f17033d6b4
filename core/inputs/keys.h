/* The parameters that users give an input. Private to this folder. */
#ifndef BRINK_INPUTS_KEYS_H
#define BRINK_INPUTS_KEYS_H

#include "inputs/inputs.h"

typedef enum key {
  MEAN,
  SD,
  COV,
  MU,
  SIGMA,
  LOCATION,
  SCALE,
  SHAPE,
  RATE,
  ALPHA,
  BETA,
  DF,
  MIN,
  MODE,
  MAX,
  VALUE,
  LOWER,
  UPPER,
  KEYS
} key;

#define KEY(name) (1U << (name))
#define PAIR(first, second) (KEY(first) | KEY(second))
#define MOMENTS PAIR(MEAN, SD)
#define BOUNDS PAIR(MIN, MAX)
#define CUTS PAIR(LOWER, UPPER)

/* Checks that the keys are one of `forms`, which ends with 0, with any of `optional`. Writes KEYS
 * values, NaN where absent, with any cov turned into sd. */
brink_status brink_read_keys(const unsigned *forms, unsigned optional, const brink_input *input,
                             double *v);

#endif
