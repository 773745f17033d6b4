/* Mehrotra's predictor-corrector method on the primal problem. With a_i = label_i (x_i, 1) and
 * v = (normal, offset), the constraints are a_i . v + loss_i - 1 = slack_i, with slack and loss not
 * negative. Their multipliers alpha and nu add up to the cost. */
#include <brink/numeric/distance.h>
#include <brink/numeric/linear_svm.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "numeric/select.h"

enum { MOST_STEPS = 100 };
static const double relative_gap = 1e-10;

typedef struct variables {
  double slack, loss, alpha, nu;
  double d_slack, d_loss, d_alpha;
  double over_alpha, over_nu, weight;
} variables;

typedef struct solver {
  size_t count, width; /* the width of a_i and v */
  double cost;
  variables *point;
  double *a, *v, *d_v, *factor;
} solver;

/* Factors diag(1, ..., 1, 0) + sum weight_i a_i a_i' as L L', and keeps 1 / L_kk on the diagonal. A
 * pivot lost to rounding freezes its variable. */
static void factorise(solver *s) {
  size_t width = s->width;
  double *l = s->factor;
  memset(l, 0, width * width * sizeof *l);
  for (size_t i = 0; i < s->count; i++) {
    variables *p = &s->point[i];
    const double *a = s->a + i * width;
    p->over_alpha = 1 / p->alpha;
    p->over_nu = 1 / p->nu;
    p->weight = 1 / (p->slack * p->over_alpha + p->loss * p->over_nu);
    for (size_t j = 0; j < width; j++) {
      double scaled = p->weight * a[j];
      for (size_t k = 0; k <= j; k++)
        l[j * width + k] += scaled * a[k];
    }
  }
  for (size_t j = 0; j < width; j++) {
    double *row = l + j * width;
    for (size_t k = 0; k < j; k++)
      row[k] = (row[k] - brink_dot(k, row, l + k * width)) * l[k * width + k];
    double diagonal = row[j] + (j + 1 < width);
    double pivot = diagonal - brink_dot(j, row, row);
    row[j] = pivot > 1e-15 * diagonal ? 1 / sqrt(pivot) : 0;
  }
}

static void substitute(size_t width, const double *l, double *v) {
  for (size_t j = 0; j < width; j++)
    v[j] = (v[j] - brink_dot(j, l + j * width, v)) * l[j * width + j];
  for (size_t j = width; j-- > 0;) {
    v[j] *= l[j * width + j];
    for (size_t k = 0; k < j; k++)
      v[k] -= l[j * width + k] * v[j];
  }
}

static double larger(double a, double b) {
  return a > b ? a : b;
}

/* Newton's direction towards slack alpha = loss nu = target, with `second` times the last
 * direction's second-order terms. Returns the reciprocal of the longest feasible step. */
static double find_direction(solver *s, double target, double second) {
  size_t width = s->width;
  for (size_t k = 0; k < width; k++)
    s->d_v[k] = k + 1 < width ? -s->v[k] : 0;
  for (size_t i = 0; i < s->count; i++) {
    variables *p = &s->point[i];
    p->d_slack = (target - second * p->d_slack * p->d_alpha) * p->over_alpha - p->slack;
    p->d_loss = (target + second * p->d_loss * p->d_alpha) * p->over_nu - p->loss;
    double pull = p->alpha + p->weight * (p->d_slack - p->d_loss);
    for (size_t k = 0; k < width; k++)
      s->d_v[k] += pull * s->a[i * width + k];
  }
  substitute(width, s->factor, s->d_v);
  double shrink = 0;
  for (size_t i = 0; i < s->count; i++) {
    variables *p = &s->point[i];
    p->d_alpha = p->weight * (p->d_slack - p->d_loss - brink_dot(width, s->a + i * width, s->d_v));
    double of_alpha = p->d_alpha * p->over_alpha;
    double of_nu = p->d_alpha * p->over_nu;
    p->d_slack -= p->slack * of_alpha;
    p->d_loss += p->loss * of_nu;
    shrink = larger(shrink, larger(larger(-of_alpha, of_nu),
                                   larger(-p->d_slack / p->slack, -p->d_loss / p->loss)));
  }
  return shrink;
}

static double gap_after(const solver *s, double step) {
  double gap = 0;
  for (const variables *p = s->point; p < s->point + s->count; p++)
    gap += (p->slack + step * p->d_slack) * (p->alpha + step * p->d_alpha) +
           (p->loss + step * p->d_loss) * (p->nu - step * p->d_alpha);
  return gap;
}

/* Returns the new objective. */
static double advance(solver *s, double step) {
  double losses = 0;
  for (variables *p = s->point; p < s->point + s->count; p++) {
    p->slack += step * p->d_slack;
    p->loss += step * p->d_loss;
    p->alpha += step * p->d_alpha;
    p->nu -= step * p->d_alpha;
    losses += p->loss;
  }
  for (size_t k = 0; k < s->width; k++)
    s->v[k] += step * s->d_v[k];
  return brink_dot(s->width - 1, s->v, s->v) / 2 + s->cost * losses;
}

