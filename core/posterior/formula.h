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

/* What a run tells of a latent. */
typedef enum latent_role {
  LATENT_OUTPUT, /* its value, always */
  LATENT_PIECE,  /* its value, where the gates choose it */
  LATENT_BRANCH, /* its value, where it is the least or the greatest of the branches */
  LATENT_GATE    /* its sign */
} latent_role;

typedef struct latent_runs {
  latent_role role;
  size_t count;    /* of the runs that gave its value, which leave_out numbers */
  const double *x; /* their working points; NULL if they are all the data */
} latent_runs;

/* The classifier owns what it points to until the next fit. Both tables take a latent for the
 * output, and the posterior's event has the latents' bounds. */
typedef struct latent_model {
  formula formula;
  const latent_runs *runs;
  const brink_posterior *posterior;
  const brink_leave_out *leave_out;
  bool has_no_value;          /* it allows for the runs that gave no value */
  bool has_branches;          /* its first output is the least or the greatest of several pieces */
  bool has_parallel_branches; /* some output is in the event only where several pieces are */
  bool has_gradients; /* every output has gradients that are used, or that agree with its values */
  bool few_gradients; /* too few for their directions, so that the posterior may be biased */
} latent_model;

/* Extension of a classifier whose latents are not just Q's outputs. It is private to the built-in
 * plugins, which are released together. */
#define LATENT_MODEL "brink-private.latent_model"

typedef struct latent_extension {
  latent_model (*model)(const brink_part *self);
} latent_extension;

#endif
