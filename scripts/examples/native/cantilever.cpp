// A model in C++: the tip deflection F L^3 / (3 E I) of a cantilever, for the inputs F, E and I.
#include <exception>
#include <span>
#include <stdexcept>

#include <brink/model.h>

namespace {

struct State {
  double length;
};

double deflection(std::span<const double> x, double length) {
  if (x[1] <= 0 || x[2] <= 0)
    throw std::domain_error("the stiffness must be positive");
  return x[0] * length * length * length / (3 * x[1] * x[2]);
}

void shape(const brink_part *, brink_shape *shape) {
  shape->inputs = 3;
}

// No exception may cross into the host, which is C.
brink_status evaluate(const brink_part *self, size_t count, size_t inputs, const double *x,
                      double *value, double *) try {
  for (size_t i = 0; i < count; i++)
    value[i] = deflection({x + i * inputs, inputs}, static_cast<State *>(self->state)->length);
  return BRINK_OK;
} catch (const std::exception &error) {
  return self->host->fail(self->host, BRINK_FAILED, "%s", error.what());
}

const brink_option options[] = {{"length", BRINK_REAL, offsetof(State, length), "0.5", "(0, inf)",
                                 nullptr, "The beam's length."},
                                {}};
const brink_model methods = {sizeof methods, shape, evaluate};

} // namespace

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,    .kind = "model",
    .name = "cantilever", .summary = "The tip deflection of a cantilever",
    .options = options,   .state_size = sizeof(State),
    .methods = &methods,
};