static void solve(solver *s) {
  for (size_t i = 0; i < s->count; i++)
    s->point[i] = (variables){.slack = 1, .loss = 2, .alpha = s->cost / 2, .nu = s->cost / 2};
  double gap = gap_after(s, 0);
  for (int steps = 0; steps < MOST_STEPS; steps++) {
    factorise(s);
    double ratio = gap_after(s, 1 / larger(1, find_direction(s, 0, 0))) / gap;
    /* The corrector can cycle, so late steps are plain and keep nearer to the central path. */
    bool late = steps >= MOST_STEPS / 4;
    double centring = late ? 0.2 : ratio * ratio * ratio;
    double shrink = find_direction(s, centring * gap / (2 * (double)s->count), !late);
    double step = 1 / larger(1, shrink / (late ? 0.9 : 0.995));
    gap = gap_after(s, step);
    if (!isfinite(gap) || gap <= relative_gap * advance(s, step))
      return;
  }
}

/* Turns `count` rows into an orthonormal basis of their span (padded with zero rows), and writes
 * their coordinates in it to the rows of `a`, which start zeroed. */
static void span(size_t count, size_t dim, double *basis, size_t width, double *a) {
  for (size_t i = 0; i < count; i++) {
    double *row = basis + i * dim;
    double before = sqrt(brink_dot(dim, row, row));
    for (size_t j = 0; j < i; j++) {
      double along = a[i * width + j] = brink_dot(dim, row, basis + j * dim);
      for (size_t k = 0; k < dim; k++)
        row[k] -= along * basis[j * dim + k];
    }
    double length = a[i * width + i] = sqrt(brink_dot(dim, row, row));
    for (size_t k = 0; k < dim; k++)
      row[k] = length > 1e-8 * before ? row[k] / length : 0;
  }
}

static void centre(size_t count, size_t dim, const double *x, size_t stride, double *centred) {
  for (size_t k = 0; k < dim; k++) {
    double mean = 0;
    for (size_t i = 0; i < count; i++)
      mean += x[i * dim + k];
    mean /= (double)count;
    for (size_t i = 0; i < count; i++)
      centred[i * stride + k] = x[i * dim + k] - mean;
  }
}

brink_status brink_linear_svm(size_t count, size_t dim, const double *x, const double *label,
                              double cost, double *normal, double *offset) {
  memset(normal, 0, dim * sizeof *normal);
  size_t same = 0;
  while (same < count && label[same] == label[0])
    same++;
  *offset = count ? label[0] : 0;
  if (same == count)
    return BRINK_OK;

  /* The normal lies in the span of the points, which may have fewer dimensions. */
  bool reduced = dim > count;
  size_t width = (reduced ? count : dim) + 1;
  size_t numbers = (count + width + 2) * width + (reduced ? count * dim : 0);
  variables *point = calloc(1, count * sizeof *point + numbers * sizeof(double));
  if (!point)
    return BRINK_NO_MEMORY;
  solver s = {.count = count, .width = width, .cost = cost, .point = point};
  s.a = (double *)(point + count);
  s.v = s.a + count * width;
  s.d_v = s.v + width;
  s.factor = s.d_v + width;
  double *basis = s.factor + width * width;
  centre(count, dim, x, reduced ? dim : width, reduced ? basis : s.a);
  if (reduced)
    span(count, dim, basis, width, s.a);
  for (size_t i = 0; i < count; i++)
    for (size_t k = 0; k < width; k++)
      s.a[i * width + k] = label[i] * (k + 1 < width ? s.a[i * width + k] : 1);

  solve(&s);

  for (size_t k = 0; k < dim; k++) {
    normal[k] = reduced ? 0 : s.v[k];
    for (size_t j = 0; reduced && j < count; j++)
      normal[k] += s.v[j] * basis[j * dim + k];
  }
  double *height = s.a;
  for (size_t i = 0; i < count; i++)
    height[i] = brink_dot(dim, normal, x + i * dim);
  *offset = brink_linear_svm_offset(count, height, label);
  free(point);
  return BRINK_OK;
}

/* The loss has a kink at each label_i - height_i, where its slope rises by 1 from minus the number
 * of positive points. So it is least between that many kinks and the next. */
double brink_linear_svm_offset(size_t count, double *height, const double *label) {
  double *kink = height;
  size_t positive = 0;
  for (size_t i = 0; i < count; i++) {
    kink[i] = label[i] - height[i];
    positive += label[i] > 0;
  }
  brink_select(count, kink, NULL, positive < count ? positive : count - 1);
  if (positive == 0 || positive == count)
    return kink[positive ? count - 1 : 0];
  double below = kink[0];
  for (size_t i = 1; i < positive; i++)
    below = larger(below, kink[i]);
  return (below + kink[positive]) / 2;
}
