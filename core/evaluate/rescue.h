/* Saves the runs of a study that has failed with no journal to hold them. */
#ifndef BRINK_EVALUATE_RESCUE_H
#define BRINK_EVALUATE_RESCUE_H

#include "evaluate/source/run_options.h"
#include "problem/problem.h"

/* Writes a new CSV file, here or else among temporary files, and adds its name to the message. */
void brink_rescue(const brink_problem *problem, const brink_runs *runs);

#endif
