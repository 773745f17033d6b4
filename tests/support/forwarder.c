/* A classifier that only forwards to gp, through the public headers. It offers brink.latents/1
 * alone, and tests make its faulty and its poorer variants by replacing lines. */
#include <math.h>
#include <string.h>

#include <brink/latents.h>

typedef struct state {
  brink_part *inner;
} state;

static brink_part *inner(const brink_part *self) {
  return ((const state *)self->state)->inner;
}

static const brink_latents *theirs(const brink_part *self) {
  return brink_extension(inner(self), BRINK_LATENTS);
}

static brink_status fit(brink_part *self, const brink_data *data) {
  return brink_fit(inner(self), data);
}

static brink_status score(const brink_part *self, size_t count, const double *x, double *scores) {
  return brink_score(inner(self), count, x, scores);
}

static brink_status predict(const brink_part *self, size_t latent, size_t count, const double *x,
                            double *mean, double *variance) {
  BRINK_TRY(theirs(self)->predict(inner(self), latent, count, x, mean, variance));
  return BRINK_OK;
}

static size_t formula(const brink_part *self, size_t output, const brink_node **nodes) {
  return theirs(self)->formula(inner(self), output, nodes);
}

static void describe(const brink_part *self, size_t latent, brink_latent *about) {
  theirs(self)->describe(inner(self), latent, about);
}

static brink_status unwarp(const brink_part *self, size_t latent, size_t count, double *values) {
  return theirs(self)->unwarp(inner(self), latent, count, values);
}

static brink_status covariance(const brink_part *self, size_t latent, size_t rows, const double *a,
                               size_t columns, const double *b, double *result) {
  return theirs(self)->covariance(inner(self), latent, rows, a, columns, b, result);
}

static brink_status paths(const brink_part *self, size_t latent, size_t count, const double *x,
                          size_t path_count, brink_rng *rng, double *draws) {
  return theirs(self)->paths(inner(self), latent, count, x, path_count, rng, draws);
}

static brink_status leave_out(const brink_part *self, size_t latent, size_t first, size_t count,
                              double *error, double *variance) {
  return theirs(self)->leave_out(inner(self), latent, first, count, error, variance);
}

static bool margin(const brink_part *self, size_t *latent) {
  return theirs(self)->margin(inner(self), latent);
}

static bool no_value(const brink_part *self, size_t *latent, int *label) {
  return theirs(self)->no_value(inner(self), latent, label);
}

static const void *extension(const char *id) {
  static const brink_latents latents = {
      .size = sizeof latents,
      .predict = predict,
      .formula = formula,
      .describe = describe,
      .unwarp = unwarp,
      .covariance = covariance,
      .paths = paths,
      .leave_out = leave_out,
      .margin = margin,
      .no_value = no_value,
  };
  return strcmp(id, BRINK_LATENTS) == 0 ? &latents : NULL;
}

static const brink_option options[] = {{"inner", BRINK_PART, offsetof(state, inner),
                                        .initial = "gp", .range = "classifier",
                                        .help = "The classifier that does the work."},
                                       {0}};
static const brink_classifier methods = {.size = sizeof methods, .fit = fit, .score = score};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,           .kind = "classifier",
    .name = "forwarder",         .summary = "Forwards every call to gp",
    .options = options,          .flags = BRINK_USES_GRADIENT,
    .state_size = sizeof(state), .methods = &methods,
    .extension = extension,
};
