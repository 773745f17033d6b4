/* A classifier. Its score is the mean of the runs' labels, weighted by inverse distance. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/classifier.h>
#include <brink/numeric/distance.h>

typedef struct state {
  double power; /* an option: the host fills it in, and tunes it over its grid */
  size_t count, dim;
  double *x, *label;
} state;

static void destroy(brink_part *self) {
  state *s = self->state;
  free(s->x);
  free(s->label);
}

/* The data are only lent, so copy what the scores need. */
static brink_status fit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  destroy(self);
  s->count = data->count;
  s->dim = data->dim;
  s->x = malloc(s->count * s->dim * sizeof *s->x);
  s->label = malloc(s->count * sizeof *s->label);
  if (!s->x || !s->label)
    return brink_no_memory(self->host);
  memcpy(s->x, data->x, s->count * s->dim * sizeof *s->x);
  memcpy(s->label, data->label, s->count * sizeof *s->label);
  return BRINK_OK;
}

/* At least 0 means in the event. Several threads call this at once: do not write to the state. */
static brink_status score(const brink_part *self, size_t count, const double *x, double *scores) {
  const state *s = self->state;
  for (size_t i = 0; i < count; i++) {
    double votes = 0;
    double total = 0;
    for (size_t j = 0; j < s->count; j++) {
      double squared = brink_squared_distance(s->dim, x + i * s->dim, s->x + j * s->dim);
      double weight = pow(squared + 1e-12, -s->power / 2);
      votes += weight * s->label[j];
      total += weight;
    }
    scores[i] = votes / total;
  }
  return BRINK_OK;
}

static const brink_option options[] = {
    {"power", BRINK_REAL, offsetof(state, power), .initial = "8", .range = "(0, 20]",
     .grid = "4, 8, 16", .help = "A run's weight falls with this power of its distance."},
    {0}};
static const brink_classifier methods = {.size = sizeof methods, .fit = fit, .score = score};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,   .kind = "classifier",
    .name = "my_plugin", .summary = "The runs' labels, weighted by inverse distance",
    .options = options,  .state_size = sizeof(state),
    .destroy = destroy,  .methods = &methods,
};
