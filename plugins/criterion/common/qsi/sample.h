/* The scenarios at which a design is judged. */
#ifndef QSI_SAMPLE_H
#define QSI_SAMPLE_H

#include <brink/plugin.h>

#include "criterion/common/qsi/arena.h"

typedef struct sample {
  double *x; /* scenarios x dim, whose design coordinates mean nothing */
  double *weight;
  /* The weights in whole units. A design is in the set while the units of its scenarios in the
   * event come to at most `allowance`. */
  int16_t *units;
  int allowance;
} sample;

/* Draws `count` scenarios into `memory`. Check memory->failed afterwards. */
sample sample_draw(const brink_space *space, double alpha, size_t count, brink_rng *rng,
                   arena *memory);

#endif
