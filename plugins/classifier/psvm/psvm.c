/* The profile SVM: clusters of all the runs that hold both labels evenly, and a linear SVM each. */
#include <brink/numeric/kmeans.h>

#include <math.h>
#include <stdlib.h>

#include "classifier/common/rows.h"
#include "classifier/common/vote.h"
#include "classifier/psvm/magkmeans.h"

typedef struct state {
  vote vote;
  int64_t clusters;
  double gamma, beta;
  memberships members;
  sides sides;
  int64_t fitted_clusters; /* 0 until there are clusters */
  double fitted_gamma;
} state;

/* The share of the runs that have no partner of the other label in their cluster. */
static double imbalance(const state *s, const brink_data *data) {
  double unmatched = 0;
  for (size_t a = 0; a < s->vote.count; a++) {
    double balance = 0;
    for (size_t m = s->members.first[a]; m < s->members.first[a + 1]; m++)
      balance += data->label[s->members.row[m]];
    unmatched += balance < 0 ? -balance : balance;
  }
  return unmatched / (double)data->count;
}

static brink_status cluster_runs(brink_part *self, const brink_data *data, size_t *cluster) {
  state *s = self->state;
  const brink_host *host = self->host;
  vote *v = &s->vote;
  size_t most = (size_t)s->clusters < data->count ? (size_t)s->clusters : data->count;
  BRINK_TRY(vote_reserve(host, v, data, most));
  brink_rng rng = host->stream(host, "psvm", 0);
  v->count = brink_kmeans(data->count, data->dim, data->x, most, &rng, v->centre, cluster);
  if (!v->count)
    return brink_no_memory(host);
  if (s->gamma > 0)
    BRINK_TRY(magkmeans(host, data, s->gamma, &v->count, v->centre, cluster));
  BRINK_TRY(memberships_sort(host, &s->members, v->count, data->count, cluster, NULL));
  host->detail(host, "psvm_imbalance", imbalance(s, data));
  return vote_place(host, v);
}

static brink_status refit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  if (s->fitted_clusters != s->clusters || s->fitted_gamma != s->gamma) {
    size_t *cluster = malloc(data->count * sizeof *cluster);
    brink_status status = cluster ? cluster_runs(self, data, cluster) : brink_no_memory(self->host);
    free(cluster);
    BRINK_TRY(status);
    s->fitted_clusters = s->clusters;
    s->fitted_gamma = s->gamma;
  }
  return vote_fit_svms(self->host, &s->vote, data, &s->members, s->beta);
}

static brink_status fit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  s->fitted_clusters = 0;
  BRINK_TRY(sides_fit(self->host, &s->sides, data));
  return refit(self, data);
}

static double geometric_mean(double a, double b) {
  return sqrt(a * b);
}

/* A cluster of one label votes with a constant, so the distance to the other label grades it. */
static brink_status score(const brink_part *self, size_t count, const double *x, double *score) {
  const state *s = self->state;
  BRINK_TRY(vote_score(self, count, x, score));
  return sides_grade(self->host, &s->sides, geometric_mean, count, x, score);
}

static void destroy(brink_part *self) {
  state *s = self->state;
  vote_clear(&s->vote);
  memberships_clear(&s->members);
  sides_clear(&s->sides);
}

static const brink_option options[] = {
    {"clusters", BRINK_INTEGER, offsetof(state, clusters), "8", "[1, 1000000]", "5, 8, 12, 15",
     "k: the number of clusters, and so of planes; fewer if some fall empty."},
    {"gamma", BRINK_REAL, offsetof(state, gamma), "0.1", "[0, 1e6]", "0, 0.1, 0.5, 1, 5",
     "The cost, in squared working distance, of each run by which one label outnumbers the other "
     "in a cluster. 0 gives plain k-means."},
    BETA_OPTION(state, "10000", "10, 100, 1000, 10000, 100000"),
    VOTERS_OPTION("1", "1, 3, 5, 7"),
    {0}};
static const brink_classifier methods = {
    .size = sizeof methods, .fit = fit, .score = score, .refit = refit};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "classifier",
    .name = "psvm",
    .summary = "Local linear SVMs on clusters that MagKmeans balances between the labels",
    .citation = "Cheng, Tan and Jin, \"Efficient algorithm for localized support vector machine\"",
    .options = options,
    .state_size = sizeof(state),
    .destroy = destroy,
    .methods = &methods,
    .extension = vote_extension,
};
