/* What the classifiers of local planes ask of the rows of the data. */
#ifndef CLASSIFIER_ROWS_H
#define CLASSIFIER_ROWS_H

#include <brink/classifier.h>
#include <brink/edited_set.h>

/* Copies the points, labels, margins and any gradients into one block, which the caller frees with
 * free(). NULL without memory. */
brink_data *rows_copy(const brink_data *data);

/* Fails, and names the classifier, if the data have no gradients. */
brink_status rows_need_gradients(const brink_part *self, const brink_data *data);

/* The linear SVM of some of the rows. Safe on any thread. */
brink_status svm_of_rows(const brink_host *host, const brink_data *data, size_t count,
                         const size_t *row, double cost, double *normal, double *offset);

/* The pairs of an edited set and their midpoints, the characteristic boundary points. */
typedef struct edges {
  brink_part *builder;
  const brink_pair *pair;
  size_t count;
  double *midpoint;
} edges;

#define EDITED_SET_OPTION(state)                                                                   \
  {                                                                                                \
    "edited_set", BRINK_PART, offsetof(state, edges.builder), "gabriel", "edited_set", NULL,       \
        "What finds the pairs of runs that straddle the boundary: gabriel, voronoi or your own."   \
  }

brink_status edges_build(const brink_host *host, edges *e, const brink_data *data);
void edges_clear(edges *e);

#define BETA_OPTION(state, initial, grid)                                                          \
  {                                                                                                \
    "beta", BRINK_REAL, offsetof(state, beta), initial, "[1e-12, 1e12]", grid,                     \
        "The cost of a run on the wrong side of a local SVM's margin, often written C."            \
  }

#endif
