/* The hard margin. Points that crowd the boundary from both sides cost libsvm's pairwise steps
 * millions of iterations, so this is the active-set method of Lawson and Hanson on the dual,
 *
 *     minimise a'Qa / 2 - sum(a) over a >= 0, with Q_ij = y_i y_j (K_ij + 1) + [i = j] / cost.
 *
 * The 1 stands for the offset, and 1 / cost keeps Q definite. Below, w_i = y_i a_i. */
#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/distance.h>

#include "classifier/svm/machine.h"

enum { MOST_VECTORS = 1024, MOST_NUMBERS = 1 << 26, RUNGS = 16 };
static const double slack = 1e-3;
/* Doubling gamma divides a plane's norm by 2 and a quadric's by 4. A larger gain shows that the
 * smoother kernel had to strain, and a strained fit invents boundaries between the runs. */
static const double least_gain = 5;

typedef struct solver {
  size_t count, dim, room;
  const double *x, *label;
  double gamma, cost;
  size_t size;    /* of the active set */
  size_t *row;    /* its runs */
  double *column; /* size x count: their K + 1 against every run */
  double *factor; /* size x size in rows of `room`: the lower Cholesky factor of their own block */
  double *weight, *target, *score;
} solver;

/* Sets row j of the factor from the rows above. Returns false if rounding has made it singular. */
static bool factor_row(solver *s, size_t j) {
  double *row = s->factor + j * s->room;
  const double *column = s->column + j * s->count;
  for (size_t i = 0; i < j; i++)
    row[i] = column[s->row[i]];
  cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, j, s->factor, s->room, row, 1);
  double pivot = column[s->row[j]] + 1 / s->cost - brink_dot(j, row, row);
  row[j] = sqrt(pivot);
  return pivot > 0;
}

static bool activate(solver *s, size_t run) {
  double *column = s->column + s->size * s->count;
  for (size_t i = 0; i < s->count; i++) {
    double squared = brink_squared_distance(s->dim, s->x + run * s->dim, s->x + i * s->dim);
    column[i] = 1 + exp(fmax(-600, -s->gamma * squared));
  }
  s->row[s->size] = run;
  s->weight[s->size] = 0;
  return factor_row(s, s->size++);
}

/* Without row j the factor has one entry too many in each later row, which rotations remove. */
static void deactivate(solver *s, size_t j) {
  size_t later = --s->size - j;
  memmove(s->row + j, s->row + j + 1, later * sizeof *s->row);
  memmove(s->weight + j, s->weight + j + 1, later * sizeof *s->weight);
  memmove(s->column + j * s->count, s->column + (j + 1) * s->count,
          later * s->count * sizeof *s->column);
  for (size_t i = j; i < s->size; i++)
    memcpy(s->factor + i * s->room, s->factor + (i + 1) * s->room, (i + 2) * sizeof *s->factor);
  for (size_t i = j; i < s->size; i++) {
    double *corner = s->factor + i * s->room + i;
    double length = hypot(corner[0], corner[1]);
    cblas_drot(s->size - i, corner, s->room, corner + 1, s->room, corner[0] / length,
               corner[1] / length);
  }
}

/* Moves towards the weights that put every active run on the margin, and drops each run whose
 * weight reaches 0 on the way. */
static void settle(solver *s) {
  for (;;) {
    for (size_t j = 0; j < s->size; j++)
      s->target[j] = s->label[s->row[j]];
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, s->size, s->factor, s->room,
                s->target, 1);
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, s->size, s->factor, s->room,
                s->target, 1);
    double share = 1;
    size_t blocking = s->size;
    for (size_t j = 0; j < s->size; j++)
      if (s->target[j] * s->label[s->row[j]] < 0 &&
          s->weight[j] / (s->weight[j] - s->target[j]) < share) {
        share = s->weight[j] / (s->weight[j] - s->target[j]);
        blocking = j;
      }
    for (size_t j = 0; j < s->size; j++)
      s->weight[j] += share * (s->target[j] - s->weight[j]);
    if (blocking == s->size)
      return;
    deactivate(s, blocking);
  }
}

/* The run that lies deepest in the margin, or `count` if none does. */
static size_t worst_run(solver *s) {
  memset(s->score, 0, s->count * sizeof *s->score);
  cblas_dgemv(CblasRowMajor, CblasTrans, s->size, s->count, 1, s->column, s->count, s->weight, 1, 1,
              s->score, 1);
  for (size_t j = 0; j < s->size; j++)
    s->score[s->row[j]] = s->label[s->row[j]];
  size_t worst = s->count;
  double least = 1 - slack;
  for (size_t i = 0; i < s->count; i++)
    if (s->label[i] * s->score[i] < least) {
      least = s->label[i] * s->score[i];
      worst = i;
    }
  return worst;
}

/* Gives the norm sum(a), which only grows from step to step; or infinity once it reaches `limit`.
 * A run lies a / cost inside the margin, so a norm below the cost means that all are labelled
 * rightly. */
static double solve(solver *s, double limit) {
  s->size = 0;
  for (size_t steps = 0; steps < 50 * s->room; steps++) {
    double norm = cblas_dasum(s->size, s->weight, 1);
    if (norm >= limit)
      break;
    size_t worst = worst_run(s);
    if (worst == s->count)
      return norm;
    if (s->size == s->room || !activate(s, worst))
      break;
    settle(s);
  }
  return INFINITY;
}

static bool adopt(const solver *s, machine *model) {
  if (!machine_resize(model, s->size, s->dim))
    return false;
  model->kernel = (kernel){.kind = KERNEL_RBF, .gamma = s->gamma};
  for (size_t j = 0; j < s->size; j++) {
    model->offset += model->weight[j] = s->weight[j];
    memcpy(model->vector + j * s->dim, s->x + s->row[j] * s->dim, s->dim * sizeof *s->x);
  }
  return true;
}

bool machine_separate(machine *model, double gamma, double cost, size_t count, size_t dim,
                      const double *x, const double *label, bool *separated) {
  size_t room = (size_t)fmin(fmin(MOST_VECTORS, (double)count), MOST_NUMBERS / (double)count);
  solver s = {.count = count, .dim = dim, .room = room, .x = x, .label = label, .cost = cost};
  s.row = malloc(room * sizeof *s.row);
  s.column = malloc((room * (count + room + 2) + count) * sizeof *s.column);
  bool done = s.row && s.column;
  *separated = false;
  if (done) {
    s.factor = s.column + room * count;
    s.weight = s.factor + room * room;
    s.target = s.weight + room;
    s.score = s.target + room;
  }
  double limit = cost;
  for (int rung = 0; done && rung < RUNGS; rung++) {
    s.gamma = ldexp(gamma, rung);
    double norm = solve(&s, limit);
    if (isinf(norm) && *separated)
      break;
    if (isfinite(norm)) {
      limit = norm / least_gain;
      done = *separated = adopt(&s, model);
    }
  }
  free(s.row);
  free(s.column);
  return done;
}
