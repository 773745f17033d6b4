#include <brink/numeric/random.h>
#include <brink/numeric/simd.h>

#include <string.h>

void brink_random_uniforms(brink_rng *rng, size_t count, double *out) {
  brink_rng local = *rng;
  for (size_t i = 0; i < count; i++)
    out[i] = brink_random_uniform(&local);
  *rng = local;
}

/* Box and Muller's transform of uniforms, in place: the first half gives radii, the second angles.
 * Sine and cosine have a loop each, or the compiler would join them in a scalar sincos. */
BRINK_VECTORISED static void box_muller(size_t half, double *restrict first,
                                        double *restrict second, double *restrict radius) {
  const double turn = 6.283185307179586;
#pragma omp simd
  for (size_t i = 0; i < half; i++) {
    radius[i] = sqrt(-2 * log(first[i]));
    first[i] = radius[i] * cos(turn * second[i]);
  }
#pragma omp simd
  for (size_t i = 0; i < half; i++)
    second[i] = radius[i] * sin(turn * second[i]);
}

void brink_random_normals(brink_rng *rng, size_t count, double *out) {
  enum { BLOCK = 512 };
  double block[BLOCK];
  double radius[BLOCK / 2];
  for (size_t done = 0; done < count; done += BLOCK) {
    size_t wanted = count - done < BLOCK ? count - done : BLOCK;
    size_t half = (wanted + 1) / 2;
    brink_random_uniforms(rng, half, block);
    brink_random_uniforms(rng, half, block + half);
    box_muller(half, block, block + half, radius);
    memcpy(out + done, block, wanted * sizeof *out);
  }
}

void brink_random_points(brink_rng *rng, const brink_space *space, size_t count, double *x) {
  if (!space->normal) {
    brink_random_uniforms(rng, count * space->dim, x);
    return;
  }
  brink_random_normals(rng, count * space->dim, x);
  for (size_t i = 0; space->design && i < count; i++)
    brink_random_uniforms(rng, space->design, x + i * space->dim);
}

void brink_random_order(brink_rng *rng, size_t count, size_t *order) {
  for (size_t i = 0; i < count; i++) {
    size_t other = brink_random_below(rng, i + 1);
    order[i] = other == i ? i : order[other];
    order[other] = i;
  }
}
