#include "classifier/ppsvmg/groups.h"

#include <stdlib.h>

/* One search this wide serves the whole default grid. */
enum { USUAL_WIDTH = 9, PAIRS_PER_TASK = 256 };

typedef struct search {
  const brink_host *host;
  const edges *edges;
  const nearby_set *midpoints;
  groups *groups;
} search;

/* Puts pair a first in its own list, even if other pairs have the same midpoint. */
static void lead_with(size_t a, size_t width, size_t *nearest) {
  size_t place = 0;
  while (place + 1 < width && nearest[place] != a)
    place++;
  for (; place > 0; place--)
    nearest[place] = nearest[place - 1];
  nearest[0] = a;
}

static brink_status search_some(void *context, size_t task) {
  const search *s = context;
  size_t width = s->groups->width;
  size_t first = task * PAIRS_PER_TASK;
  size_t left = s->edges->count - first;
  size_t count = left < PAIRS_PER_TASK ? left : PAIRS_PER_TASK;
  double *squared = malloc(count * width * sizeof *squared);
  if (!squared)
    return brink_no_memory(s->host);
  brink_neighbours_find(s->midpoints->index, count, s->edges->midpoint + first * s->midpoints->dim,
                        width, s->groups->nearest + first * width, squared);
  free(squared);
  for (size_t a = first; a < first + count; a++)
    lead_with(a, width, s->groups->nearest + a * width);
  return s->host->progress(s->host, "grouping pairs", (double)first, (double)s->edges->count);
}

static brink_status find_nearest(const brink_host *host, groups *g, const edges *e, size_t dim,
                                 size_t size) {
  size_t usual = USUAL_WIDTH < e->count ? USUAL_WIDTH : e->count;
  groups_clear(g);
  g->width = size > usual ? size : usual;
  g->nearest = malloc(e->count * g->width * sizeof *g->nearest);
  nearby_set midpoints = {0};
  search s = {host, e, &midpoints, g};
  brink_status status =
      g->nearest ? nearby_fit(host, &midpoints, e->count, dim, e->midpoint) : brink_no_memory(host);
  if (status == BRINK_OK)
    status =
        host->parallel(host, (e->count + PAIRS_PER_TASK - 1) / PAIRS_PER_TASK, search_some, &s);
  nearby_clear(&midpoints);
  if (status != BRINK_OK)
    groups_clear(g);
  return status;
}

/* For each pair, a linked list of the kept groups that hold it. Group a's link for its k-th member
 * is number a * size + k + 1, and 0 ends a list. */
typedef struct holders {
  size_t size; /* of a group */
  size_t *head, *next;
  size_t *shared; /* scratch, zero between calls: a count for each kept group */
} holders;

/* The most members that a new group shares with any kept one. */
static size_t largest_overlap(const holders *h, const size_t *member) {
  size_t largest = 0;
  for (size_t k = 0; k < h->size; k++)
    for (size_t link = h->head[member[k]]; link; link = h->next[link - 1]) {
      size_t shared = ++h->shared[(link - 1) / h->size];
      largest = shared > largest ? shared : largest;
    }
  for (size_t k = 0; k < h->size; k++)
    for (size_t link = h->head[member[k]]; link; link = h->next[link - 1])
      h->shared[(link - 1) / h->size] = 0;
  return largest;
}

/* `last_group` holds, for each run, 1 + the last group that took it. */
static void keep(groups *g, const edges *e, holders *h, const size_t *member, size_t *last_group) {
  size_t a = g->count++;
  size_t end = g->runs.first[a];
  for (size_t k = 0; k < h->size; k++) {
    h->next[a * h->size + k] = h->head[member[k]];
    h->head[member[k]] = a * h->size + k + 1;
    const size_t ends[] = {e->pair[member[k]].inside, e->pair[member[k]].outside};
    for (int side = 0; side < 2; side++)
      if (last_group[ends[side]] != a + 1) {
        last_group[ends[side]] = a + 1;
        g->runs.row[end++] = ends[side];
      }
  }
  g->runs.first[a + 1] = end;
}

brink_status groups_build(const brink_host *host, groups *g, const brink_data *data, const edges *e,
                          size_t neighbours, double similarity) {
  /* On a line, neighbouring pairs are separate crossings that face opposite ways. */
  size_t most = data->dim == 1 ? 1 : neighbours + 1;
  size_t size = most < e->count ? most : e->count;
  if (size > g->width)
    BRINK_TRY(find_nearest(host, g, e, data->dim, size));
  g->count = 0;
  BRINK_TRY(memberships_reserve(host, &g->runs, e->count, 2 * size * e->count));
  size_t *last_group = calloc(data->count + (size + 2) * e->count, sizeof *last_group);
  if (!last_group)
    return brink_no_memory(host);
  holders h = {.size = size, .head = last_group + data->count};
  h.shared = h.head + e->count;
  h.next = h.shared + e->count;
  for (size_t a = 0; a < e->count; a++) {
    const size_t *member = g->nearest + a * g->width;
    if (similarity >= 1 || (double)largest_overlap(&h, member) / (double)neighbours <= similarity)
      keep(g, e, &h, member, last_group);
  }
  free(last_group);
  return BRINK_OK;
}

void groups_clear(groups *g) {
  memberships_clear(&g->runs);
  free(g->nearest);
  *g = (groups){0};
}
