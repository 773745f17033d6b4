/* A progress bar on standard error, drawn only on a terminal and only for long work. A guest
 * tells its host instead. */
#ifndef BRINK_BASE_PROGRESS_H
#define BRINK_BASE_PROGRESS_H

#include <stdbool.h>

/* Safe on any thread. A `total` that is not positive draws the count alone. */
void brink_progress_show(const char *what, double done, double total);
/* Ends a piece of work, and wipes the bar if it was drawn. */
void brink_progress_clear(void);
/* Shown beside the bar until it is cleared. */
void brink_progress_estimate(double p);
/* For a forked worker, whose parent draws the bar. */
void brink_progress_silence(void);

/* Seconds on a clock that never goes back. */
double brink_now(void);

#endif
