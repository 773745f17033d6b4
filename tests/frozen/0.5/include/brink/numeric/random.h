/* Draws from a stream of the host (Blackman and Vigna, "Scrambled linear pseudorandom number
 * generators": xoshiro256++). A generator belongs to one thread at a time. */
#ifndef BRINK_NUMERIC_RANDOM_H
#define BRINK_NUMERIC_RANDOM_H

#include <brink/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

static inline uint64_t brink_random_bits(brink_rng *rng) {
  uint64_t *word = rng->word;
  uint64_t sum = word[0] + word[3];
  uint64_t bits = (sum << 23 | sum >> 41) + word[0];
  uint64_t shifted = word[1] << 17;
  word[2] ^= word[0];
  word[3] ^= word[1];
  word[1] ^= word[2];
  word[0] ^= word[3];
  word[2] ^= shifted;
  word[3] = word[3] << 45 | word[3] >> 19;
  return bits;
}

/* In the open interval (0, 1). */
static inline double brink_random_uniform(brink_rng *rng) {
  return ((double)(int64_t)(brink_random_bits(rng) >> 12) + 0.5) / 4503599627370496.0;
}

/* In 0 .. bound - 1. */
static inline size_t brink_random_below(brink_rng *rng, size_t bound) {
  return (size_t)(brink_random_uniform(rng) * (double)bound);
}

void brink_random_uniforms(brink_rng *rng, size_t count, double *out);

/* Standard normals. Vectorised: ask for many at once. */
void brink_random_normals(brink_rng *rng, size_t count, double *out);

/* Writes `count` working points, distributed as the inputs. */
void brink_random_points(brink_rng *rng, const brink_space *space, size_t count, double *x);

/* Writes 0 .. count - 1 in random order. */
void brink_random_order(brink_rng *rng, size_t count, size_t *order);

#ifdef __cplusplus
}
#endif
#endif
