/* An event as a formula of conditions on independent Gaussian processes, the latents. */
#ifndef BRINK_POSTERIOR_FORMULA_H
#define BRINK_POSTERIOR_FORMULA_H

#include <brink/posterior.h>

/* In postfix order. A condition names a latent, and holds where that is inside its bounds. */
typedef enum formula_operator {
  FORMULA_CONDITION,
  FORMULA_ANY,     /* a, b */
  FORMULA_ALL,     /* a, b */
  FORMULA_KTH,     /* its members: at least `needed` of them hold */
  FORMULA_SWITCH,  /* a, b, gate: b where the gate holds, and a elsewhere */
  FORMULA_NO_VALUE /* a, gate: the label `no_value` where the gate holds, and a elsewhere */
} formula_operator;

typedef struct formula_node {
  formula_operator op;
  size_t latent;
  size_t members, needed; /* of FORMULA_KTH */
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

/* The event of the outputs first .. end - 1 alone: a copy with only the groups that lie among them.
 */
brink_event event_part(const brink_event *event, size_t first, size_t end);

/* A classifier's event on its latent scale, with the groups of the data's event if it is about the
 * same outputs. */
static inline brink_event event_with_groups(const brink_event *latent, const brink_event *of_data) {
  size_t groups = latent->outputs == of_data->outputs ? brink_event_groups(of_data) : 0;
  return (brink_event){sizeof *latent,
                       latent->outputs,
                       latent->lower,
                       latent->upper,
                       latent->any,
                       groups,
                       groups ? of_data->group : NULL};
}

/* Writes the nodes that join the outputs' conditions, which are fewer than the outputs. */
typedef struct formula_joiner {
  const brink_event *event;
  size_t group, waiting; /* the next group, and the operands on the stack; both start at 0 */
} formula_joiner;

/* Each gives the number of nodes that it wrote: after one output's condition, and after the last.
 */
size_t formula_join_output(formula_joiner *j, size_t output, formula_node *next);
size_t formula_join_rest(formula_joiner *j, formula_node *next);

#endif
