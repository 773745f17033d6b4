/* A random forest: one round of libxgboost with many trees side by side, each fitted to the labels
 * by least squares. The score is the mean vote, from -1 to 1. */
#include "classifier/common/trees.h"

typedef struct state {
  trees wood;
  int64_t trees, depth, leaf;
  double rows, inputs;
} state;

static const brink_option options[] = {
    {"trees", BRINK_INTEGER, offsetof(state, trees), "100", "[1, 10000]", NULL,
     "The number of trees."},
    {"depth", BRINK_INTEGER, offsetof(state, depth), "20", "[1, 30]", NULL,
     "The most splits from a tree's root to a leaf."},
    {"leaf", BRINK_INTEGER, offsetof(state, leaf), "1", "[1, 1000000]", NULL,
     "The fewest runs in a leaf."},
    {"rows", BRINK_REAL, offsetof(state, rows), "0.7", "(0, 1]", NULL,
     "The share of the runs that each tree sees, drawn without replacement."},
    {"inputs", BRINK_REAL, offsetof(state, inputs), "0.7", "(0, 1]", "0.35, 0.7, 1",
     "The share of the inputs that each split chooses from, rounded down to at least one."},
    {0}};

static brink_status fit(brink_part *self, const brink_data *data) {
  const state *s = self->state;
  const tree_setting settings[] = {{"num_parallel_tree", (double)s->trees},
                                   {"max_depth", (double)s->depth},
                                   {"min_child_weight", (double)s->leaf},
                                   {"subsample", s->rows},
                                   {"colsample_bynode", s->inputs},
                                   {"eta", 1},
                                   {"lambda", 0},
                                   {0}};
  return trees_grow(self, data, false, 1, settings);
}

static const brink_classifier methods = {.size = sizeof methods, .fit = fit, .score = trees_score};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "classifier",
    .name = "forest",
    .summary = "A random forest, whose score is the mean vote of its trees",
    .citation = "Breiman, \"Random forests\"",
    .options = options,
    .state_size = sizeof(state),
    .destroy = trees_destroy,
    .methods = &methods,
    .extension = trees_extension,
};
