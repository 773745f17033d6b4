/* What a journal's runs are runs of: the model and its inputs. */
#ifndef BRINK_EVALUATE_JOURNAL_IDENTITY_H
#define BRINK_EVALUATE_JOURNAL_IDENTITY_H

#include "evaluate/journal/database.h"
#include "evaluate/source/run_options.h"
#include "problem/problem.h"

typedef struct brink_spread {
  double low, median, high; /* the 1%, 50% and 99% quantiles */
} brink_spread;

brink_spread brink_input_spread(const brink_inputs *inputs, size_t input);

/* A fingerprint has a line "what: digest" for each thing that decides the model's values. Lines
 * that start in these ways come last, and count only if both fingerprints have them, since an
 * earlier release did not look for them. */
#define BRINK_INCLUDED_FILE "the included file "
#define BRINK_REACHED "something that the model reaches"
/* Such a file may prove to be one that the runs write, so it is stored only once a run has ended.
 */
#define BRINK_NAMED_FILE "the file "

/* The length of the lines that every release writes. */
size_t brink_fingerprint_stem(const char *fingerprint);

brink_status brink_identity_write(const brink_database *database, const brink_problem *problem,
                                  const char *fingerprint);
/* Stores the fingerprint with its named files. Fails if it lacks one that the journal knows. */
brink_status brink_identity_confirm(const brink_database *database, const char *fingerprint);

/* What users should hear of a journal that was accepted. */
typedef struct brink_caveats {
  const char *redistributed; /* an input whose distribution has changed, or NULL */
  bool unverified;           /* its fingerprint cannot be made again, and was taken on trust */
} brink_caveats;

/* Fails, and says what has changed, unless the journal is of this problem's model and inputs. If Q
 * reads its inputs `by_name`, one that is or was constant may have moved in the list: the stored
 * runs are then put in the new order. */
brink_status brink_identity_check(const brink_database *database, const brink_problem *problem,
                                  const char *fingerprint, const brink_run_options *options,
                                  brink_caveats *caveats);

#endif
