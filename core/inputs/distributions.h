/* The table of distributions, from which come Lua's constructors, the checks of their parameters
 * and the manual's table. Each file in families/ holds its own entries, ended by {0}. */
#ifndef BRINK_INPUTS_DISTRIBUTIONS_H
#define BRINK_INPUTS_DISTRIBUTIONS_H

#include "inputs/law.h"

/* Room in an entry, which includes the NULL that ends each list. */
enum { BRINK_KEY_ROOM = 6, BRINK_FORM_ROOM = 6 };

typedef struct brink_distribution {
  const char *name;
  const brink_family *family; /* NULL for a constant */
  /* Sets the law's parameters, support and moments from keys that have passed the checks. */
  brink_status (*read)(const brink_input *input, brink_law *law);
  const char *forms[BRINK_FORM_ROOM][BRINK_KEY_ROOM]; /* the sets of keys that fix it */
  const char *optional[BRINK_KEY_ROOM];
  const char *positive[BRINK_KEY_ROOM]; /* besides sd and cov */
  bool never_truncated;                 /* it takes neither lower nor upper */
  const char *note;                     /* for the manual; may be NULL */
} brink_distribution;

/* NULL past the last. */
const brink_distribution *brink_distribution_at(size_t index);
brink_status brink_distribution_find(const char *name, const brink_distribution **entry);

/* Messages do not name the input. */
brink_status brink_law_read(const brink_input *input, brink_law *law);
/* Its first step, for keys that have passed the checks: the family, truncated, with the moments of
 * the whole. */
brink_status brink_law_read_family(const brink_distribution *entry, const brink_input *input,
                                   brink_law *law);

#endif
