/* A criterion that chooses nothing, and reports how far the members of brink.posterior/1 disagree
 * at the points of a grid, in their standard deviations. It takes two inputs. */
#include <math.h>
#include <stdlib.h>

#include <brink/criterion.h>
#include <brink/posterior.h>

enum { SIDE = 6, POINTS = SIDE * SIDE, PATHS = 20000 };

typedef struct state {
  double x[2 * POINTS], mean[POINTS], variance[POINTS], covariance[POINTS * POINTS];
  double draws[POINTS * PATHS];
} state;

static double misfit(const state *s, size_t i, size_t j) {
  double product = 0, scale = sqrt(s->variance[i] * s->variance[j]);
  for (size_t path = 0; path < PATHS; path++)
    product +=
        (s->draws[i * PATHS + path] - s->mean[i]) * (s->draws[j * PATHS + path] - s->mean[j]);
  double given = s->covariance[i * POINTS + j];
  return (fabs(product / PATHS - given) + (i == j ? fabs(given - s->variance[i]) : 0)) / scale;
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  (void)x;
  state *s = self->state;
  const brink_part *classifier = step->classifier;
  const brink_posterior *posterior = brink_extension(classifier, BRINK_POSTERIOR);
  brink_rng rng = self->host->stream(self->host, "paths", 0);
  for (size_t i = 0; i < POINTS; i++) {
    size_t row = i / SIDE;
    s->x[2 * i] = 0.7 * (double)row - 1.9;
    s->x[2 * i + 1] = 0.7 * (double)(i % SIDE) - 1.9;
  }
  BRINK_TRY(posterior->predict(classifier, 0, POINTS, s->x, s->mean, s->variance));
  BRINK_TRY(posterior->covariance(classifier, 0, POINTS, s->x, POINTS, s->x, s->covariance));
  BRINK_TRY(posterior->paths(classifier, 0, POINTS, s->x, PATHS, &rng, s->draws));
  double most = 0;
  for (size_t i = 0; i < POINTS; i++)
    for (size_t j = 0; j <= i; j++)
      most = fmax(most, misfit(s, i, j));
  self->host->detail(self->host, "reader_misfit", most);
  self->host->detail(self->host, "reader_outputs", (double)posterior->event(classifier)->outputs);
  advice->converged = true;
  return BRINK_OK;
}

static const brink_criterion methods = {sizeof methods, .choose = choose};

const brink_plugin brink_entry = {BRINK_PLUGIN_HEAD,          .kind = "criterion",
                                  .name = "posterior_reader", .summary = "Checks a posterior",
                                  .needs = BRINK_POSTERIOR,   .state_size = sizeof(state),
                                  .methods = &methods};
