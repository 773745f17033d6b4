#include "study/ignored.h"

#include <math.h>

void brink_warn_of_ignored(const brink_study *study) {
  const brink_host *host = &study->context.host;
  const brink_plan *plan = &study->plan;
  const brink_spec *classifier = study->classifier_spec;
  bool on_q = study->estimator && !study->classifier;
  const struct {
    bool applies;
    const brink_part *part;
    const char *option, *reason;
  } cases[] = {
      {on_q && plan->run.old.count, NULL, "data",
       "this method samples Q itself, and old runs are no such sample"},
      {on_q && plan->start, NULL, "start", "this method has no initial design"},
      {on_q && plan->reach > 0, NULL, "reach", "this method samples Q itself, wherever that leads"},
      {classifier && !study->criterion && plan->tolerance > 0, NULL, "tolerance",
       "this method has no learning function, so it spends its whole budget"},
      {classifier && classifier->folds != BRINK_DEFAULT_FOLDS && !brink_spec_has_grid(classifier),
       study->classifier, "folds", "no option is left for cross-validation to choose"},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
    if (cases[i].applies)
      host->ignored(host, cases[i].part, cases[i].option, cases[i].reason);
}
