/* MagKmeans: k-means that also pays `gamma` for each run by which one label outnumbers the other in
 * a cluster. */
#ifndef PSVM_MAGKMEANS_H
#define PSVM_MAGKMEANS_H

#include <brink/plugin.h>

/* Improves the `*k` clusters given by `centre` and `cluster`, and drops those that empty. */
brink_status magkmeans(const brink_host *host, const brink_data *data, double gamma, size_t *k,
                       double *centre, size_t *cluster);

#endif
