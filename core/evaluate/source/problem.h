/* A problem: inputs, Q and the event. It is a view, whose maker owns all that it points to. */
#ifndef BRINK_EVALUATE_SOURCE_PROBLEM_H
#define BRINK_EVALUATE_SOURCE_PROBLEM_H

#include "inputs/inputs.h"
#include "registry/spec.h"

typedef struct brink_command brink_command;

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
  bool finite_differences; /* even if Q has a gradient of its own */
} brink_problem;

#endif
