/* A classifier fits the runs of Q and scores points in batches. */
#ifndef BRINK_CLASSIFIER_H
#define BRINK_CLASSIFIER_H

#include <brink/plugin.h>

typedef struct brink_classifier {
  size_t size;
  /* Fits at least one run, and copies what it keeps. A later call replaces the fit; its data often
   * extend the earlier ones, which a plugin may check and exploit. */
  brink_status (*fit)(brink_part *self, const brink_data *data);
  /* Writes a finite score for each point: >= 0 in the event, and nearer to 0 nearer the boundary if
   * the method can tell. Several threads may call it at once. */
  brink_status (*score)(const brink_part *self, size_t count, const double *x, double *score);
  /* Optional. As fit, but on the same data as the last fit: only tunable options have changed in
   * the state. Cross-validation varies the last declared option fastest, so declare first the
   * options whose work can be kept. */
  brink_status (*refit)(brink_part *self, const brink_data *data);
  size_t max_runs; /* a study that could pass it is refused before Q runs; 0 for no limit */
} brink_classifier;

static inline brink_status brink_fit(brink_part *classifier, const brink_data *data) {
  return ((const brink_classifier *)classifier->plugin->methods)->fit(classifier, data);
}

static inline brink_status brink_score(const brink_part *classifier, size_t count, const double *x,
                                       double *score) {
  return ((const brink_classifier *)classifier->plugin->methods)
      ->score(classifier, count, x, score);
}

/* Extension: a fit made of local planes, each with normal . x + offset >= 0 in the event. */
#define BRINK_PLANES "brink.planes/1"

typedef struct brink_planes {
  size_t size;
  size_t (*count)(const brink_part *self);
  /* Writes the plane's centre and normal (dim numbers each) and offset, in working coordinates. */
  void (*plane)(const brink_part *self, size_t index, double *centre, double *normal,
                double *offset);
} brink_planes;

/* Extension: the numbers that, with the data and the options, give a fit back. Without it a saved
 * surrogate is fitted anew from its data, options and seed. */
#define BRINK_WEIGHTS "brink.weights/1"

typedef struct brink_weights {
  size_t size;
  /* The part owns the list until its next call. */
  brink_status (*save)(brink_part *self, brink_list *weights);
  /* Stands in for fit. It must accept what any earlier release of the plugin saved. */
  brink_status (*restore)(brink_part *self, const brink_data *data, brink_list weights);
} brink_weights;

#endif
