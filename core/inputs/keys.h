/* The parameters that users give an input. Private to this folder. */
#ifndef BRINK_INPUTS_KEYS_H
#define BRINK_INPUTS_KEYS_H

#include "inputs/distributions.h"

/* Checks the values, and that the keys are one of the entry's forms with any optional ones. */
brink_status brink_check_keys(const brink_distribution *entry, const brink_input *input);
/* Its parts. */
brink_status brink_check_known(const brink_distribution *entry, const char *key);
brink_status brink_check_value(const brink_distribution *entry, const char *key, double value);
brink_status brink_check_form(const brink_distribution *entry, const brink_input *input);

/* A parameter's value, or NaN if it was not given. A cov counts as the sd that it implies. */
double brink_key(const brink_input *input, const char *key);
double brink_key_or(const brink_input *input, const char *key, double otherwise);

#endif
