/* A problem: inputs, Q and the event. It is a view, whose maker owns all that it points to. */
#ifndef BRINK_PROBLEM_PROBLEM_H
#define BRINK_PROBLEM_PROBLEM_H

#include <brink/model.h>

#include "inputs/inputs.h"
#include "registry/spec.h"

/* The size to give a table whose members from `first` on came after release 0.4.0. A plugin built
 * before may copy the table, size and all, into its shorter struct and hand that to another part.
 * So the size covers those members only where they are in use. */
#define BRINK_SIZE_IF(in_use, type, first) ((in_use) ? sizeof(type) : offsetof(type, first))

typedef struct brink_command brink_command;

typedef struct brink_reduction brink_reduction;

/* A cheap map from Q's own outputs to the values that the event is about. */
struct brink_reduction {
  size_t outputs;       /* of Q */
  const char *identity; /* changes when the map does */
  /* `x` is the physical point. Call it only on the thread that runs the study. */
  brink_status (*apply)(const brink_reduction *reduction, const double *x, const double *output,
                        double *value);
};

typedef struct brink_problem {
  const char *name;
  const brink_inputs *inputs;
  brink_event event;
  const double *noise; /* as brink_data.noise */
  /* Q is a model, a command, or neither if only old runs are known. */
  const brink_spec *model;
  const brink_command *command;
  /* Changes when Q does, so that a journal can tell. NULL: the model's spec or the command says. */
  const char *fingerprint;
  bool finite_differences;          /* even if Q has a gradient of its own */
  bool gradient;                    /* Q has one */
  const brink_reduction *reduction; /* NULL if the event is about Q's outputs as they are */
} brink_problem;

static inline size_t brink_outputs(const brink_problem *problem) {
  return problem->reduction ? problem->reduction->outputs : problem->event.outputs;
}

/* The same runs with one output, the event's margin, for a part that knows no groups. */
brink_data brink_as_margins(const brink_data *data);

/* Whether Q takes the inputs, and gives the outputs that the event needs. */
brink_status brink_check_shape(const brink_problem *problem, brink_shape shape);

#endif
