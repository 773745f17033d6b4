/* The point most likely to be misclassified: the least U = |margin| / sd. */
#include <math.h>

#include <brink/merit.h>

static double merit(const brink_part *self, double mean, double sd) {
  (void)self;
  return -fabs(mean) / sd;
}

BRINK_MERIT_METHODS(merit)

static const brink_option options[] = {BRINK_LEARNING_OPTIONS, {0}};

const brink_plugin brink_entry = {
    BRINK_MERIT_PLUGIN,
    .name = "u",
    .summary = "Runs Q where the posterior is most likely to have the wrong side",
    .citation = "Echard, Gayton and Lemaire, \"AK-MCS: an active learning reliability method "
                "combining Kriging and Monte Carlo simulation\"",
    .options = options,
    .state_size = sizeof(brink_learning),
};
