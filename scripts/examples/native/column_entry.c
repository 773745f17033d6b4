/* The descriptor of the Fortran model in column.f90. */
#include <brink/model.h>

void column_load_ratio(size_t count, double length, const double *x, double *ratio);

typedef struct state {
  double length;
} state;

static void shape(const brink_part *self, brink_shape *shape) {
  (void)self;
  shape->inputs = 3;
}

/* The subroutine is pure, so threads may share it. Code with SAVE or COMMON needs BRINK_SERIAL. */
static brink_status evaluate(const brink_part *self, size_t count, size_t inputs, const double *x,
                             double *value, double *gradient) {
  (void)inputs;
  (void)gradient;
  column_load_ratio(count, ((const state *)self->state)->length, x, value);
  return BRINK_OK;
}

static const brink_option options[] = {{"length", BRINK_REAL, offsetof(state, length),
                                        .initial = "3", .range = "(0, inf)",
                                        .help = "The column's length."},
                                       {0}};
static const brink_model methods = {.size = sizeof methods, .shape = shape, .evaluate = evaluate};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,   .kind = "model",
    .name = "column",    .summary = "The load on a column over its buckling load",
    .options = options,  .state_size = sizeof(state),
    .methods = &methods,
};
