/* How often a surrogate agrees with Q. */
#ifndef BRINK_ANALYSIS_ACCURACY_H
#define BRINK_ANALYSIS_ACCURACY_H

#include "study/study.h"

/* The share of `count` draws of the inputs that the classifier labels as the Q of `judge` does. */
brink_status brink_accuracy(const brink_study *study, brink_study *judge, size_t count,
                            double *share);

#endif
