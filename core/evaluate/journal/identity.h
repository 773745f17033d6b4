/* What a journal's runs are runs of: the model and its inputs. */
#ifndef BRINK_EVALUATE_JOURNAL_IDENTITY_H
#define BRINK_EVALUATE_JOURNAL_IDENTITY_H

#include "evaluate/journal/database.h"
#include "problem/problem.h"

typedef struct brink_spread {
  double low, median, high; /* the 1%, 50% and 99% quantiles */
} brink_spread;

brink_spread brink_input_spread(const brink_inputs *inputs, size_t input);

/* How the lines for included files start. They come last. */
#define BRINK_INCLUDED_FILE "the included file "

/* `fingerprint` has a line "what: digest" for each thing that decides the model's values. */
brink_status brink_identity_write(const brink_database *database, const brink_problem *problem,
                                  const char *fingerprint);
/* Fails, and says what has changed, unless the journal is of this problem's model and inputs. Names
 * an input whose distribution has changed, or gives NULL. */
brink_status brink_identity_check(const brink_database *database, const brink_problem *problem,
                                  const char *fingerprint, const char **redistributed);

#endif
