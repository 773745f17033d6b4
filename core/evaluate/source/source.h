/* A source is Q in physical units: a model or an external command. */
#ifndef BRINK_EVALUATE_SOURCE_SOURCE_H
#define BRINK_EVALUATE_SOURCE_SOURCE_H

#include <math.h>
#include <string.h>

#include <brink/model.h>

#include "evaluate/source/run_options.h"
#include "problem/problem.h"
#include "registry/context.h"

/* The bits of a NaN that no arithmetic gives. It fills the values of runs that have not ended. */
#define BRINK_PENDING UINT64_C(0x7ff8b217c0de0001)

static inline bool brink_is_pending(const double *value) {
  uint64_t bits;
  memcpy(&bits, value, sizeof bits);
  return bits == BRINK_PENDING;
}

static inline void brink_fill_pending(size_t count, double *value) {
  const uint64_t bits = BRINK_PENDING;
  for (size_t i = 0; i < count; i++)
    memcpy(&value[i], &bits, sizeof bits);
}

static inline void brink_fill_nan(size_t count, double *value) {
  for (size_t i = 0; i < count; i++)
    value[i] = NAN;
}

static inline bool brink_all_finite(size_t count, const double *value) {
  double zero = 0;
#pragma omp simd reduction(+ : zero)
  for (size_t i = 0; i < count; i++)
    zero += 0 * value[i];
  return zero == 0;
}

static inline bool brink_is_noisy(const brink_problem *problem) {
  for (size_t k = 0; problem->noise && k < problem->event.outputs; k++)
    if (problem->noise[k] != 0)
      return true;
  return false;
}

typedef struct brink_batch brink_batch;

/* Values come in pending. Even if the batch fails, each row leaves finite, all NaN or pending. */
struct brink_batch {
  size_t count;           /* `follow` may raise it */
  const double *x;        /* count x inputs */
  double *value;          /* count x outputs */
  double *gradient;       /* count x outputs x inputs, or NULL */
  bool gradient_optional; /* a run that fails to give one keeps its value, and gets NaN */
  /* Hears, on any thread, of each run that gave no value. If `eager` it also hears of
   * each other run as soon as that ends. Its error ends the batch. */
  brink_status (*ended)(const brink_batch *batch, size_t row, const brink_ending *ending);
  /* Optional, for a source that can grow: call it after `ended` has succeeded. It may add rows. */
  brink_status (*follow)(const brink_batch *batch, size_t row);
  bool eager;
  double before, total; /* for the progress bar: runs made so far, and the budget or 0 */
  void *context;
};

static inline void brink_warn_of_gradient(const brink_host *host, const char *why) {
  host->log(host, BRINK_LOG_WARNING, "some runs gave a value but no gradient: %s", why);
}

/* The failures of a model that ran to its end. */
#define BRINK_RETURNED_NAN "the model returned NaN"
#define BRINK_RETURNED_INFINITY "the model returned an infinite value"

static inline bool brink_is_not_finite_fault(const char *failure) {
  return strcmp(failure, BRINK_RETURNED_NAN) == 0 || strcmp(failure, BRINK_RETURNED_INFINITY) == 0;
}

/* A plugin's flag that only the core sets: the model has a high cost for each call, so it gets many
 * rows at a time even if that takes a second. */
enum { BRINK_VECTORIZED = 1 << 30 };

typedef struct brink_source brink_source;

struct brink_source {
  brink_shape shape;
  brink_status (*run)(brink_source *source, const brink_batch *batch);
  void (*close)(brink_source *source);
  bool can_grow; /* it takes rows that are added while it runs, and is always eager */
};

brink_status brink_model_source(brink_context *context, const brink_spec *spec, size_t inputs,
                                brink_source **source);

#endif
