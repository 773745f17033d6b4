/* The journal: each finished run of Q, committed at once, and given back to later studies.
 *
 * A study with the same method, budget and jobs as an earlier one replays it: it asks for the same
 * points, and the journal answers. Any other study that fits a classifier starts from the earlier
 * runs as data, since it would not ask for their points. One thread at a time may use a journal. */
#ifndef BRINK_EVALUATE_JOURNAL_JOURNAL_H
#define BRINK_EVALUATE_JOURNAL_JOURNAL_H

#include "evaluate/journal/identity.h"
#include "evaluate/source/run_options.h"
#include "problem/problem.h"

typedef struct brink_journal brink_journal;

typedef struct brink_record {
  brink_role role;
  const double *x;
  const double *value; /* NULL with a failure */
  const double *gradient;
  const char *failure;
  double seconds;
  const char *directory; /* where its files are kept, or NULL */
  bool charged; /* when offered: made by this method and seed, so it counts against the budget */
  bool again;   /* when answered: it has been offered as well */
} brink_record;

/* With `retry`, runs that gave no value are run again rather than replayed. */
brink_status brink_journal_open(const brink_problem *problem, const char *fingerprint,
                                const brink_run_options *options, bool retry,
                                brink_journal **journal);
/* While a study runs, its latest estimate stands as a line of text in a file of the journal's name
 * with this ending. A NaN removes it. It is a courtesy: a failure to write it is ignored. */
#define BRINK_ESTIMATE_ENDING ".estimate"
void brink_journal_publish(brink_journal *journal, double p, double low, double high);
/* Sets a note on this study ("event", "answer") or on the journal, or with NULL removes it. It too
 * is a courtesy. */
void brink_journal_note(brink_journal *journal, const char *subject, const char *text);
/* As brink_identity_confirm. */
brink_status brink_journal_confirm(brink_journal *journal, const char *fingerprint);

void brink_journal_close(brink_journal *journal);
const char *brink_journal_path(const brink_journal *journal);
bool brink_journal_is_gone(const brink_journal *journal);
size_t brink_journal_values(const brink_journal *journal);
brink_caveats brink_journal_caveats(const brink_journal *journal);
bool brink_journal_is_new_study(const brink_journal *journal);
/* Counts the runs that a new study has appended as those of the last one. Open it anew afterwards.
 */
brink_status brink_journal_hand_back(brink_journal *journal);

brink_status brink_journal_append(brink_journal *journal, const brink_record *record);
/* Finds an earlier run at `x` that has not answered yet; `record->x` is NULL if there is none. */
brink_status brink_journal_answer(brink_journal *journal, const double *x, bool with_gradient,
                                  brink_record *record);

/* What earlier runs lie at a point. */
typedef struct brink_earlier_runs {
  bool known, unreached;
  size_t place; /* of the next to answer, in the order of their ending; SIZE_MAX if none will */
} brink_earlier_runs;

brink_status brink_journal_peek(brink_journal *journal, const double *x, brink_earlier_runs *seen);
/* The number of this study's earlier design runs that its replay has yet to reach. */
size_t brink_journal_unreached(const brink_journal *journal);
/* Whether brink_journal_answer has ever found no run. */
bool brink_journal_missed(const brink_journal *journal);

typedef brink_status brink_record_taker(void *context, const brink_record *record);

/* Offers the runs of other studies that were in the journal when this one first started. */
brink_status brink_journal_offer(brink_journal *journal, brink_record_taker *take, void *context);
/* Ends a replay that has left its old path, as under another release, and offers the unreached
 * runs. */
brink_status brink_journal_offer_unreached(brink_journal *journal, brink_record_taker *take,
                                           void *context);

#endif
