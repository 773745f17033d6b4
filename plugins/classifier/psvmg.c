/* PSVMG: k-means on the midpoints of the edited set's pairs, and a linear SVM for each cluster. */
#include <brink/numeric/kmeans.h>

#include <stdlib.h>

#include "classifier/common/rows.h"
#include "classifier/common/vote.h"

typedef struct state {
  vote vote;
  edges edges;
  int64_t clusters;
  double beta;
  memberships members;
  int64_t fitted_clusters; /* 0 until there are clusters */
} state;

/* A run counts once for each of its pairs. `cluster` and `row` have room for both ends of each. */
static brink_status cluster_ends(brink_part *self, const brink_data *data, size_t *cluster,
                                 size_t *row) {
  state *s = self->state;
  const brink_host *host = self->host;
  size_t pairs = s->edges.count;
  size_t most = (size_t)s->clusters < pairs ? (size_t)s->clusters : pairs;
  BRINK_TRY(vote_reserve(host, &s->vote, data, most));
  if (!pairs)
    return BRINK_OK;
  brink_rng rng = host->stream(host, "psvmg", 0);
  s->vote.count =
      brink_kmeans(pairs, data->dim, s->edges.midpoint, most, &rng, s->vote.centre, cluster);
  if (!s->vote.count)
    return brink_no_memory(host);
  for (size_t a = 0; a < pairs; a++) {
    cluster[pairs + a] = cluster[a];
    row[a] = s->edges.pair[a].inside;
    row[pairs + a] = s->edges.pair[a].outside;
  }
  BRINK_TRY(memberships_sort(host, &s->members, s->vote.count, 2 * pairs, cluster, row));
  return vote_place(host, &s->vote);
}

static brink_status refit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  if (s->fitted_clusters != s->clusters) {
    size_t ends = 2 * s->edges.count;
    size_t *scratch = malloc((2 * ends + 1) * sizeof *scratch);
    brink_status status =
        scratch ? cluster_ends(self, data, scratch, scratch + ends) : brink_no_memory(self->host);
    free(scratch);
    BRINK_TRY(status);
    s->fitted_clusters = s->clusters;
  }
  return vote_fit_svms(self->host, &s->vote, data, &s->members, s->beta);
}

static brink_status fit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  s->fitted_clusters = 0;
  BRINK_TRY(edges_build(self->host, &s->edges, data));
  return refit(self, data);
}

static void destroy(brink_part *self) {
  state *s = self->state;
  vote_clear(&s->vote);
  edges_clear(&s->edges);
  memberships_clear(&s->members);
}

static const brink_option options[] = {
    EDITED_SET_OPTION(state),
    {"clusters", BRINK_INTEGER, offsetof(state, clusters), "12", "[1, 1000000]",
     "3, 5, 8, 12, 20, 30",
     "k: the number of clusters, and so of planes; fewer if there are fewer pairs."},
    BETA_OPTION(state, "10000", "10, 100, 1000, 10000, 100000"),
    VOTERS_OPTION("1", "1, 3, 5, 7"),
    {0}};
static const brink_classifier methods = {
    .size = sizeof methods, .fit = fit, .score = vote_score, .refit = refit};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "classifier",
    .name = "psvmg",
    .summary = "Local linear SVMs on k-means clusters of the pairs that straddle the boundary",
    .citation = ZHU_AND_ESTEP,
    .options = options,
    .state_size = sizeof(state),
    .destroy = destroy,
    .methods = &methods,
    .extension = vote_extension,
};
