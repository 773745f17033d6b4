#include "criterion/common/qsi/sample.h"

#include <brink/numeric/chance.h>
#include <brink/numeric/random.h>

#include <math.h>

enum { WEIGHTED_ALLOWANCE = 4096 };

/* A whole allowance A puts the set's edge at a probability of (A + 1/2) / count. It is rounded at
 * random, so that from sample to sample the edge is at alpha on average. */
static int whole_allowance(double alpha, double count, brink_rng *rng) {
  double rounded = floor(alpha * count - 0.5 + brink_random_uniform(rng));
  return (int)fmax(0, fmin(rounded, count - 1));
}

static void set_units(sample *sample, double alpha, size_t count, brink_rng *rng) {
  bool equal = true;
  for (size_t j = 0; j < count; j++)
    equal = equal && sample->weight[j] == sample->weight[0];
  int allowance = equal ? whole_allowance(alpha, (double)count, rng) : WEIGHTED_ALLOWANCE;
  for (size_t j = 0; j < count; j++)
    sample->units[j] =
        (int16_t)(equal ? 1 : fmin(round(sample->weight[j] / alpha * allowance), allowance + 1));
  sample->allowance = allowance;
}

sample sample_draw(const brink_space *space, double alpha, size_t count, brink_rng *rng,
                   arena *memory) {
  sample sample = {.x = TAKE(memory, count * space->dim, double)};
  sample.weight = TAKE(memory, count, double);
  sample.units = TAKE(memory, count, int16_t);
  if (!memory->failed && brink_scenarios(space, alpha, rng, count, sample.x, sample.weight))
    set_units(&sample, alpha, count, rng);
  else
    memory->failed = true;
  return sample;
}
