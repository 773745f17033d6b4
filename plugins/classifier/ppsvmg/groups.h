/* PPSVMG's groups: each pair with those whose midpoints are nearest, less the groups that overlap
 * an earlier one too much. */
#ifndef PPSVMG_GROUPS_H
#define PPSVMG_GROUPS_H

#include "classifier/common/rows.h"
#include "classifier/common/vote.h"

/* Start it zeroed. */
typedef struct groups {
  size_t count;
  memberships runs; /* the distinct ends of each group's pairs */
  size_t *nearest;  /* for each pair, the `width` nearest; kept from build to build */
  size_t width;
} groups;

/* Clear the groups before building them for other edges. */
brink_status groups_build(const brink_host *host, groups *g, const brink_data *data, const edges *e,
                          size_t neighbours, double similarity);
void groups_clear(groups *g);

#endif
