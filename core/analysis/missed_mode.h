/* Verification's own search for failure modes, which its sample would hardly meet. */
#ifndef BRINK_ANALYSIS_MISSED_MODE_H
#define BRINK_ANALYSIS_MISSED_MODE_H

#include "study/study.h"

/* Spends up to `most` runs on the search for unseen modes. They join the end of the data. */
brink_status brink_seek_missed_modes(brink_study *study, size_t most);

/* Of the runs first .. end - 1 of the data, takes those on the rare side, which the surrogate did
 * not expect. Gives an upper bound on the probability of the modes that they met; 0 if none. */
brink_status brink_bound_missed_modes(const brink_study *study, size_t first, size_t end,
                                      double *bound);

#endif
