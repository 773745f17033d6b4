/* A model: Q = height - x2 + x1^2 / 4, with its gradient. */
#include <brink/model.h>

typedef struct state {
  double height; /* an option: the host fills it in */
} state;

static void shape(const brink_part *self, brink_shape *shape) {
  (void)self;
  shape->inputs = 2;
  shape->gradient = true;
}

/* Points are in physical units. Several threads call this at once: do not write to the state. */
static brink_status evaluate(const brink_part *self, size_t count, size_t inputs, const double *x,
                             double *value, double *gradient) {
  const state *s = self->state;
  for (size_t i = 0; i < count; i++) {
    const double *point = x + i * inputs;
    value[i] = s->height - point[1] + point[0] * point[0] / 4;
    if (gradient) {
      gradient[i * inputs] = point[0] / 2;
      gradient[i * inputs + 1] = -1;
    }
  }
  return BRINK_OK;
}

static const brink_option options[] = {
    {"height", BRINK_REAL, offsetof(state, height), .initial = "2", .help = "Q at the origin."},
    {0}};
static const brink_model methods = {.size = sizeof methods, .shape = shape, .evaluate = evaluate};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,   .kind = "model",
    .name = "my_plugin", .summary = "A parabola in two inputs",
    .options = options,  .state_size = sizeof(state),
    .methods = &methods,
};
