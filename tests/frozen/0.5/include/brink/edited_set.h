/* An edited-set builder finds the pairs of runs with opposite labels that straddle the boundary. */
#ifndef BRINK_EDITED_SET_H
#define BRINK_EDITED_SET_H

#include <brink/plugin.h>

/* Rows of the data, counted from 0. */
typedef struct brink_pair {
  size_t inside;  /* label +1 */
  size_t outside; /* label -1 */
} brink_pair;

typedef struct brink_edited_set {
  size_t size;
  /* Gives each pair once, and none if the labels are all equal. The part owns `*pairs`, which stays
   * valid until its next call. */
  brink_status (*build)(brink_part *self, const brink_data *data, const brink_pair **pairs,
                        size_t *count);
} brink_edited_set;

static inline brink_status brink_build_pairs(brink_part *builder, const brink_data *data,
                                             const brink_pair **pairs, size_t *count) {
  return ((const brink_edited_set *)builder->plugin->methods)->build(builder, data, pairs, count);
}

#endif
