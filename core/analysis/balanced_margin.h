/* A surrogate's margin with its failure modes on one scale.
 *
 * Subset simulation follows the margin, so it loses a mode that is steeper than the others: that
 * mode shows only near its own boundary. The balanced margin has the same sign, but is about the
 * distance to the nearest mode. With one mode it is a multiple of the margin. */
#ifndef BRINK_ANALYSIS_BALANCED_MARGIN_H
#define BRINK_ANALYSIS_BALANCED_MARGIN_H

#include <brink/numeric/rare.h>

enum { BRINK_MOST_MODES = 32 };

typedef struct brink_balanced_margin {
  brink_limit_state limit; /* the result; it gives no gradients */
  brink_limit_state original;
  const brink_host *host;
  /* Each mode's design point in standard normal space, and the margin's slope there. */
  size_t modes;
  double *direction; /* modes x dim, of length 1 */
  double distance[BRINK_MOST_MODES], slope[BRINK_MOST_MODES];
} brink_balanced_margin;

/* Finds the modes of a surrogate's limit state, which must give gradients. `balanced` must not move
 * afterwards; clear it even if this fails. */
brink_status brink_balance_margin(const brink_host *host, const brink_limit_state *original,
                                  brink_balanced_margin *balanced);
void brink_balanced_margin_clear(brink_balanced_margin *balanced);

/* As brink_subset_run, on the balanced margin of such a limit state. */
brink_status brink_balanced_subset_run(const brink_host *host, const brink_limit_state *original,
                                       brink_rng *rng, brink_subset *run);

#endif
