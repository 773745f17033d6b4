#include "base/progress.h"

#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "base/guest.h"

enum { WIDTH = 16 };
static const double first_delay = 0.5;
static const double interval = 0.1;

static atomic_flag busy = ATOMIC_FLAG_INIT;
static double next_draw;        /* 0 between pieces of work */
static double began, done_then; /* when the work began, and what was done by then */
static double estimate = NAN;
static bool drawn, silent;
static bool total_known; /* then a bare count, from a step inside that work, says less */

double brink_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void draw_outlook(double done, double total) {
  if (!isnan(estimate))
    fprintf(stderr, "  P = %.3g", estimate);
  if (done <= done_then)
    return;
  double left = (brink_now() - began) * fmax(total - done, 0) / (done - done_then);
  int unit = left < 100 ? 0 : left < 6000 ? 1 : 2;
  fprintf(stderr, "  up to %.0f %s left", ceil(left / pow(60, unit)),
          (const char *const[]){"s", "min", "h"}[unit]);
}

static void draw(const char *what, double done, double total) {
  if (total > 0) {
    int filled = (int)(WIDTH * fmax(0, fmin(1, done / total)));
    fprintf(stderr, "\r%.18s [%.*s%*s] %.0f/%.0f", what, filled, "################", WIDTH - filled,
            "", done, total);
    draw_outlook(done, total);
    fputs("\033[K", stderr);
  } else {
    fprintf(stderr, "\r%.28s %.0f\033[K", what, done);
  }
  drawn = true;
}

void brink_progress_show(const char *what, double done, double total) {
  if (brink_guest_current()) {
    brink_guest_progress(what, done, total);
    return;
  }
  if (silent || atomic_flag_test_and_set(&busy))
    return;
  double now = brink_now();
  if (total > 0 && (!total_known || done < done_then)) {
    began = now;
    done_then = done;
  }
  total_known |= total > 0;
  if (next_draw == 0) {
    next_draw = now + first_delay;
  } else if (now >= next_draw && (total > 0 || !total_known)) {
    next_draw = now + interval;
    if (isatty(STDERR_FILENO))
      draw(what, done, total);
  }
  atomic_flag_clear(&busy);
}

void brink_progress_clear(void) {
  if (brink_guest_current()) {
    brink_guest_progress(NULL, 0, 0);
    return;
  }
  if (atomic_flag_test_and_set(&busy))
    return;
  if (drawn && !silent)
    fputs("\r\033[K", stderr);
  drawn = total_known = false;
  next_draw = 0;
  estimate = NAN;
  atomic_flag_clear(&busy);
}

void brink_progress_estimate(double p) {
  if (brink_guest_current()) {
    brink_guest_estimate(p);
    return;
  }
  if (atomic_flag_test_and_set(&busy))
    return;
  estimate = p;
  atomic_flag_clear(&busy);
}

void brink_progress_silence(void) {
  silent = true;
}
