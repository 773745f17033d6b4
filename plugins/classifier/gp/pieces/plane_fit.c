/* Each chosen term is taken out of the other columns and of the values (modified Gram-Schmidt). The
 * products are over the fitted rows alone, so the other rows end with their errors. */
#include "classifier/gp/pieces/plane_fit.h"

#include <math.h>
#include <string.h>

#include <cblas.h>

#include <brink/numeric/distance.h>

/* Fewer degrees of freedom are fitted exactly by chance too often. */
enum { LEAST_FREEDOM = 3 };
/* A fit is taken to be no better than this. */
static const double LEAST_VARIANCE = 1e-8;
/* Minus the log prior chance that a square of a chosen input is the next term. */
static const double SQUARE_COST = 2.5;

typedef struct selection {
  gp_plane_fit *fit;
  size_t inputs, input[GP_PLANE_INPUTS]; /* the candidates, by falling size in the normal */
  bool used[GP_PLANE_COLUMNS];           /* the inputs, and then their squares */
  double *residual, *leverage, *column;
} selection;

static void rank_inputs(selection *s) {
  const double *normal = s->fit->normal;
  for (size_t k = 0; k < s->fit->dim; k++) {
    size_t place = s->inputs;
    s->inputs += s->inputs < GP_PLANE_INPUTS;
    for (; place > 0 && fabs(normal[k]) > fabs(normal[s->input[place - 1]]); place--)
      if (place < GP_PLANE_INPUTS)
        s->input[place] = s->input[place - 1];
    if (place < GP_PLANE_INPUTS)
      s->input[place] = k;
  }
}

static void remove_mean(const gp_plane_fit *fit, double *column) {
  double mean = 0;
  for (size_t i = 0; i < fit->fitted; i++)
    mean += column[i];
  for (size_t i = 0; i < fit->rows; i++)
    column[i] -= mean / (double)fit->fitted;
}

static void fill(selection *s) {
  const gp_plane_fit *fit = s->fit;
  for (size_t i = 0; i < fit->rows; i++) {
    s->residual[i] = fit->z[fit->run[i]];
    s->leverage[i] = 1 / (double)fit->fitted;
    for (size_t k = 0; k < s->inputs; k++) {
      double x = s->column[k * fit->rows + i] = fit->x[fit->run[i] * fit->dim + s->input[k]];
      s->column[(s->inputs + k) * fit->rows + i] = x * x;
    }
  }
  remove_mean(fit, s->residual);
  for (size_t c = 0; c < 2 * s->inputs; c++)
    remove_mean(fit, s->column + c * fit->rows);
}

static double variance_of(double squares, size_t freedom) {
  return fmax(squares / (double)freedom, LEAST_VARIANCE);
}

static double residual_cost(double squares, size_t freedom) {
  return (double)freedom * log(2 * M_PI * M_E * variance_of(squares, freedom)) / 2;
}

/* Gives the best next column, or their number if none is left, and what it costs to name it. */
static size_t next_term(const selection *s, size_t freedom, double *naming) {
  size_t fitted = s->fit->fitted, best = 2 * s->inputs, rank = 0;
  double squares = brink_dot(fitted, s->residual, s->residual), least = INFINITY;
  for (size_t c = 0; c < 2 * s->inputs; c++) {
    if (s->used[c] || (c >= s->inputs && !s->used[c - s->inputs]))
      continue;
    const double *column = s->column + c * s->fit->rows;
    double length = brink_dot(fitted, column, column),
           along = brink_dot(fitted, column, s->residual);
    double own = c < s->inputs ? 0.5 + 2 * log((double)++rank) : SQUARE_COST;
    double cost = own + residual_cost(squares - along * along / length, freedom);
    if (length > 1e-10 && cost < least) {
      least = cost;
      best = c;
      *naming = own;
    }
  }
  return best;
}

/* Gives minus the log of the share of its coefficient's prior that the runs leave. */
static double add_term(selection *s, size_t term) {
  size_t fitted = s->fit->fitted, rows = s->fit->rows;
  const double *column = s->column + term * rows;
  double length = brink_dot(fitted, column, column);
  s->used[term] = true;
  for (size_t c = 0; c <= 2 * s->inputs; c++) {
    double *other = c < 2 * s->inputs ? s->column + c * rows : s->residual;
    if (other == s->residual || !s->used[c])
      cblas_daxpy(rows, -brink_dot(fitted, column, other) / length, column, 1, other, 1);
  }
  for (size_t i = 0; i < rows; i++)
    s->leverage[i] += column[i] * column[i] / length;
  return log(2 * M_PI * (1 + length)) / 2;
}

static void keep(const selection *s, double cost, double variance) {
  gp_plane_fit *fit = s->fit;
  fit->cost = cost;
  fit->variance = variance;
  fit->inputs = 0;
  for (size_t k = 0; k < s->inputs; k++)
    if (s->used[k])
      fit->input[fit->inputs++] = s->input[k];
  memcpy(fit->residual, s->residual, 2 * fit->rows * sizeof(double));
}

void gp_fit_plane(gp_plane_fit *fit) {
  size_t rows = fit->rows;
  fit->residual = fit->memory;
  fit->leverage = fit->memory + rows;
  fit->cost = INFINITY;
  selection s = {fit, .residual = fit->memory + 2 * rows, .leverage = fit->memory + 3 * rows,
                 .column = fit->memory + 4 * rows};
  rank_inputs(&s);
  fill(&s);
  double terms = log(2 * M_PI * (double)fit->fitted) / 2;
  for (size_t freedom = fit->fitted - 2; freedom >= LEAST_FREEDOM; freedom--) {
    double naming = 0;
    size_t term = next_term(&s, freedom, &naming);
    if (term == 2 * s.inputs)
      return;
    terms += naming + add_term(&s, term);
    double squares = brink_dot(fit->fitted, s.residual, s.residual);
    double cost = terms + residual_cost(squares, freedom);
    if (cost < fit->cost)
      keep(&s, cost, variance_of(squares, freedom));
    if (terms + residual_cost(0, freedom) >= fit->cost)
      return;
  }
}
