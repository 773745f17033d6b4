#include "posterior/mixture.h"

#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_sort_double.h>

#include <brink/numeric/kmeans.h>
#include <brink/numeric/random.h>
#include <brink/numeric/simd.h>

#include "posterior/design_points.h"

enum { MOST_CLUSTERS = 10, MOST_RUNS = 6, FEW_DIMENSIONS = 12, BLOCK = 64 };

brink_status mixture_init(const event_posterior *b, mixture *m) {
  *m = (mixture){.dim = b->dim, .centre = malloc(2 * MIXTURE_ROOM * b->dim * sizeof(double))};
  if (!m->centre)
    return brink_no_memory(b->host);
  m->sd = m->centre + MIXTURE_ROOM * b->dim;
  return find_design_points(b, &m->design_points);
}

void mixture_clear(mixture *m) {
  free(m->centre);
  particles_clear(&m->design_points);
  *m = (mixture){0};
}

/* Adds a round component at the origin, and gives the offset of its row. */
static size_t add(mixture *m, double share, double sd) {
  size_t row = m->count * m->dim;
  m->share[m->count++] = share;
  for (size_t k = 0; k < m->dim; k++) {
    m->centre[row + k] = 0;
    m->sd[row + k] = sd;
  }
  return row;
}

/* In many dimensions a wider law would give nothing but points of no weight. */
static void add_wide(mixture *m, double share) {
  static const double excess[] = {0, 0.7, 1.6, 3};
  for (size_t i = 0; i < 4; i++)
    add(m, share / 4, 1 + excess[i] * fmin(1, sqrt(3 / (double)m->dim)));
}

/* The root gives the lesser modes more than their share, and many of those are left out. */
static void add_design_points(mixture *m, double share) {
  const particles *points = &m->design_points;
  size_t count = points->count < MOST_DESIGN_POINTS ? points->count : MOST_DESIGN_POINTS;
  size_t likeliest[MOST_DESIGN_POINTS];
  double total = 0;
  if (count)
    gsl_sort_largest_index(likeliest, count, points->weight, 1, points->count);
  for (size_t i = 0; i < count; i++)
    total += sqrt(points->weight[likeliest[i]]);
  for (size_t i = 0; i < count; i++) {
    size_t row = add(m, share * sqrt(points->weight[likeliest[i]]) / total, 1);
    memcpy(m->centre + row, points->z + likeliest[i] * m->dim, m->dim * sizeof(double));
  }
}

void mixture_widen(const event_posterior *b, mixture *m) {
  const brink_space *space = b->host->space;
  m->count = 0;
  add_wide(m, 1);
  add_design_points(m, 1);
  for (size_t i = b->data->count, found = 0; i-- > 0 && found < MOST_RUNS;)
    if (posterior_run_inside(b, i)) {
      size_t row = add(m, 0.04, found++ % 2 ? 0.1 : 0.6);
      space->to_normal(space, 1, b->data->x + i * m->dim, m->centre + row);
      for (size_t k = 0; k < m->dim; k++)
        m->centre[row + k] = fmax(-9, fmin(m->centre[row + k], 9));
    }
}

/* Systematic resampling of both sets by the probability that they give the event. No point counts
 * for more than `cap`, lest one lucky draw take the whole mixture. */
static void resample(const particles *const *sets, size_t dim, size_t count, brink_rng *rng,
                     double *z) {
  double cap = 0, total = 0;
  for (size_t s = 0; s < 2 && sets[s]; s++)
    cap = fmax(cap, particles_masses(sets[s]).expected / 30);
  for (size_t s = 0; s < 2 && sets[s]; s++)
    for (size_t i = 0; i < sets[s]->count; i++)
      total += fmin(sets[s]->weight[i] * sets[s]->chance[i], cap);
  double due = brink_random_uniform(rng);
  size_t taken = 0;
  for (size_t s = 0; s < 2 && sets[s]; s++)
    for (size_t i = 0; i < sets[s]->count; i++) {
      due += fmin(sets[s]->weight[i] * sets[s]->chance[i], cap) / total * (double)count;
      for (; taken < count && due >= (double)taken + 1; taken++)
        memcpy(z + taken * dim, sets[s]->z + i * dim, dim * sizeof *z);
    }
}

/* A cluster gives two components: one of its own size, and one no narrower than the inputs' law,
 * which keeps the weights bounded. Variances are drawn towards their mean, as far as the cluster
 * has few points for its dimension, and in many dimensions offsets that may be chance towards 0. */
static void add_cluster(mixture *m, const double *centre, double *variance, double share,
                        double effective) {
  double dim = (double)m->dim, mean = 0;
  for (size_t k = 0; k < m->dim; k++)
    mean += variance[k] / dim;
  size_t tight = add(m, share, 1), broad = add(m, share, 1);
  for (size_t k = 0; k < m->dim; k++) {
    double pooled = (effective * variance[k] + (dim - 1) * mean) / (effective + dim - 1);
    double chance = m->dim > FEW_DIMENSIONS ? 2 * pooled / effective : 0;
    double kept = fmax(0, 1 - chance / (centre[k] * centre[k] + 1e-300));
    m->centre[tight + k] = m->centre[broad + k] = kept * centre[k];
    m->sd[tight + k] = mean > 0 ? sqrt(pooled * (1 + 1.5 / dim) + 1e-4 * mean) + 1e-9 : 0.3;
    m->sd[broad + k] = sqrt(fmax(pooled, 1));
  }
}

