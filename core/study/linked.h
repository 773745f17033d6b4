/* The fine model as a function of the inputs and of what the coarse surrogates predict there. An
 * inner classifier learns it in a space with one more coordinate for each feature: its trend gives
 * the factor of Kennedy and O'Hagan, and its kernel the nonlinear link of Perdikaris and others.
 * The features' own errors show in its residuals, and so in its interval. */
#ifndef BRINK_STUDY_LINKED_H
#define BRINK_STUDY_LINKED_H

#include "evaluate/source/rows.h"
#include "study/feature.h"
#include "study/wider_space.h"

enum { BRINK_MOST_FEATURES = 16 };

/* It starts zeroed but for the features, and must not move. */
typedef struct brink_linked {
  brink_part part; /* a classifier in the inputs' space, with all the inner one's extensions */
  brink_plugin plugin;
  size_t features;
  brink_feature feature[BRINK_MOST_FEATURES];
  brink_wider_space wider;
  brink_context context;
  brink_part *inner;
  brink_part *plain;          /* borrowed: the same classifier in the inputs' space */
  brink_rows runs;            /* the fitted ones, in the wider space */
  brink_rows narrowed;        /* the runs of each latent that has its own, in the inputs' space */
  size_t latents, *first_run; /* for each, its first row there, or SIZE_MAX */
  double *weights;
} brink_linked;

/* Whether the classifier has all that the link passes on, as gp does. */
bool brink_can_link(const brink_part *classifier);
/* The inner classifier is a new one like `plain`. Clear it even if this fails. */
brink_status brink_linked_init(brink_linked *self, brink_context *context, brink_part *plain);
/* Gives up the features for good: `plain` becomes the inner classifier. A fit must follow. */
void brink_linked_unlink(brink_linked *self);
void brink_linked_clear(brink_linked *self);

/* Writes features x count numbers: how far a latent's mean moves with each feature's error of one
 * sd, or with `by_unit` with a step of one in the feature. */
brink_status brink_linked_shifts(const brink_linked *self, size_t latent, bool by_unit,
                                 size_t count, const double *x, double *shift);

/* For linked_posterior.c: the points in the wider space, which the caller frees even if this fails.
 * Unless it is NULL, `sd` gets features x count numbers. */
brink_status brink_linked_widen(const brink_linked *self, size_t count, const double *x,
                                double **wide, double *sd);
const void *brink_linked_posterior(const char *id);

#endif
