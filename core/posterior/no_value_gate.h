/* Where Q gives no value: a gate between the runs that gave none and the others. */
#ifndef BRINK_POSTERIOR_NO_VALUE_GATE_H
#define BRINK_POSTERIOR_NO_VALUE_GATE_H

#include "posterior/gate.h"

/* The gate is fitted to the latest runs, this many of each kind. */
enum { MOST_GATE_LABELS = 500 };

/* As gate_fit. The data have runs of both kinds, and `level` rises or falls with Q. */
brink_status no_value_gate_fit(gate_model *gate, const brink_host *host,
                               const coordinate_systems *coordinates, const brink_data *data,
                               point_function level);

/* Whether the runs are taken to fail by chance, and not in a region. */
bool fails_at_random(const gate_model *gate);

#endif
