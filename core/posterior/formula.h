/* An event as a formula of conditions on independent Gaussian processes, the latents. */
#ifndef BRINK_POSTERIOR_FORMULA_H
#define BRINK_POSTERIOR_FORMULA_H

#include <brink/posterior.h>

/* In postfix order. A condition names a latent, and holds where that is inside its bounds. */
typedef enum formula_operator {
  FORMULA_CONDITION,
  FORMULA_ANY,     /* a, b */
  FORMULA_ALL,     /* a, b */
  FORMULA_SWITCH,  /* a, b, gate: b where the gate holds, and a elsewhere */
  FORMULA_NO_VALUE /* a, gate: the label `no_value` where the gate holds, and a elsewhere */
} formula_operator;

typedef struct formula_node {
  formula_operator op;
  size_t latent;
} formula_node;

/* Each latent has one condition. */
typedef struct formula {
  size_t count;
  const formula_node *node;
  int no_value; /* +1 in the event, -1 outside it, 0 as if Q had given a value */
} formula;

/* A condition or a formula at some points. `in` and `out` are the chances that it holds and that it
 * does not, kept apart so that either may be tiny. Either `margin` or those two may be NULL. */
typedef struct formula_values {
  double *margin; /* >= 0 where it holds */
  double *in, *out;
} formula_values;

typedef brink_status formula_condition(void *context, size_t latent, formula_values values);

/* Fills those arrays of `result` that are set, each with `count` numbers. Safe on any thread. */
brink_status formula_evaluate(const brink_host *host, const formula *f, size_t count,
                              formula_condition *condition, void *context, formula_values result);

#endif
