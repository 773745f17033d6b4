/* Mogi's point source under a volcano: the mean misfit, in metres, between the displacements that
 * it causes along a satellite's line of sight and those observed at the stations. The inputs are in
 * [0, 1]: the source's position, radius and overpressure, then the rock's shear modulus and
 * Poisson's ratio. */
#include <brink/numeric/simd.h>

#include <stdlib.h>

#include "model/common/qsi_function.h"

enum { INPUTS = 7, SYNTHETIC_STATIONS = 220 };

typedef struct state {
  brink_list given;
  size_t count;
  double *east, *north, *height, *observed; /* one allocation */
} state;

/* The displacement at a station for a source of unit strength. */
static inline double response(double east, double north, double up) {
  double square = east * east + north * north + up * up;
  return (-0.664 * east - 0.168 * north + 0.728 * up) / (square * sqrt(square));
}

static double strength(double radius, double pressure, double shear, double poisson) {
  return (1 - poisson) * radius * radius * radius * pressure / shear;
}

/* A sunflower spiral on a cone, densest at the summit, over a shallow inflating source. */
static void synthesise(state *s) {
  for (size_t i = 0; i < s->count; i++) {
    double share = ((double)i + 0.5) / (double)s->count;
    double distance = 10000 * pow(share, 0.7);
    double angle = (double)i * M_PI * (3 - sqrt(5));
    s->east[i] = 366000 + distance * cos(angle);
    s->north[i] = 7650000 + distance * sin(angle);
    s->height[i] = 2600 - 0.16 * distance;
    s->observed[i] = strength(500, 20, 2000, 0.25) *
                     response(s->east[i] - 367000, s->north[i] - 7650300, s->height[i]);
  }
}

static brink_status create(brink_part *self) {
  state *s = self->state;
  if (s->given.count % 4)
    return self->host->fail(self->host, BRINK_INVALID,
                            "volcano: stations needs four numbers for each station, and has %zu",
                            s->given.count);
  s->count = s->given.count ? s->given.count / 4 : SYNTHETIC_STATIONS;
  s->east = malloc(4 * s->count * sizeof *s->east);
  if (!s->east)
    return brink_no_memory(self->host);
  s->north = s->east + s->count;
  s->height = s->north + s->count;
  s->observed = s->height + s->count;
  for (size_t i = 0; i < s->given.count; i++)
    s->east[i % 4 * s->count + i / 4] = s->given.value[i];
  if (!s->given.count)
    synthesise(s);
  return BRINK_OK;
}

static void destroy(brink_part *self) {
  free(((state *)self->state)->east);
}

BRINK_VECTORISED static void respond(const state *s, const double *u, double *restrict unit) {
  double east = 364000 + 4000 * u[0];
  double north = 7649000 + 2000 * u[1];
  double height = -3000 + 2000 * u[2];
#pragma omp simd
  for (size_t i = 0; i < s->count; i++)
    unit[i] = response(s->east[i] - east, s->north[i] - north, s->height[i] - height);
}

BRINK_VECTORISED static double misfit(const state *s, const double *u, const double *unit) {
  double scale = strength(50 + 950 * u[3], 500 * (2 * u[4] - 1), 2000 + 100 * (2 * u[5] - 1),
                          0.25 + 0.3 * (2 * u[6] - 1));
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < s->count; i++)
    sum += fabs(scale * unit[i] - s->observed[i]);
  return sum / (double)s->count;
}

static void shape(const brink_part *self, brink_shape *out) {
  (void)self;
  out->inputs = INPUTS;
}

static brink_status evaluate(const brink_part *self, size_t count, size_t inputs, const double *x,
                             double *value, double *gradient) {
  (void)gradient;
  const state *s = self->state;
  if (inputs != INPUTS)
    return self->host->fail(self->host, BRINK_INVALID, "volcano takes %d inputs, not %zu", INPUTS,
                            inputs);
  double *unit = malloc(s->count * sizeof *unit);
  if (!unit)
    return brink_no_memory(self->host);
  for (size_t i = 0; i < count; i++) {
    const double *u = x + i * INPUTS;
    const double *last = i ? u - INPUTS : NULL;
    if (!last || u[0] != last[0] || u[1] != last[1] || u[2] != last[2])
      respond(s, u, unit);
    value[i] = misfit(s, u, unit);
  }
  free(unit);
  return BRINK_OK;
}

static const brink_option options[] = {
    {"stations", BRINK_LIST, offsetof(state, given), NULL, NULL, NULL,
     "The easting, northing, height and observed displacement of each station in turn, in metres. "
     "By default, 220 synthetic stations."},
    {0}};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "model",
    .name = "volcano",
    .summary = "The misfit of a Mogi source to ground displacements: 5 design variables, 2 inputs",
    .citation = QSI_CITATION,
    .options = options,
    .state_size = sizeof(state),
    .create = create,
    .destroy = destroy,
    .methods = &(const brink_model){sizeof(brink_model), shape, evaluate}};