static void add_clusters(mixture *m, size_t count, const double *z, const size_t *cluster,
                         size_t clusters, const double *centre, double effective,
                         double *variance) {
  size_t dim = m->dim;
  double size[MOST_CLUSTERS] = {0}, total = 0;
  for (size_t i = 0; i < count; i++)
    size[cluster[i]]++;
  for (size_t i = 0; i < count; i++)
    for (size_t k = 0, row = cluster[i] * dim; k < dim; k++) {
      double offset = z[i * dim + k] - centre[row + k];
      variance[row + k] += offset * offset / size[cluster[i]];
    }
  m->count = 0;
  for (size_t c = 0; c < clusters; c++) {
    double part = size[c] / (double)count, share = pow(part, 0.75);
    add_cluster(m, centre + c * dim, variance + c * dim, share, fmax(part * effective, 1));
    total += 2 * share;
  }
  add_wide(m, 0.15 * total);
  add_design_points(m, 0.7 * total);
}

brink_status mixture_fit(const event_posterior *b, mixture *m, const particles *first,
                         const particles *second, double effective, brink_rng *rng) {
  size_t dim = b->dim, count = dim <= FEW_DIMENSIONS ? 256 : 1024;
  effective = fmin(effective, (double)count);
  size_t wanted = (size_t)fmax(1, fmin(6 * effective / (double)(dim * dim + 2), MOST_CLUSTERS));
  double *z = calloc((count + 2 * MOST_CLUSTERS) * dim, sizeof *z);
  size_t *cluster = malloc(count * sizeof *cluster), clusters = 0;
  if (z && cluster) {
    double *centre = z + count * dim;
    resample((const particles *[]){first, second}, dim, count, rng, z);
    clusters = brink_kmeans(count, dim, z, wanted, rng, centre, cluster);
    if (clusters)
      add_clusters(m, count, z, cluster, clusters, centre, effective, centre + MOST_CLUSTERS * dim);
  }
  free(z);
  free(cluster);
  return clusters ? BRINK_OK : brink_no_memory(b->host);
}

/* Writes the mixture's density over the standard normal one, for a transposed block of points. */
BRINK_VECTORISED static void density_ratio(const mixture *m, const double *log_factor,
                                           const double *precision, const double *restrict z,
                                           double *restrict ratio) {
  double half_norm[BLOCK] = {0};
  for (size_t k = 0; k < m->dim; k++) {
#pragma omp simd
    for (size_t j = 0; j < BLOCK; j++)
      half_norm[j] += z[k * BLOCK + j] * z[k * BLOCK + j] / 2;
  }
  memset(ratio, 0, BLOCK * sizeof *ratio);
  for (size_t c = 0; c < m->count; c++) {
    double exponent[BLOCK];
    memcpy(exponent, half_norm, sizeof exponent);
    for (size_t k = 0; k < m->dim; k++) {
      double centre = m->centre[c * m->dim + k], half = precision[c * m->dim + k] / 2;
#pragma omp simd
      for (size_t j = 0; j < BLOCK; j++)
        exponent[j] -= half * (z[k * BLOCK + j] - centre) * (z[k * BLOCK + j] - centre);
    }
#pragma omp simd
    for (size_t j = 0; j < BLOCK; j++) {
      double power = exponent[j] + log_factor[c];
      power = power < 200 ? power : 200;
      exponent[j] = power > -200 ? power : -200;
    }
#pragma omp simd
    for (size_t j = 0; j < BLOCK; j++)
      ratio[j] += exp(exponent[j]);
  }
}

/* Each component gets its share of the points to within one, and they are weighted as if drawn from
 * the whole mixture (Owen and Zhou, "Safe and effective importance sampling"). */
static void place(const mixture *m, double total, brink_rng *rng, particles *set) {
  brink_random_normals(rng, set->count * m->dim, set->z);
  double due = brink_random_uniform(rng);
  for (size_t c = 0, i = 0; c < m->count; c++) {
    due += m->share[c] / total * (double)set->count;
    const double *centre = m->centre + c * m->dim, *sd = m->sd + c * m->dim;
    for (; i < set->count && (due >= (double)i + 1 || c + 1 == m->count); i++)
      for (size_t k = 0; k < m->dim; k++)
        set->z[i * m->dim + k] = centre[k] + sd[k] * set->z[i * m->dim + k];
  }
}

brink_status mixture_draw(const event_posterior *b, const mixture *m, brink_rng *rng,
                          particles *set) {
  size_t dim = m->dim;
  double *block = calloc((BLOCK + m->count) * dim, sizeof *block);
  if (!block)
    return brink_no_memory(b->host);
  double *precision = block + BLOCK * dim, log_factor[MIXTURE_ROOM], total = 0;
  for (size_t c = 0; c < m->count; c++)
    total += m->share[c];
  for (size_t c = 0; c < m->count; c++) {
    log_factor[c] = log(m->share[c] / total);
    for (size_t at = c * dim; at < (c + 1) * dim; at++) {
      log_factor[c] -= log(m->sd[at]);
      precision[at] = 1 / (m->sd[at] * m->sd[at]);
    }
  }
  place(m, total, rng, set);
  for (size_t first = 0; first < set->count; first += BLOCK) {
    size_t count = set->count - first < BLOCK ? set->count - first : BLOCK;
    double ratio[BLOCK];
    for (size_t j = 0; j < count; j++)
      for (size_t k = 0; k < dim; k++)
        block[k * BLOCK + j] = set->z[(first + j) * dim + k];
    density_ratio(m, log_factor, precision, block, ratio);
    for (size_t j = 0; j < count; j++)
      set->weight[first + j] = 1 / (ratio[j] * (double)set->count);
  }
  free(block);
  return BRINK_OK;
}
