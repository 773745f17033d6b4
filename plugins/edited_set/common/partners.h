/* Builds an edited set on all cores from a rule that finds one inside run's partners. */
#ifndef EDITED_SET_PARTNERS_H
#define EDITED_SET_PARTNERS_H

#include <brink/edited_set.h>

/* The state of a builder. */
typedef struct pair_list {
  brink_pair *pair;
  size_t count, capacity;
} pair_list;

typedef struct partner_search {
  const brink_data *data;
  const double *transposed; /* data->x, by columns */
  size_t inside;            /* the row whose partners are wanted */
  size_t *row;              /* on entry all outside rows; on return the partners, in any order */
  size_t count;             /* of `row` */
  void *scratch;
} partner_search;

/* As brink_edited_set.build. Each search gets `scratch` bytes, aligned as by malloc. */
brink_status partners_build(brink_part *self, const brink_data *data,
                            void (*rule)(partner_search *search), size_t scratch,
                            const brink_pair **pairs, size_t *count);
void partners_destroy(brink_part *self);

/* A point is on a sphere, and so blocks no pair, unless it is inside by this share of the size.
 * Points of a grid then give the same pairs whatever their rounding. */
#define ON_THE_SPHERE 1e-10

#endif
