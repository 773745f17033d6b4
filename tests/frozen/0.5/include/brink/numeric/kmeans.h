/* Lloyd's k-means, started as in Arthur and Vassilvitskii, "k-means++: the advantages of careful
 * seeding". */
#ifndef BRINK_NUMERIC_KMEANS_H
#define BRINK_NUMERIC_KMEANS_H

#include <brink/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Splits `count` points into at most `k` clusters, both at least 1. Writes up to k x dim centres
 * and each point's cluster. Returns the number of clusters, none of which is empty; or 0 without
 * memory. */
size_t brink_kmeans(size_t count, size_t dim, const double *x, size_t k, brink_rng *rng,
                    double *centre, size_t *cluster);

#ifdef __cplusplus
}
#endif
#endif
