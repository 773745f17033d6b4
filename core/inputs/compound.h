/* `absent` and `max_of`: laws that are made from another. Private to this folder. */
#ifndef BRINK_INPUTS_COMPOUND_H
#define BRINK_INPUTS_COMPOUND_H

#include "inputs/law.h"

/* Each replaces a finished law by one that owns it: 0 with this probability, and the largest of so
 * many draws. */
brink_status brink_law_absent(brink_law *law, double probability);
brink_status brink_law_max_of(brink_law *law, double draws);
/* The second again, as a law that borrows `draw` and keeps its moments. */
brink_status brink_law_largest(brink_law *law, brink_law *draw, double draws);

#endif
