/* brink as a guest in another program. Between enter and leave, this thread and the pool's threads
 * that work for it catch no signal, write nothing to standard error, never fork, and use the C
 * locale. What only the whole process can have (OpenBLAS on one thread, GSL without its error
 * handler) lasts while any thread is in such a call, and is then restored. */
#ifndef BRINK_BASE_GUEST_H
#define BRINK_BASE_GUEST_H

#include <stdbool.h>
#include <stddef.h>

#include <brink/status.h>

/* Any hook may be NULL. Hooks run on the thread that entered, with the call suspended. They must
 * return, and not jump. Their texts last until then. */
typedef struct brink_guest {
  void *user;
  /* `level` is "warning", "note" or "debug". */
  void (*warn)(void *user, const char *level, const char *text);
  /* At most ten times a second. `total` is not positive if it is unknown, and `estimate` is P so
   * far or NaN. A NULL `what` says that the work last shown has ended. */
  void (*progress)(void *user, const char *what, double done, double total, double estimate);
  /* Asked at every brink_interrupt_check, so it should be cheap. One true cancels the call. */
  bool (*cancelled)(void *user);
} brink_guest;

/* Begins a call, with a copy of the hooks. Calls nest. Leave only if entering gave BRINK_OK. */
brink_status brink_guest_enter(const brink_guest *guest);
void brink_guest_leave(void);

/* Put these round the host's callbacks. The thread has the host's locale again, and the process its
 * own settings, unless another thread is at work. Pairs nest, and do nothing outside a call. */
void brink_guest_suspend(void);
void brink_guest_resume(void);

/* The rest is for the core. */

typedef struct brink_guest_call brink_guest_call;

/* The call that this thread works for, or NULL. */
brink_guest_call *brink_guest_current(void);
/* A thread of the pool works for `call`, which may be NULL, from join to part. */
void brink_guest_join(brink_guest_call *call);
void brink_guest_part(void);

/* Writes "brink: LEVEL: TEXT" to standard error, or tells the host. Hold no lock.
 * `level` must be a literal. */
void brink_tell(const char *level, const char *text);

/* These need a current call. */
bool brink_guest_cancelled(void);
/* As the hook, but for any thread and as often as wanted. */
void brink_guest_progress(const char *what, double done, double total);
void brink_guest_estimate(double p);
/* Stops or resumes the reports of progress. Gives the setting before. */
bool brink_guest_silence(bool silent);
/* The call's own number of threads, which is 0 until it is set. */
_Atomic size_t *brink_guest_threads(void);

#endif
