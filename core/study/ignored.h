/* The study's options that its method has no use for. */
#ifndef BRINK_STUDY_IGNORED_H
#define BRINK_STUDY_IGNORED_H

#include "study/study.h"

/* Call it once the parts are made, while the plan still has its old runs. */
void brink_warn_of_ignored(const brink_study *study);

#endif
