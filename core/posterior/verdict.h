/* On which side of a target, alpha, the probability lies. */
#ifndef BRINK_POSTERIOR_VERDICT_H
#define BRINK_POSTERIOR_VERDICT_H

#include "posterior/interval.h"

typedef enum verdict { UNDECIDED, SAFE, UNSAFE } verdict;

/* By one look at a 95% interval. An alpha that is NaN leaves it undecided. */
verdict verdict_of(interval found, double alpha);

/* The runs in the event, or outside it. Those without a value count where on_error puts them. */
size_t runs_on_side(const brink_data *data, bool inside);
bool runs_on_both_sides(const brink_data *data);

/* For a study that looks after each of these runs, and so needs a wider interval. */
verdict early_verdict(const brink_data *data, interval found, double alpha);

/* The least probability of a failure mode that matters beside `p`; 0 if none could change the
 * verdict. A mode adds to the rarer side. */
double decisive_mode(double p, double alpha);

#endif
