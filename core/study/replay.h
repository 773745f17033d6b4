/* A criterion counts the checks that have passed, and a new one has counted none. In a study that
 * cannot run Q it is therefore taken through the latest runs, batch by batch, as if it had asked
 * for them. They pass as checks only if the fit before them was narrow and had left no mode to
 * seek, and if they leave its estimate in place. The classifier forecasts them too, which
 * calibrates it. */
#ifndef BRINK_STUDY_REPLAY_H
#define BRINK_STUDY_REPLAY_H

#include "study/query.h"

/* For the study's own criterion, which must have made no step. */
brink_status brink_study_replay(brink_study *study);
/* For a query, whose criterion it makes anew. */
brink_status brink_query_replay(brink_query *query, double tolerance);

#endif
