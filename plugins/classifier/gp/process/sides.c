#include "classifier/gp/process/sides.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool gp_sides_init(gp_sides *sides, size_t outputs) {
  *sides = (gp_sides){outputs, .quantity = malloc(outputs * sizeof(size_t))};
  for (size_t k = 0; sides->quantity && k < outputs; k++)
    sides->quantity[k] = k;
  return sides->quantity != NULL;
}

void gp_sides_clear(gp_sides *sides) {
  free(sides->quantity);
  free(sides->memory);
  *sides = (gp_sides){0};
}

static bool have_same_noise(const double *noise) {
  return noise[0] == noise[1] || (isnan(noise[0]) && isnan(noise[1]));
}

/* Whether output k and the next are a pair. */
static bool is_pair(const brink_data *data, size_t k, bool as_given) {
  const brink_event *event = data->event;
  double under = event->upper[k], over = event->lower[k + 1];
  if (!(event->any || brink_event_groups(event)) || !isinf(event->lower[k]) ||
      !isinf(event->upper[k + 1]) || !(under < over) ||
      (data->noise && !have_same_noise(data->noise + k)))
    return false;
  for (size_t i = 0; i < data->count; i++) {
    const double *value = data->value + i * event->outputs + k;
    if (value[0] != value[1] || (!as_given && (*value == under || *value == over)))
      return false;
  }
  return as_given || !(gp_only_labels(data, k) || gp_only_labels(data, k + 1));
}

bool gp_pair_sides(gp_sides *sides, const brink_data *data, bool as_given) {
  bool changed = false;
  for (size_t k = 1; k < sides->outputs; k++) {
    size_t quantity = sides->quantity[k - 1] + !is_pair(data, k - 1, as_given);
    changed |= quantity != sides->quantity[k];
    sides->quantity[k] = quantity;
  }
  return changed;
}

/* `from` is rows x outputs x width. Keeps the first output of each quantity. */
static void keep_first_sides(const gp_sides *sides, size_t rows, size_t width, const double *from,
                             double *to) {
  for (size_t i = 0; i < rows; i++)
    for (size_t k = 0; k < sides->outputs; k++, from += width)
      if (!gp_is_second_side(sides, k)) {
        memcpy(to, from, width * sizeof *to);
        to += width;
      }
}

bool gp_join_sides(gp_sides *sides, const brink_data *data) {
  size_t count = gp_quantities(sides), runs = data->count;
  sides->data = (brink_data){0};
  memcpy(&sides->data, data, data->size < sizeof *data ? data->size : sizeof *data);
  if (count == sides->outputs)
    return true;
  size_t slopes = sides->data.value_gradient ? data->dim : 0;
  free(sides->memory);
  double *lower = sides->memory = malloc(count * (3 + runs * (1 + slopes)) * sizeof *lower);
  if (!lower)
    return false;
  double *upper = lower + count, *noise = upper + count, *value = noise + count;
  for (size_t k = 0; k < sides->outputs; k++)
    lower[sides->quantity[k]] = data->event->lower[k]; /* the second side's stands */
  keep_first_sides(sides, 1, 1, data->event->upper, upper);
  keep_first_sides(sides, data->noise != NULL, 1, data->noise, noise);
  keep_first_sides(sides, runs, 1, data->value, value);
  if (slopes)
    keep_first_sides(sides, runs, slopes, data->value_gradient, value + runs * count);
  sides->event = (brink_event){sizeof sides->event, count, lower, upper, .any = data->event->any};
  sides->data.event = &sides->event;
  sides->data.noise = data->noise ? noise : NULL;
  sides->data.value = value;
  sides->data.value_gradient = slopes ? value + runs * count : NULL;
  return true;
}

gp_warp gp_side_warp(const gp_sides *sides, size_t output, gp_warp warp) {
  if (gp_is_second_side(sides, output))
    warp.upper = INFINITY;
  else if (gp_is_outside(&warp))
    warp.lower = -INFINITY;
  return warp;
}
