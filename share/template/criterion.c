/* A criterion that is a learning function. The default method gives it candidates, batches, checks
 * and a stopping rule. To choose the points yourself, see brink/criterion.h. */
#include <math.h>

#include <brink/merit.h>

typedef struct state {
  brink_learning learning; /* must come first */
  double kappa;            /* an option: the host fills it in */
} state;

/* The candidate with the largest merit runs next. The boundary is at mean = 0. */
static double merit(const brink_part *self, double mean, double sd) {
  const state *s = self->state;
  return s->kappa * sd - fabs(mean);
}

BRINK_MERIT_METHODS(merit)

static const brink_option options[] = {{"kappa", BRINK_REAL, offsetof(state, kappa),
                                        .initial = "1.5", .range = "(0, inf)",
                                        .help = "The weight of exploration."},
                                       BRINK_LEARNING_OPTIONS,
                                       {0}};

const brink_plugin brink_entry = {
    BRINK_MERIT_PLUGIN,
    .name = "my_plugin",
    .summary = "The candidate whose band reaches farthest across the boundary",
    .options = options,
    .state_size = sizeof(state),
};
