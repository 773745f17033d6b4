/* An edited-set builder. It pairs each run in the event with the nearest run outside it. */
#include <math.h>
#include <stdlib.h>

#include <brink/edited_set.h>
#include <brink/numeric/distance.h>

typedef struct state {
  double longest; /* an option: the host fills it in */
  brink_pair *pairs;
} state;

static brink_status build(brink_part *self, const brink_data *data, const brink_pair **pairs,
                          size_t *count) {
  state *s = self->state;
  size_t dim = data->dim;
  free(s->pairs);
  *pairs = s->pairs = malloc((data->count + 1) * sizeof *s->pairs);
  if (!s->pairs)
    return brink_no_memory(self->host);
  *count = 0;
  for (size_t i = 0; i < data->count; i++) {
    double nearest = INFINITY;
    for (size_t j = 0; data->label[i] > 0 && j < data->count; j++) {
      double squared = brink_squared_distance(dim, data->x + i * dim, data->x + j * dim);
      if (data->label[j] < 0 && squared < nearest) {
        nearest = squared;
        s->pairs[*count] = (brink_pair){.inside = i, .outside = j};
      }
    }
    *count += sqrt(nearest) < s->longest;
  }
  return BRINK_OK;
}

static void destroy(brink_part *self) {
  free(((state *)self->state)->pairs);
}

static const brink_option options[] = {
    {"longest", BRINK_REAL, offsetof(state, longest), .initial = "inf", .range = "(0, inf]",
     .help = "Pairs at least this far apart, in working coordinates, are left out."},
    {0}};
static const brink_edited_set methods = {.size = sizeof methods, .build = build};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,   .kind = "edited_set",
    .name = "my_plugin", .summary = "Each run in the event with the nearest run outside it",
    .options = options,  .state_size = sizeof(state),
    .destroy = destroy,  .methods = &methods,
};
