#include <brink/numeric/random.h>
#include <brink/numeric/sobol.h>

#include <stdlib.h>

/* As many bits as leave the middle of each cell exact in a double. */
enum { BITS = 52 };

/* From the second dimension on: the degree s, the inner coefficients a, then m_1 .. m_s. */
static const uint16_t joe_kuo[] = {
#include "sobol_directions.inc"
};

struct brink_sobol {
  size_t dim;
  uint64_t word[]; /* the shift of each dimension, then for each bit its direction numbers */
};

static void unscrambled(const uint16_t *entry, uint64_t direction[BITS]) {
  int degree = entry ? entry[0] : BITS;
  for (int bit = 0; bit < BITS; bit++) {
    if (bit < degree) {
      direction[bit] = (uint64_t)(entry ? entry[2 + bit] : 1) << (BITS - 1 - bit);
      continue;
    }
    direction[bit] = direction[bit - degree] ^ direction[bit - degree] >> degree;
    for (int back = 1; back < degree; back++)
      if (entry[1] >> (degree - 1 - back) & 1)
        direction[bit] ^= direction[bit - back];
  }
}

/* Multiplies by a random unit triangular matrix: each digit adds to random later ones. */
static void scramble(brink_rng *rng, uint64_t direction[BITS]) {
  uint64_t column[BITS];
  for (int bit = 0; bit < BITS; bit++) {
    uint64_t digit = (uint64_t)1 << bit;
    column[bit] = digit | (brink_random_bits(rng) & (digit - 1));
  }
  for (int bit = 0; bit < BITS; bit++) {
    uint64_t mixed = 0;
    for (uint64_t left = direction[bit]; left; left &= left - 1)
      mixed ^= column[__builtin_ctzll(left)];
    direction[bit] = mixed;
  }
}

brink_sobol *brink_sobol_new(size_t dim, brink_rng *rng) {
  if (dim > BRINK_SOBOL_DIMENSIONS)
    return NULL;
  brink_sobol *sobol = malloc(sizeof *sobol + (BITS + 1) * dim * sizeof(uint64_t));
  if (!sobol)
    return NULL;
  sobol->dim = dim;
  const uint16_t *entry = NULL;
  for (size_t k = 0; k < dim; k++) {
    uint64_t direction[BITS];
    unscrambled(entry, direction);
    entry = entry ? entry + 2 + entry[0] : joe_kuo;
    if (rng)
      scramble(rng, direction);
    sobol->word[k] = rng ? brink_random_bits(rng) >> (64 - BITS) : 0;
    for (size_t bit = 0; bit < BITS; bit++)
      sobol->word[(bit + 1) * dim + k] = direction[bit];
  }
  return sobol;
}

void brink_sobol_points(const brink_sobol *sobol, uint64_t first, size_t count, double *x) {
  size_t dim = sobol->dim;
  const uint64_t *direction = sobol->word + dim;
  uint64_t point[BRINK_SOBOL_DIMENSIONS];
  for (size_t k = 0; k < dim; k++) {
    point[k] = sobol->word[k];
    for (uint64_t gray = first ^ first >> 1; gray; gray &= gray - 1)
      point[k] ^= direction[(size_t)__builtin_ctzll(gray) * dim + k];
  }
  for (size_t i = 0; i < count; i++) {
    const uint64_t *change = direction + (size_t)__builtin_ctzll(first + i + 1) * dim;
    for (size_t k = 0; k < dim; k++) {
      x[i * dim + k] = ((double)(int64_t)point[k] + 0.5) / (double)((int64_t)1 << BITS);
      point[k] ^= change[k];
    }
  }
}
