/* A sum of decision trees. libxgboost grows them; scoring and saving are done here, so that a fit
 * is safe on any thread and its saved form does not depend on the library. */
#ifndef PLUGINS_CLASSIFIER_COMMON_TREES_H
#define PLUGINS_CLASSIFIER_COMMON_TREES_H

#include <brink/classifier.h>

/* A point goes on to node `next` if its coordinate is below `split`, else to the one after. A leaf
 * has an infinite split and is its own `next`. */
typedef struct tree_node {
  float split, value;
  uint32_t coordinate, next;
} tree_node;

typedef struct tree {
  size_t count, depth;
  tree_node *node;
} tree;

/* The first member of the state of a plugin that uses the functions below. */
typedef struct trees {
  size_t count, dim;
  size_t used; /* the leading trees that make up the fit */
  tree *tree;
  double *saved;
} trees;

typedef struct tree_setting {
  const char *name; /* libxgboost's; NULL ends a list */
  double value;
} tree_setting;

/* Replaces the trees by those of `rounds` rounds of boosting. With `logistic` their sum is the log
 * odds of the event, and otherwise a least-squares fit to the labels. */
brink_status trees_grow(brink_part *self, const brink_data *data, bool logistic, size_t rounds,
                        const tree_setting *settings);

/* Makes room for `count` empty trees. */
brink_status trees_reset(brink_part *self, size_t count, size_t dim);
/* Checks that a tree's nodes lead only forwards, and sets its depth. */
bool tree_measure(tree *grown, size_t dim);

brink_status trees_score(const brink_part *self, size_t count, const double *x, double *score);
void trees_destroy(brink_part *self);
const void *trees_extension(const char *id);

#endif
