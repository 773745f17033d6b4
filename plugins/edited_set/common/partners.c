#include "edited_set/common/partners.h"

#include <brink/numeric/distance.h>

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS_PER_TASK = 64, MOST_PAIRS = 10000000 };

typedef struct job {
  const brink_host *host;
  const brink_data *data;
  void (*rule)(partner_search *search);
  size_t scratch;
  double *transposed;
  size_t *outside, outside_count;
  pair_list *found; /* by each task */
  atomic_size_t total;
} job;

static bool reserve(pair_list *list, size_t more) {
  if (list->pair && list->count + more <= list->capacity)
    return true;
  size_t capacity = 2 * list->count + more + 1;
  brink_pair *pair = realloc(list->pair, capacity * sizeof *pair);
  if (!pair)
    return false;
  list->pair = pair;
  list->capacity = capacity;
  return true;
}

static int by_row(const void *a, const void *b) {
  return (*(const size_t *)a > *(const size_t *)b) - (*(const size_t *)a < *(const size_t *)b);
}

static brink_status add_partners(job *j, partner_search *search, pair_list *found) {
  const brink_host *host = j->host;
  search->count = j->outside_count;
  memcpy(search->row, j->outside, j->outside_count * sizeof *j->outside);
  j->rule(search);
  qsort(search->row, search->count, sizeof *search->row, by_row);
  if (atomic_fetch_add(&j->total, search->count) + search->count > MOST_PAIRS)
    return host->fail(host, BRINK_INVALID, "the edited set is past the limit of %d pairs",
                      MOST_PAIRS);
  if (!reserve(found, search->count))
    return brink_no_memory(host);
  for (size_t k = 0; k < search->count; k++)
    found->pair[found->count++] = (brink_pair){search->inside, search->row[k]};
  return host->progress(host, "edited set", (double)search->inside, (double)j->data->count);
}

static brink_status search_rows(void *context, size_t task) {
  job *j = context;
  partner_search search = {.data = j->data,
                           .transposed = j->transposed,
                           .row = malloc(j->data->count * sizeof *search.row),
                           .scratch = malloc(j->scratch)};
  brink_status status = search.row && search.scratch ? BRINK_OK : brink_no_memory(j->host);
  size_t end = (task + 1) * ROWS_PER_TASK;
  for (size_t i = task * ROWS_PER_TASK; i < end && i < j->data->count && status == BRINK_OK; i++)
    if (j->data->label[i] > 0) {
      search.inside = i;
      status = add_partners(j, &search, &j->found[task]);
    }
  free(search.row);
  free(search.scratch);
  return status;
}

static brink_status run(job *j, size_t tasks, pair_list *all) {
  const brink_data *data = j->data;
  brink_transpose(data->count, data->dim, data->x, j->transposed);
  for (size_t i = 0; i < data->count; i++)
    if (data->label[i] <= 0)
      j->outside[j->outside_count++] = i;
  if (j->outside_count)
    BRINK_TRY(j->host->parallel(j->host, tasks, search_rows, j));
  if (!reserve(all, j->total))
    return brink_no_memory(j->host);
  for (size_t task = 0; task < tasks; task++)
    for (size_t k = 0; k < j->found[task].count; k++)
      all->pair[all->count++] = j->found[task].pair[k];
  return BRINK_OK;
}

brink_status partners_build(brink_part *self, const brink_data *data,
                            void (*rule)(partner_search *search), size_t scratch,
                            const brink_pair **pairs, size_t *count) {
  pair_list *all = self->state;
  all->count = 0;
  size_t tasks = (data->count + ROWS_PER_TASK - 1) / ROWS_PER_TASK;
  job j = {.host = self->host,
           .data = data,
           .rule = rule,
           .scratch = scratch,
           .transposed = malloc((data->count * data->dim + 1) * sizeof *j.transposed),
           .outside = malloc((data->count + 1) * sizeof *j.outside),
           .found = calloc(tasks + 1, sizeof *j.found)};
  brink_status status =
      j.transposed && j.outside && j.found ? run(&j, tasks, all) : brink_no_memory(self->host);
  for (size_t task = 0; j.found && task < tasks; task++)
    free(j.found[task].pair);
  free(j.found);
  free(j.outside);
  free(j.transposed);
  *pairs = all->pair;
  *count = all->count;
  return status;
}

void partners_destroy(brink_part *self) {
  free(((pair_list *)self->state)->pair);
}
