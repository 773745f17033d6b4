#include "inputs/conditional.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "inputs/compound.h"
#include "inputs/keys.h"

enum { MOST_KEYS = 16, KEY_LENGTH = 16, NODES = BRINK_PIECE_NODES };

struct brink_conditional {
  const brink_distribution *entry;
  size_t count, varying, pieces;
  char text[MOST_KEYS][KEY_LENGTH];
  const char *keys[MOST_KEYS];
  double values[MOST_KEYS];
  double end[2];
  double table[];
};

static const double *row_of(const brink_conditional *self, size_t piece) {
  return self->table + piece * (1 + NODES * self->varying);
}

static double width_of(const brink_conditional *self, size_t piece) {
  return piece + 1 < self->pieces ? *row_of(self, piece + 1) - *row_of(self, piece) : 0;
}

/* Gives the piece that holds a value of the parent, and how far along it that lies, from 0 to 1. */
static size_t locate(const brink_conditional *self, double parent, double *along) {
  size_t low = 0, high = self->pieces;
  while (high - low > 1) {
    size_t middle = (low + high) / 2;
    *(*row_of(self, middle) <= parent ? &low : &high) = middle;
  }
  double width = width_of(self, low), past = parent - *row_of(self, low);
  *along = width > 0 && past > 0 ? past / width : 0;
  return low;
}

/* Newton's form, which keeps a constant exact. */
static double cubic(const double *y, double along) {
  double s = 3 * along, a = y[1] - y[0], b = y[2] - y[1], c = y[3] - y[2];
  return y[0] + s * (a + (s - 1) / 2 * (b - a + (s - 2) / 3 * (c - 2 * b + a)));
}

static brink_input input_at(const brink_conditional *self, size_t piece, double along,
                            double *values) {
  memcpy(values, self->values, sizeof self->values);
  for (size_t k = 0; k < self->varying; k++)
    values[k] = cubic(row_of(self, piece) + 1 + NODES * k, along);
  return (brink_input){.count = self->count, .keys = self->keys, .values = values};
}

static brink_status read_law(const brink_conditional *self, size_t piece, double along,
                             brink_local_law *local) {
  double values[MOST_KEYS];
  brink_input input = input_at(self, piece, along, values);
  for (size_t k = 0; k < self->varying; k++)
    BRINK_TRY(brink_check_value(self->entry, self->keys[k], values[k]));
  BRINK_TRY(brink_law_read_family(self->entry, &input, &local->law));
  double draws = brink_key_or(&input, "max_of", 1);
  if (draws == 1)
    return BRINK_OK;
  local->draw = local->law;
  return brink_law_largest(&local->law, &local->draw, draws);
}

/* Between two valid points a cubic can pass a parameter's limit. The piece's start then stands in.
 */
static void law_in_piece(const brink_conditional *self, size_t piece, double along,
                         brink_local_law *local) {
  if (read_law(self, piece, along, local) != BRINK_OK)
    read_law(self, piece, 0, local);
}

void brink_conditional_law(const brink_conditional *conditional, double parent,
                           brink_local_law *local) {
  double along = 0;
  size_t piece = locate(conditional, parent, &along);
  law_in_piece(conditional, piece, along, local);
}

double brink_conditional_drift(const brink_conditional *conditional, double parent, double z) {
  const double step = 1e-3;
  double along = 0;
  size_t piece = locate(conditional, parent, &along);
  double width = width_of(conditional, piece);
  brink_local_law before, after;
  if (width == 0 || parent < *conditional->table ||
      read_law(conditional, piece, along - step, &before) != BRINK_OK ||
      read_law(conditional, piece, along + step, &after) != BRINK_OK)
    return 0;
  return (brink_law_from_normal(&after.law, z) - brink_law_from_normal(&before.law, z)) /
         (2 * step * width);
}

double brink_conditional_end(const brink_conditional *conditional, bool upper) {
  return conditional->end[upper];
}

/* An end of the support, with the sign that makes it greater the further out it lies. */
static double outward(const brink_conditional *self, double parent, bool upper) {
  brink_local_law local = {0};
  brink_conditional_law(self, parent, &local);
  return upper ? local.law.end[1] : -local.law.end[0];
}

