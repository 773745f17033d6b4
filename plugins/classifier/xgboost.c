/* Gradient-boosted trees under the logistic loss. The score is the log odds of the event. */
#include "classifier/common/trees.h"

typedef struct recipe {
  int64_t depth;
  double rate, child_weight, rows;
} recipe;

typedef struct state {
  trees wood;
  recipe asked, grown;
  int64_t rounds;
} state;

static const brink_option options[] = {
    {"rate", BRINK_REAL, offsetof(state, asked.rate), "0.2", "(0, 1]", NULL,
     "The factor on each new tree."},
    {"rows", BRINK_REAL, offsetof(state, asked.rows), "0.7", "(0, 1]", NULL,
     "The share of the runs that each tree sees."},
    {"child_weight", BRINK_REAL, offsetof(state, asked.child_weight), "0.1", "[0, inf)", NULL,
     "The least sum of p (1 - p) over the runs in a leaf."},
    {"depth", BRINK_INTEGER, offsetof(state, asked.depth), "4", "[1, 30]", "4, 2",
     "The most splits from a tree's root to a leaf."},
    {"rounds", BRINK_INTEGER, offsetof(state, rounds), "100", "[1, 10000]", "100, 30",
     "The number of trees."},
    {0}};

static brink_status fit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  const tree_setting settings[] = {{"eta", s->asked.rate},
                                   {"subsample", s->asked.rows},
                                   {"min_child_weight", s->asked.child_weight},
                                   {"max_depth", (double)s->asked.depth},
                                   {0}};
  s->grown = s->asked;
  return trees_grow(self, data, true, (size_t)s->rounds, settings);
}

/* Fewer rounds give the first trees of more rounds. */
static brink_status refit(brink_part *self, const brink_data *data) {
  state *s = self->state;
  if (s->asked.depth != s->grown.depth || s->asked.rate != s->grown.rate ||
      s->asked.child_weight != s->grown.child_weight || s->asked.rows != s->grown.rows ||
      (size_t)s->rounds > s->wood.count)
    return fit(self, data);
  s->wood.used = (size_t)s->rounds;
  return BRINK_OK;
}

static const brink_classifier methods = {
    .size = sizeof methods, .fit = fit, .score = trees_score, .refit = refit};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "classifier",
    .name = "xgboost",
    .summary = "Gradient-boosted trees, whose score is the log odds of the event",
    .citation = "Chen and Guestrin, \"XGBoost: a scalable tree boosting system\"",
    .options = options,
    .state_size = sizeof(state),
    .destroy = trees_destroy,
    .methods = &methods,
    .extension = trees_extension,
};
