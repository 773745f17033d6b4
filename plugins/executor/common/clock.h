#ifndef BRINK_EXECUTOR_CLOCK_H
#define BRINK_EXECUTOR_CLOCK_H

#include <time.h>

static inline double executor_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
