/* A working space under another law than its own: that of one design, or of perturbed inputs. */
#ifndef BRINK_INPUTS_OTHER_LAW_H
#define BRINK_INPUTS_OTHER_LAW_H

#include "inputs/inputs.h"

/* The space keeps the working coordinates of `own`, but its from_unit, from_normal, to_normal
 * and log_density follow `law`. It borrows all that it points to. */
typedef struct brink_other_law {
  brink_space space; /* first, so that its maps find the rest */
  const brink_inputs *own;
  /* The same inputs under other distributions. The first `design` coordinates are constants there,
   * and to_normal gives their distance from the design. */
  const brink_inputs *law;
  size_t design;
  /* NULL, or a factor and a shift for each working coordinate, by which a design moves it. */
  const double *move;
} brink_other_law;

/* `move` is needed if `law` has fewer coordinates than `own`, whose space must then be normal. */
void brink_other_law_init(brink_other_law *other, const brink_inputs *own, const brink_inputs *law,
                          const double *move);

#endif
