/* Parts that know only any and all, under an event with groups: see BRINK_READS_GROUPS. For any
 * other event or part, these functions pass everything on as it is. */
#ifndef BRINK_STUDY_UNGROUPED_H
#define BRINK_STUDY_UNGROUPED_H

#include "study/study.h"

/* Refuses a part that the event's margin cannot serve. */
brink_status brink_check_groups(const brink_study *study);

/* The study's runs, as this part is to see them. */
const brink_data *brink_data_for(const brink_study *study, const brink_part *part);
/* The same for other runs: `data` itself, or else `room`, which it fills. */
const brink_data *brink_data_to_fit(const brink_part *classifier, const brink_data *data,
                                    brink_data *room);

/* Whether the classifier's scores must come from its latents, since its own ignore the groups. */
bool brink_host_joins_outputs(const brink_part *classifier, const brink_event *event);
/* As brink_score, for a classifier that was fitted to these runs. */
brink_status brink_score_event(const brink_part *classifier, const brink_data *data, size_t count,
                               const double *x, double *score);

/* As brink_choose and brink_run_estimator. */
brink_status brink_study_ask_criterion(const brink_study *study, brink_part *criterion,
                                       brink_step *step, double *x, brink_advice *advice);
brink_status brink_study_ask_estimator(const brink_study *study, const brink_limit_state *limit,
                                       brink_estimate *estimate);

#endif
