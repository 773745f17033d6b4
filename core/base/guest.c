#include "base/guest.h"

#include <locale.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/libraries.h"
#include "base/progress.h"

static const double progress_interval = 0.1;

typedef struct remark {
  struct remark *next;
  const char *level;
  char text[];
} remark;

struct brink_guest_call {
  brink_guest hooks;
  brink_guest_call *outer;
  locale_t locale, host_locale;
  size_t suspensions;
  atomic_bool cancelled;
  atomic_size_t threads;
  _Atomic(remark *) remarks; /* from the pool's threads, the newest first */
  double estimate, next_report;
  bool silent, reported, total_known;
};

static _Thread_local brink_guest_call *current;
static _Thread_local bool joined; /* this is a thread of the pool, which calls no hook */

static void take_settings(void) {
  current->host_locale = uselocale(current->locale);
  brink_libraries_borrow();
}

static void return_settings(void) {
  brink_libraries_return();
  uselocale(current->host_locale);
}

void brink_guest_suspend(void) {
  if (current && !joined && current->suspensions++ == 0)
    return_settings();
}

void brink_guest_resume(void) {
  if (current && !joined && --current->suspensions == 0)
    take_settings();
}

static void warn(const char *level, const char *text) {
  brink_guest_suspend();
  current->hooks.warn(current->hooks.user, level, text);
  brink_guest_resume();
}

static void deliver_remarks(void) {
  if (!current->remarks)
    return;
  remark *oldest = NULL;
  for (remark *one = atomic_exchange(&current->remarks, NULL), *next; one; one = next) {
    next = one->next;
    one->next = oldest;
    oldest = one;
  }
  for (remark *next; oldest; oldest = next) {
    next = oldest->next;
    warn(oldest->level, oldest->text);
    free(oldest);
  }
}

static void keep_remark(const char *level, const char *text) {
  size_t size = strlen(text) + 1;
  remark *one = malloc(sizeof *one + size);
  if (!one)
    return;
  one->level = level;
  memcpy(one->text, text, size);
  one->next = current->remarks;
  while (!atomic_compare_exchange_weak(&current->remarks, &one->next, one))
    continue;
}

void brink_tell(const char *level, const char *text) {
  if (!current) {
    fprintf(stderr, "brink: %s: %s\n", level, text);
  } else if (current->hooks.warn && joined) {
    keep_remark(level, text);
  } else if (current->hooks.warn) {
    deliver_remarks();
    warn(level, text);
  }
}

brink_status brink_guest_enter(const brink_guest *guest) {
  if (joined)
    return BRINK_FAIL(BRINK_INVALID, "brink cannot be called from one of its own threads");
  brink_guest_call *call = malloc(sizeof *call);
  locale_t locale = call ? newlocale(LC_ALL_MASK, "C", (locale_t)0) : (locale_t)0;
  if (!locale) {
    free(call);
    return BRINK_OUT_OF_MEMORY();
  }
  *call = (brink_guest_call){.hooks = *guest, .outer = current, .locale = locale, .estimate = NAN};
  brink_guest_suspend(); /* the outer call, if any */
  current = call;
  take_settings();
  return BRINK_OK;
}

void brink_guest_leave(void) {
  brink_guest_call *call = current;
  deliver_remarks();
  brink_guest_progress(NULL, 0, 0);
  return_settings();
  current = call->outer;
  freelocale(call->locale);
  free(call);
  brink_guest_resume();
}

brink_guest_call *brink_guest_current(void) {
  return current;
}

void brink_guest_join(brink_guest_call *call) {
  if (!call)
    return;
  current = call;
  joined = true;
  uselocale(call->locale);
  brink_libraries_borrow(); /* the call's own thread may be suspended meanwhile */
}

void brink_guest_part(void) {
  if (!joined)
    return;
  brink_libraries_return();
  uselocale(LC_GLOBAL_LOCALE);
  current = NULL;
  joined = false;
}

bool brink_guest_cancelled(void) {
  if (joined)
    return current->cancelled;
  deliver_remarks();
  if (!current->cancelled && current->hooks.cancelled) {
    brink_guest_suspend();
    current->cancelled = current->hooks.cancelled(current->hooks.user);
    brink_guest_resume();
  }
  return current->cancelled;
}

/* A bare count, from a step inside work whose total is known, says less than that total. */
static bool is_due(double total) {
  current->total_known |= total > 0;
  double now = brink_now();
  if (now < current->next_report || (total <= 0 && current->total_known))
    return false;
  current->next_report = now + progress_interval;
  return true;
}

void brink_guest_progress(const char *what, double done, double total) {
  if (joined || current->silent || !current->hooks.progress)
    return;
  if (what ? is_due(total) : current->reported) {
    current->reported = what;
    brink_guest_suspend();
    current->hooks.progress(current->hooks.user, what, done, total, current->estimate);
    brink_guest_resume();
  }
  if (!what) {
    current->total_known = false;
    current->estimate = NAN;
  }
}

void brink_guest_estimate(double p) {
  if (!joined && !current->silent)
    current->estimate = p;
}

bool brink_guest_silence(bool silent) {
  bool before = current->silent;
  current->silent = silent;
  return before;
}

atomic_size_t *brink_guest_threads(void) {
  return &current->threads;
}
