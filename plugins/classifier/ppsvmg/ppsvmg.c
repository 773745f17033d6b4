/* PPSVMG: a linear SVM for each group of nearby pairs, penalised for leaning away from the gradient
 * of Q. Each stage is redone only if an option that it depends on has changed. */
#include <stdlib.h>
#include <string.h>

#include "classifier/ppsvmg/groups.h"
#include "classifier/ppsvmg/patch.h"

typedef struct settings {
  double similarity;
  int64_t neighbours;
  double beta, kappa;
} settings;

typedef struct state {
  vote vote;
  edges edges;
  double similarity;
  int64_t neighbours;
  double beta, kappa;
  settings fitted; /* zeroed until there is a fit */
  groups groups;
  patch **patches; /* ends with NULL */
} state;

static void clear_patches(state *s) {
  for (patch **p = s->patches; p && *p; p++)
    free(*p);
  free((void *)s->patches);
  s->patches = NULL;
}

static brink_status make_patches(const brink_host *host, state *s, const brink_data *data) {
  clear_patches(s);
  BRINK_TRY(groups_build(host, &s->groups, data, &s->edges, (size_t)s->neighbours, s->similarity));
  BRINK_TRY(vote_reserve(host, &s->vote, data, s->groups.count));
  s->patches = calloc(s->groups.count + 1, sizeof(patch *));
  if (!s->patches)
    return brink_no_memory(host);
  const memberships *runs = &s->groups.runs;
  for (size_t a = 0; a < s->groups.count; a++) {
    s->patches[a] =
        patch_new(data, runs->first[a + 1] - runs->first[a], runs->row + runs->first[a]);
    if (!s->patches[a])
      return brink_no_memory(host);
    memcpy(s->vote.centre + a * data->dim, s->patches[a]->mean, data->dim * sizeof(double));
  }
  return vote_place(host, &s->vote);
}

static brink_status refit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  settings old = s->fitted;
  s->fitted = (settings){0};
  bool regroup = old.neighbours != s->neighbours || old.similarity != s->similarity;
  bool resolve = regroup || old.beta != s->beta;
  if (regroup)
    BRINK_TRY(make_patches(self->host, s, data));
  for (size_t a = 0; resolve && a < s->vote.count; a++)
    if (patch_fit_plain(s->patches[a], s->beta) != BRINK_OK)
      return brink_no_memory(self->host);
  if (resolve || old.kappa != s->kappa) {
    for (size_t a = 0; a < s->vote.count; a++)
      patch_penalise(s->patches[a], s->beta, s->kappa, s->vote.normal + a * data->dim,
                     &s->vote.offset[a]);
    vote_normalise(&s->vote);
  }
  s->fitted = (settings){s->similarity, s->neighbours, s->beta, s->kappa};
  return BRINK_OK;
}

static brink_status fit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  BRINK_TRY(rows_need_gradients(self, data));
  s->fitted = (settings){0};
  groups_clear(&s->groups);
  BRINK_TRY(edges_build(self->host, &s->edges, data));
  return refit(self, data);
}

static void destroy(brink_part *self) {
  state *s = self->state;
  clear_patches(s);
  groups_clear(&s->groups);
  edges_clear(&s->edges);
  vote_clear(&s->vote);
}

static const brink_option options[] = {
    EDITED_SET_OPTION(state),
    {"similarity", BRINK_REAL, offsetof(state, similarity), "0.5", "[0, 1]", NULL,
     "s: a group is dropped if it shares more than s K pairs with an earlier one. 1 keeps them "
     "all."},
    {"neighbours", BRINK_INTEGER, offsetof(state, neighbours), "3", "[1, 1000]", "2, 3, 4, 6, 8",
     "K: a group holds one pair and the K others with the nearest midpoints. With one input, each "
     "pair stands alone."},
    BETA_OPTION(state, "100", "1, 10, 100"),
    {"kappa", BRINK_REAL, offsetof(state, kappa), "1000", "[0, inf)", "0, 10, 100, 1000",
     "The penalty on a plane whose normal leans away from the group's mean gradient. 0 gives the "
     "plain SVM, and a large value a plane that is normal to the gradient."},
    VOTERS_OPTION("1", "1, 3, 5"),
    {0}};
static const brink_classifier methods = {
    .size = sizeof methods, .fit = fit, .score = vote_score, .refit = refit};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "classifier",
    .name = "ppsvmg",
    .summary = "Local linear SVMs along the boundary, drawn towards the gradient of Q",
    .citation = ZHU_AND_ESTEP,
    .options = options,
    .flags = BRINK_NEEDS_GRADIENT,
    .state_size = sizeof(state),
    .destroy = destroy,
    .methods = &methods,
    .extension = vote_extension,
};
