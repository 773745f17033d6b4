/* The choice of an equation of motion's multipliers and features. */
#ifndef PLUGINS_GP_IDENTIFY_H
#define PLUGINS_GP_IDENTIFY_H

#include "classifier/gp/field/regression.h"

/* Fits a zeroed `best` in the form of `last`, which may be zeroed, and with `seek` goes on to
 * better forms. Returns false without memory; clear the fit even then. */
bool gp_identify(gp_regression *best, const gp_histories *runs, const gp_regression *last,
                 bool seek);

#endif
