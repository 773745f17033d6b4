/* Reading the values of options from text. Each reader moves `*at` past what it has read. */
#ifndef BRINK_REGISTRY_VALUE_H
#define BRINK_REGISTRY_VALUE_H

#include <brink/plugin.h>

/* Skips spaces, then `mark` if it comes next. */
bool brink_read_mark(const char **at, char mark);
/* A bare word, or a text in double quotes with \" and \\ inside. The caller frees it. */
brink_status brink_read_word(const char **at, char **word);
/* A real, integer, flag or choice of this option, within its range. */
brink_status brink_read_scalar(const char **at, const brink_option *option, double *number);
/* Such values between commas, up to `]` or the end. The caller frees `*list`, even on failure. */
brink_status brink_read_scalars(const char **at, const brink_option *option, double **list,
                                size_t *count);

/* The word of a choice: it is `*length` bytes long and not terminated. NULL past the last. */
const char *brink_choice_word(const brink_option *option, size_t index, int *length);

#endif
