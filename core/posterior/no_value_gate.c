#include "posterior/no_value_gate.h"

#include <stdlib.h>
#include <string.h>

/* Runs that gave no value are taken as chance failures once that is this likely. */
static const double SURELY_AT_RANDOM = 0.9;

static size_t labelled(size_t runs) {
  return runs < MOST_GATE_LABELS ? runs : MOST_GATE_LABELS;
}

brink_status no_value_gate_fit(gate_model *gate, const brink_host *host,
                               const coordinate_systems *coordinates, const brink_data *data,
                               point_function level) {
  size_t dim = data->dim, failed = labelled(data->no_value_count), valued = labelled(data->count);
  size_t count = failed + valued;
  double *x = calloc((count + 1) * dim, sizeof *x);
  signed char *side = malloc(count);
  brink_status status = x && side ? BRINK_OK : brink_no_memory(host);
  if (status == BRINK_OK) {
    memcpy(x, data->no_value_x + (data->no_value_count - failed) * dim, failed * dim * sizeof *x);
    memcpy(x + failed * dim, data->x + (data->count - valued) * dim, valued * dim * sizeof *x);
    memset(side, 1, failed);
    memset(side + failed, -1, valued);
    status = central_slope(host, coordinates, level, x + count * dim);
  }
  if (status == BRINK_OK)
    status = gate_fit(gate, host, coordinates,
                      &(gate_labels){count, x, side, x + count * dim, .sharp = false});
  free(x);
  free(side);
  return status;
}

bool fails_at_random(const gate_model *gate) {
  return gate->at_random > SURELY_AT_RANDOM;
}
