/* Designs spread evenly over the box, or over the part of it that could hold the set. */
#ifndef QSI_POPULATION_H
#define QSI_POPULATION_H

#include "criterion/common/qsi/question.h"

typedef struct population {
  size_t count;
  double *x;             /* count x design */
  const sample **sample; /* at which each design is judged */
  verdict *verdict;
  double *uncertainty; /* the chance that each design is misclassified, at most 1/2 */
  double volume;       /* of the part of the box that the designs cover */
  double reach;        /* of the verdicts' gaps */
} population;

/* Sobol designs with the shared sample, not yet judged. Check q->memory.failed afterwards. */
population population_new(question *q, size_t count);
/* Deals independent samples out to designs that are not yet judged. One shared sample errs alike at
 * neighbouring designs, which shifts the whole edge of the set; separate errors cancel in a sum
 * over the designs. Not for designs that are to move. Check q->memory.failed afterwards. */
void population_assign_samples(question *q, population *designs);
/* Sobol designs, judged by the marginals. */
brink_status population_draw(question *q, size_t count, population *drawn);
/* If few designs could be in the set, closes in on those that could, by subset simulation. */
brink_status population_narrow(question *q, population *designs);
/* Closes in further, on the designs that are about as likely in the set as not, and measures the
 * volume there. It finds a small set that is known while much else is still in doubt. */
brink_status population_refine(question *q, population *designs, brink_advice *advice);
/* Writes the volume, its bounds and the expected misclassified volume. */
void population_advise(const population *designs, brink_advice *advice);
/* The advice alone, from `count` fresh designs. */
brink_status population_survey(question *q, size_t count, brink_advice *advice);

#define SURVEY_OPTION                                                                              \
  {                                                                                                \
    "designs", BRINK_INTEGER, offsetof(common_state, designs), "256", "[16, 1e6]", NULL,           \
        "Designs from which the volume and the uncertainty are estimated at each step."            \
  }

#endif
