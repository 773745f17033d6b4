/* The whole of brink from C, or from any language that can call C: one call that reaches every
 * function, method and field of the Lua reference. Link with `pkg-config --libs brink-call`.
 *
 * An engine serves one thread at a time, and may pass from one to another. Separate engines work
 * side by side. Callbacks and hooks run on the calling thread, and a callback may call brink. */
#ifndef BRINK_CALL_H
#define BRINK_CALL_H

#include <stdbool.h>
#include <stddef.h>

#include <brink/status.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct brink_engine brink_engine;
typedef struct brink_callback brink_callback;

enum {
  BRINK_ANY_NIL = 0,
  BRINK_ANY_BOOLEAN,  /* integer */
  BRINK_ANY_INTEGER,  /* integer */
  BRINK_ANY_NUMBER,   /* number */
  BRINK_ANY_TEXT,     /* text; count is its length, or 0 if it ends at its first NUL */
  BRINK_ANY_ARRAY,    /* numbers: a list of count, or with columns a matrix of count rows */
  BRINK_ANY_TABLE,    /* count items; those without a key form a list */
  BRINK_ANY_CALLBACK, /* callback */
  BRINK_ANY_HANDLE    /* integer stands for an object or function of brink's; text is its class */
};

/* Flags on the values that brink gives. */
enum {
  BRINK_ANY_WHOLE = 1, /* an array that holds only integers */
  BRINK_ANY_POINT = 2  /* a table by the inputs' names and in their order; random fields follow */
};

/* A value of any type. These stand in arrays, so the struct never grows. brink copies the values
 * that it is given. Each handle that it gives, to a callback too, is yours to release. */
typedef struct brink_any {
  int32_t type, flags;
  const char *key; /* of an item in a table, or NULL */
  int64_t integer;
  double number;
  size_t count, columns;
  const char *text;
  const double *numbers;
  const struct brink_any *items;
  const brink_callback *callback;
} brink_any;

/* Runs of a model. All of it is brink's, and lasts until the callback returns. */
typedef struct brink_model_runs {
  size_t size;
  size_t count, inputs, outputs;
  const char *const *names; /* of the inputs */
  const double *x;          /* count x inputs */
  const brink_any *fields;  /* NULL, or a table with a matrix of count rows for each random field */
  double *value;            /* count x outputs; NaN marks a run that gave no value */
  double *gradient;         /* count x outputs x inputs, or NULL if it is not wanted */
  const char *failure;      /* the callback's message if it fails; brink copies it on return */
} brink_model_runs;

/* Runs models several at a time, on threads, processes or machines of the caller's. Give a callback
 * that has one as the option `executor`. Each function gets that callback's context, on the calling
 * thread. A ticket, which is never 0, stands for the runs of one `start`. */
typedef struct brink_callback_executor {
  size_t size;
  /* Begins the runs, and returns at once. Copy what is needed, and write to neither buffer.
   * Gradients are wanted if the runs have room for them: from `gradient`, or from the model if that
   * is NULL. A failure ends the study. */
  brink_status (*start)(void *context, size_t ticket, const brink_callback *model,
                        const brink_callback *gradient, brink_model_runs *runs);
  /* Waits at most `patience` seconds for any ticket to end, and gives it once, with the seconds
   * that its runs took. If none has, it leaves them 0. A failure ends the study without waiting for
   * the rest. */
  brink_status (*wait)(void *context, double patience, size_t *ticket, double *seconds);
  /* Fills the last `count` runs of a ticket that has ended, just as a model's `batch` does. They
   * come without names and fields. */
  brink_status (*collect)(void *context, size_t ticket, brink_model_runs *runs);
  /* Optional. The study is stopping. True says that the ticket will never end; otherwise brink
   * waits for its runs, and keeps them. */
  bool (*cancel)(void *context, size_t ticket);
  /* Optional. The last that is heard of each ticket. */
  void (*forget)(void *context, size_t ticket);
} brink_callback_executor;

enum { BRINK_MOST_RESULTS = 8 };

/* A function of the caller's. It needs `call`, `batch` or `executor`. Each may return
 * BRINK_INTERRUPTED, which cancels the study. */
struct brink_callback {
  size_t size;
  void *context;
  /* `results` are BRINK_MOST_RESULTS nils. On failure the first may be a text with the cause.
   * brink copies what they point to on return. The arguments last until then. */
  brink_status (*call)(void *context, size_t count, const brink_any *arguments, brink_any *results);
  /* For a model: fills the runs in order. If it fails, the first run that it has not filled is the
   * one that gave no value, and `on_error` decides whether it is called again for the rest. */
  brink_status (*batch)(void *context, brink_model_runs *runs);
  size_t outputs;  /* without `call`: the model's outputs, or 0 for one */
  bool gradient;   /* whether `batch` can fill gradients */
  bool vectorized; /* a batch then takes up to about a second, and not a millisecond */
  /* A text that changes whenever the function does, for journals. If it is missing or gives NULL,
   * a model with a journal needs the problem's `version`. A second line completes "the model ..."
   * in a warning of what the text may miss. brink copies it on return. */
  const char *(*fingerprint)(void *context);
  /* Called once for each time that brink took this callback, when it has no more use for it. It
   * must not call brink. */
  void (*release)(void *context);
  const brink_callback_executor *executor; /* lasts until `release` */
  size_t jobs; /* the executor's default for that option, or 0 for none */
};

/* Any hook may be NULL. Their texts last until they return, and they must not call brink. */
typedef struct brink_hooks {
  size_t size;
  void *context;
  /* `level` is "warning", "note" or "debug". Nothing goes to standard error. */
  void (*warn)(void *context, const char *level, const char *text);
  /* At most ten times a second. `total` is not positive if it is unknown, and `estimate` is P so
   * far or NaN. A NULL `what` says that the work last shown has ended. */
  void (*progress)(void *context, const char *what, double done, double total, double estimate);
  /* Asked about fifty times a second during long work. True ends the call with BRINK_INTERRUPTED.
   */
  bool (*cancelled)(void *context);
} brink_hooks;

/* Copies the hooks, which may be NULL. Gives NULL only if memory has run out. */
BRINK_EXPORT brink_engine *brink_engine_open(const brink_hooks *hooks);
/* Releases its handles and callbacks too, but not the results of its calls. */
BRINK_EXPORT void brink_engine_close(brink_engine *engine);

/* `name` is one of:
 *   "estimate", "problems.circle", "version"   a function or value of the module
 *   ":report"                                  a method of the first argument
 *   ".p"                                       a field of the first argument
 *   "door.text", "door.members", ...           what the manual lists for bindings
 * `*results` becomes a table of the results or, on failure, a text with the cause. It is NULL if
 * memory has run out. Free it with brink_results_free. */
BRINK_EXPORT brink_status brink_call(brink_engine *engine, const char *name, size_t count,
                                     const brink_any *arguments, const brink_any **results);
/* Takes NULL too. The handles among the results stay valid. */
BRINK_EXPORT void brink_results_free(const brink_any *results);
BRINK_EXPORT void brink_handle_release(brink_engine *engine, int64_t handle);

#ifdef __cplusplus
}
#endif

#endif
