/* Inputs from texts such as "E = lognormal(mean = 2e7, sd = 5e6)". */
#ifndef BRINK_API_INPUT_TEXT_H
#define BRINK_API_INPUT_TEXT_H

#include "inputs/inputs.h"

/* As brink_inputs_new. */
brink_status brink_inputs_from_text(size_t count, const char *const *texts,
                                    const double *correlation, brink_inputs **inputs);

#endif
