/* How a study wants Q to be run, and the count of what was run. */
#ifndef BRINK_EVALUATE_SOURCE_RUN_OPTIONS_H
#define BRINK_EVALUATE_SOURCE_RUN_OPTIONS_H

#include "registry/spec.h"

typedef enum brink_on_error {
  BRINK_ON_ERROR_DEFAULT, /* skip for commands; stop for models, but skip their NaNs if `adaptive`
                           */
  BRINK_ON_ERROR_STOP,
  BRINK_ON_ERROR_SKIP,
  BRINK_ON_ERROR_FAIL,
  BRINK_ON_ERROR_SAFE
} brink_on_error;

/* Runs in physical units. A row of `value` that holds NaN gave no value. */
typedef struct brink_runs {
  size_t count;
  const double *x;        /* count x inputs */
  const double *value;    /* count x outputs */
  const double *gradient; /* count x outputs x inputs, or NULL */
} brink_runs;

typedef struct brink_run_options {
  size_t budget; /* SIZE_MAX for none */
  size_t jobs;
  brink_on_error on_error;
  const brink_spec *executor;    /* for commands */
  const struct brink_pool *pool; /* for a model, or NULL; it outlives the study */
  const char *journal;           /* a path; NULL for none */
  /* The method and seed, without the budget. A journal replays the runs that this study made
   * before, and offers the runs of other studies as data. */
  const char *study;
  const char *reached; /* a digest of what Q reaches beyond its fingerprint, or NULL */
  bool by_name;        /* Q reads its inputs by name, so their order is no part of it */
  bool holds_own_code; /* Q holds a function of brink's, which older fingerprints had in full */
  bool isolated;       /* the journal answers the points that are asked for, and offers no others */
  /* The runs are to count Q's outputs. They lie beside the journal, which is neither read nor
   * written, and each is logged so that a study can be charged with it. */
  bool counting;
  bool gradients;      /* the data must carry gradients, so each kept point pays for one */
  bool free_gradients; /* they carry those that cost no run */
  bool design;         /* a classifier will be fitted, so other studies' runs are of use */
  bool adaptive;       /* a criterion chooses the points, and goes far into the inputs' tails */
  brink_runs old;      /* the user's data, copied in ahead of any run and free of charge */
} brink_run_options;

/* How a run ended. */
typedef struct brink_ending {
  double seconds;
  const char *failure;     /* why it gave no value, or NULL */
  const char *directory;   /* where its files are kept, or NULL */
  const char *fingerprint; /* that of a command whose runs have shown which files they write */
} brink_ending;

typedef struct brink_tally {
  size_t calls;       /* charged to the budget, replayed runs included */
  size_t reused;      /* taken from the journal rather than run */
  size_t errors;      /* gave no value */
  double seconds;     /* of wall time spent waiting for Q; reused runs take none */
  double run_seconds; /* the sum of the timed runs' own times, reused ones included */
  size_t timed;       /* their number */
} brink_tally;

#endif