static double node_at(const brink_conditional *self, size_t node) {
  size_t piece = node / (NODES - 1);
  return *row_of(self, piece) + width_of(self, piece) * (double)(node % (NODES - 1)) / (NODES - 1);
}

/* The best point of the table, then a ternary search between its neighbours. */
static double find_end(const brink_conditional *self, bool upper) {
  size_t best = 0, last = (NODES - 1) * (self->pieces - 1);
  double most = -INFINITY;
  for (size_t node = 0; node <= last && most < INFINITY; node++) {
    double end = outward(self, node_at(self, node), upper);
    best = end > most ? node : best;
    most = fmax(most, end);
  }
  double low = node_at(self, best - (best > 0)), high = node_at(self, best + (best < last));
  for (int round = 0; round < 50; round++) {
    double third = (high - low) / 3;
    double left = outward(self, low + third, upper), right = outward(self, high - third, upper);
    most = fmax(most, fmax(left, right));
    low += left < right ? third : 0;
    high -= left < right ? 0 : third;
  }
  return upper ? most : -most;
}

static brink_status check_node(const brink_conditional *self, size_t piece, double along) {
  double values[MOST_KEYS];
  brink_input input = input_at(self, piece, along, values);
  brink_local_law local;
  BRINK_TRY(brink_check_keys(self->entry, &input));
  return read_law(self, piece, along, &local);
}

static brink_status check_table(const brink_conditional *self, const char *parent) {
  for (size_t piece = 0; piece < self->pieces; piece++) {
    double start = *row_of(self, piece), width = width_of(self, piece);
    if (!isfinite(start) || !(width > 0 || piece + 1 == self->pieces))
      return BRINK_FAIL(BRINK_INVALID, "the values of '%s' in its table must rise", parent);
    for (int node = 0; node < NODES - 1; node++) {
      double along = (double)node / (NODES - 1);
      if (check_node(self, piece, along) != BRINK_OK)
        return BRINK_FAIL(BRINK_INVALID, "at %s = %g, a value that %s can take: %s", parent,
                          start + along * width, parent, brink_message());
    }
  }
  return BRINK_OK;
}

static brink_status check_kind(const brink_distribution *entry, const brink_input *input) {
  if (!entry->family || entry->family->atom || input->points || strcmp(entry->name, "range") == 0)
    return BRINK_FAIL(BRINK_INVALID,
                      "%s takes no 'given', which is for continuous families with parameters",
                      entry->name);
  if (!isnan(brink_key(input, "absent")))
    return BRINK_FAIL(BRINK_INVALID, "a conditional input cannot have 'absent'");
  if (input->count > MOST_KEYS || input->given->varying > input->count || !input->given->pieces)
    return BRINK_FAIL(BRINK_INVALID, "it has too many parameters, or no table of them");
  for (size_t k = 0; k < input->count; k++)
    BRINK_TRY(brink_check_known(entry, input->keys[k]));
  return brink_check_form(entry, input);
}

brink_status brink_conditional_new(const brink_input *input, brink_conditional **conditional) {
  const brink_given *given = input->given;
  const brink_distribution *entry = NULL;
  BRINK_TRY(brink_distribution_find(input->family, &entry));
  BRINK_TRY(check_kind(entry, input));
  size_t bytes = given->pieces * (1 + NODES * given->varying) * sizeof(double);
  brink_conditional *self = *conditional = calloc(1, sizeof *self + bytes);
  if (!self)
    return BRINK_OUT_OF_MEMORY();
  self->entry = entry;
  self->count = input->count;
  self->varying = given->varying;
  self->pieces = given->pieces;
  memcpy(self->table, given->table, bytes);
  for (size_t k = 0; k < input->count; k++) {
    self->keys[k] = strncpy(self->text[k], input->keys[k], KEY_LENGTH - 1);
    self->values[k] = input->values[k];
  }
  BRINK_TRY(check_table(self, given->name));
  for (int side = 0; side < 2; side++)
    self->end[side] = find_end(self, side);
  return BRINK_OK;
}
