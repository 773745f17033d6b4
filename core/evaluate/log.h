/* The runs of a study that have more to tell than their values: where their files are kept. */
#ifndef BRINK_EVALUATE_LOG_H
#define BRINK_EVALUATE_LOG_H

#include "evaluate/source/rows.h"
#include "evaluate/source/run_options.h"

/* Start it zeroed but for the width of `x`. It owns the endings' texts. */
typedef struct brink_run_log {
  brink_rows x;
  brink_ending *ending;
} brink_run_log;

brink_status brink_run_log_add(brink_run_log *log, const double *x, const brink_ending *ending);
void brink_run_log_clear(brink_run_log *log);

#endif
