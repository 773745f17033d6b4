#include "evaluate/log.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"

static const char *copy(const char *text, bool *failed) {
  char *made = text ? strdup(text) : NULL;
  *failed |= text && !made;
  return made;
}

brink_status brink_run_log_add(brink_run_log *log, const double *x, const brink_ending *ending) {
  brink_ending *grown = realloc(log->ending, (log->x.count + 1) * sizeof *grown);
  if (!grown)
    return BRINK_OUT_OF_MEMORY();
  log->ending = grown;
  BRINK_TRY(brink_rows_add(&log->x, x));
  bool failed = false;
  grown[log->x.count - 1] = (brink_ending){ending->seconds, copy(ending->failure, &failed),
                                           .directory = copy(ending->directory, &failed)};
  return failed ? BRINK_OUT_OF_MEMORY() : BRINK_OK;
}

void brink_run_log_clear(brink_run_log *log) {
  for (size_t i = 0; i < log->x.count; i++) {
    free((char *)log->ending[i].failure);
    free((char *)log->ending[i].directory);
  }
  free(log->ending);
  log->ending = NULL;
  brink_rows_clear(&log->x);
}
