/* Any continuous law, given by its values at some normal scores. A monotone cubic joins them
 * (Steffen, A simple method for monotonic interpolation in one dimension). The score is a standard
 * normal between the first and the last, so the law never leaves the table. `a` and `b` are the
 * normal probabilities below the first score and above the last. */
#include <stdlib.h>

#include "inputs/families/common.h"

enum { MOST_VALUES = 100000, MOMENT_STEPS = 1024 };
static const double FARTHEST_SCORE = 37; /* beyond it the normal tail underflows */

/* The row that starts the piece which holds a value, or with `by_score` a score. */
static const brink_law_row *piece_at(const brink_law *law, double sought, bool by_score) {
  size_t low = 0, high = law->rows - 1;
  while (high - low > 1) {
    size_t middle = (low + high) / 2;
    const brink_law_row *row = law->table + middle;
    *((by_score ? row->score : row->value) <= sought ? &low : &high) = middle;
  }
  return law->table + low;
}

static double secant(const brink_law_row *row) {
  return (row[1].value - row->value) / (row[1].score - row->score);
}

/* The piece's rise, and its slope, at `t` past its first score. */
static double rise(const brink_law_row *row, double t, double *slope) {
  double s = t / (row[1].score - row->score);
  double cubic = row->slope + row[1].slope - 2 * secant(row);
  double square = secant(row) - row->slope - cubic;
  *slope = row->slope + s * (2 * square + 3 * s * cubic);
  return t * (row->slope + s * (square + s * cubic));
}

static double value_at(const brink_law *law, double score) {
  const brink_law_row *row = piece_at(law, score, true);
  double slope;
  return row->value + rise(row, score - row->score, &slope);
}

/* Newton's method inside a bracket. */
static double score_at(const brink_law *law, double x, double *slope) {
  const brink_law_row *row = piece_at(law, x, false);
  double low = 0, high = row[1].score - row->score, t = (x - row->value) / secant(row);
  for (int round = 0; round < 60; round++) {
    double miss = rise(row, t, slope) - (x - row->value);
    if (fabs(miss) <= 1e-14 * *slope)
      break;
    *(miss < 0 ? &low : &high) = t;
    t -= miss / *slope;
    if (!(t > low && t < high))
      t = (low + high) / 2;
  }
  return row->score + t;
}

static double inside(const brink_law *law) {
  return 1 - law->a - law->b;
}

static double tail(const brink_law *law, double x, bool upper) {
  double slope, score = score_at(law, x, &slope);
  return fmax(0, brink_normal_below(upper ? -score : score) - (upper ? law->b : law->a)) /
         inside(law);
}

static double quantile(const brink_law *law, double p, bool upper) {
  return value_at(law, brink_normal_score(p * inside(law) + (upper ? law->b : law->a), upper));
}

static double density(const brink_law *law, double x) {
  double slope, score = score_at(law, x, &slope);
  return brink_normal_density(score) / (slope * inside(law));
}

/* A parabola's slope, held to twice the lesser secant so that the cubics rise throughout. */
static void set_slopes(brink_law *law) {
  brink_law_row *row = law->table, *last = row + law->rows - 1;
  row->slope = secant(row);
  last->slope = secant(last - 1);
  while (++row < last) {
    double before = secant(row - 1), after = secant(row);
    double share = (row->score - row[-1].score) / (row[1].score - row[-1].score);
    row->slope = fmin(before + share * (after - before), 2 * fmin(before, after));
  }
}

static void set_moments(brink_law *law) {
  double first = law->table->score, step = (law->table[law->rows - 1].score - first) / MOMENT_STEPS;
  double median = quantile(law, 0.5, false), total = 0, sum = 0, squares = 0;
  for (int k = 0; k < MOMENT_STEPS; k++) {
    double score = first + (k + 0.5) * step, weight = brink_normal_density(score);
    double offset = (value_at(law, score) - median) / law->scale;
    total += weight;
    sum += weight * offset;
    squares += weight * offset * offset;
  }
  law->mean = median + law->scale * sum / total;
  law->sd = law->scale * sqrt(squares / total - pow(sum / total, 2));
}

static brink_status copy_rows(const brink_input *input, brink_law *law) {
  size_t rows = (size_t)brink_key(input, "values");
  if (!input->points)
    return BRINK_FAIL(BRINK_INVALID, "values and scores must be lists");
  if (rows < 2 || rows > MOST_VALUES)
    return BRINK_FAIL(BRINK_INVALID, "it needs 2 to %d values, and has %zu", MOST_VALUES, rows);
  if (brink_key(input, "scores") != (double)rows)
    return BRINK_FAIL(BRINK_INVALID, "it has %zu values and %g scores", rows,
                      brink_key(input, "scores"));
  brink_law_row *row = law->table = calloc(rows, sizeof *row);
  if (!row)
    return BRINK_OUT_OF_MEMORY();
  law->rows = rows;
  for (size_t k = 0; k < rows; k++) {
    row[k] = (brink_law_row){.value = input->points[k], .score = input->probabilities[k]};
    if (k && !(row[k].value > row[k - 1].value && row[k].score > row[k - 1].score))
      return BRINK_FAIL(BRINK_INVALID, "its values and scores must rise, and at point %zu do not",
                        k + 1);
  }
  return BRINK_OK;
}

static brink_status read_interpolated(const brink_input *input, brink_law *law) {
  BRINK_TRY(copy_rows(input, law));
  const brink_law_row *first = law->table, *last = first + law->rows - 1;
  if (!(first->score < 0 && last->score > 0 && fmax(-first->score, last->score) <= FARTHEST_SCORE))
    return BRINK_FAIL(BRINK_INVALID,
                      "its scores must run from below 0 to above 0, within %g of it, and not from "
                      "%g to %g",
                      FARTHEST_SCORE, first->score, last->score);
  BRINK_TRY(brink_set_bounds(law, first->value, last->value));
  law->a = brink_normal_below(first->score);
  law->b = brink_normal_below(-last->score);
  set_slopes(law);
  set_moments(law);
  return BRINK_OK;
}

static const brink_family interpolated = {.tail = tail, .quantile = quantile, .density = density};

const brink_distribution brink_interpolated_entries[] = {
    {.name = "interpolated",
     .family = &interpolated,
     .read = read_interpolated,
     .forms = {{"values", "scores"}},
     .note = "lists: quantiles and their standard normal scores, joined by a smooth curve; it ends "
             "at the first and the last"},
    {0}};
