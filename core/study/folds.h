/* Stratified folds of the data. */
#ifndef BRINK_STUDY_FOLDS_H
#define BRINK_STUDY_FOLDS_H

#include <brink/plugin.h>

typedef struct brink_folds {
  const brink_data *data; /* borrowed */
  size_t count;
  size_t *of_row; /* the fold that holds each run out */
  size_t rarer;   /* the number of runs with the rarer label */
} brink_folds;

/* Deals each label's runs out in random order, to `wanted` folds or one for each run. */
brink_status brink_folds_assign(const brink_data *data, size_t wanted, brink_rng *rng,
                                brink_folds *folds);
void brink_folds_clear(brink_folds *folds);

typedef struct brink_fold {
  brink_data training; /* the other folds' runs, oldest first */
  size_t held_count;
  const double *held_x, *held_label;
  double *held_score; /* room for the caller's use; it heads the block that holds all the arrays */
} brink_fold;

brink_status brink_fold_make(const brink_folds *folds, size_t index, brink_fold *fold);
void brink_fold_clear(brink_fold *fold);

#endif
