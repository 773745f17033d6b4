/* An input whose parameters depend on an earlier one, its parent. Private to this folder. */
#ifndef BRINK_INPUTS_CONDITIONAL_H
#define BRINK_INPUTS_CONDITIONAL_H

#include "inputs/law.h"

typedef struct brink_conditional brink_conditional;

/* The law at one value of the parent. It owns nothing, and `law` may point to `draw`. Its mean and
 * sd take no account of truncation and max_of. */
typedef struct brink_local_law {
  brink_law law, draw;
} brink_local_law;

/* Copies the input, and checks its law at each point of the table. Messages name only the parent.
 * Free the result with free(), even after a failure. */
brink_status brink_conditional_new(const brink_input *input, brink_conditional **conditional);

/* These run on any thread. */
void brink_conditional_law(const brink_conditional *conditional, double parent,
                           brink_local_law *local);
/* The derivative by the parent of the value whose normal score is z. A step counts for nothing. */
double brink_conditional_drift(const brink_conditional *conditional, double parent, double z);
/* The least value for any parent, or with `upper` the greatest. */
double brink_conditional_end(const brink_conditional *conditional, bool upper);

#endif
