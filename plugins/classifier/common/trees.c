#include "classifier/common/trees.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK = 128, ABREAST = 8 };

void trees_destroy(brink_part *self) {
  trees *wood = self->state;
  for (size_t t = 0; t < wood->count; t++)
    free(wood->tree[t].node);
  free(wood->tree);
  free(wood->saved);
  *wood = (trees){0};
}

brink_status trees_reset(brink_part *self, size_t count, size_t dim) {
  trees_destroy(self);
  tree *list = calloc(count + 1, sizeof *list);
  if (!list)
    return brink_no_memory(self->host);
  *(trees *)self->state = (trees){.count = count, .used = count, .dim = dim, .tree = list};
  return BRINK_OK;
}

bool tree_measure(tree *grown, size_t dim) {
  /* Nodes come level by level, so a level ends with the last child of the level before. */
  size_t level_end = 0;
  size_t reached = 0;
  grown->depth = 0;
  for (size_t n = 0; n < grown->count; n++) {
    const tree_node *node = &grown->node[n];
    if (n > level_end) {
      level_end = reached;
      grown->depth++;
    }
    bool leaf = node->next == n && node->split == INFINITY;
    if (n > reached || node->coordinate >= dim || !isfinite(node->value) ||
        (!leaf && node->next != reached + 1))
      return false;
    reached += leaf ? 0 : 2;
  }
  return reached + 1 == grown->count;
}

/* Several points descend abreast and without branches, which hides the latency of each. */
static void add_tree(const tree *one, size_t dim, const float *x, double *score) {
  uint32_t at[ABREAST] = {0};
  for (size_t level = 0; level < one->depth; level++) {
#pragma GCC unroll 8
    for (size_t i = 0; i < ABREAST; i++) {
      const tree_node *node = &one->node[at[i]];
      at[i] = node->next + (x[i * dim + node->coordinate] >= node->split);
    }
  }
#pragma GCC unroll 8
  for (size_t i = 0; i < ABREAST; i++)
    score[i] += one->node[at[i]].value;
}

brink_status trees_score(const brink_part *self, size_t count, const double *x, double *score) {
  const trees *wood = self->state;
  size_t dim = wood->dim;
  float *block = calloc(BLOCK * dim + 1, sizeof *block);
  if (!block)
    return brink_no_memory(self->host);
  for (size_t first = 0; first < count; first += BLOCK) {
    size_t used = count - first < BLOCK ? count - first : BLOCK;
    double sum[BLOCK] = {0};
    for (size_t i = 0; i < used * dim; i++) {
      float coordinate = (float)x[first * dim + i];
      block[i] = coordinate < FLT_MAX ? coordinate : FLT_MAX; /* so that a leaf holds it */
    }
    for (size_t t = 0; t < wood->used; t++)
      for (size_t i = 0; i < used; i += ABREAST)
        add_tree(&wood->tree[t], dim, block + i * dim, sum + i);
    memcpy(score + first, sum, used * sizeof *score);
  }
  free(block);
  return BRINK_OK;
}

/* The weights: a version and the number of trees. Then for each tree its number of nodes, and for
 * each node, level by level, its coordinate and split, or -1 and the leaf's value. */
enum { WEIGHTS_VERSION = 1 };

static brink_status save(brink_part *self, brink_list *weights) {
  trees *wood = self->state;
  size_t count = 2;
  for (size_t t = 0; t < wood->used; t++)
    count += 1 + 2 * wood->tree[t].count;
  free(wood->saved);
  double *out = wood->saved = malloc(count * sizeof *out);
  if (!out)
    return brink_no_memory(self->host);
  *out++ = WEIGHTS_VERSION;
  *out++ = (double)wood->used;
  for (const tree *one = wood->tree; one < wood->tree + wood->used; one++) {
    *out++ = (double)one->count;
    for (size_t n = 0; n < one->count; n++) {
      bool leaf = one->node[n].next == n;
      *out++ = leaf ? -1.0 : one->node[n].coordinate;
      *out++ = leaf ? one->node[n].value : one->node[n].split;
    }
  }
  *weights = (brink_list){count, wood->saved};
  return BRINK_OK;
}

static bool read_nodes(tree *one, size_t dim, const double *in) {
  uint32_t next = 1;
  for (uint32_t n = 0; n < one->count; n++, in += 2) {
    if (!(in[0] >= -1 && in[0] < (double)dim && fabs(in[1]) <= FLT_MAX))
      return false;
    one->node[n] = in[0] < 0 ? (tree_node){INFINITY, (float)in[1], 0, n}
                             : (tree_node){(float)in[1], 0, (uint32_t)in[0], next};
    next += in[0] < 0 ? 0 : 2;
  }
  return tree_measure(one, dim);
}

static brink_status restore(brink_part *self, const brink_data *data, brink_list weights) {
  trees *wood = self->state;
  const double *in = weights.value;
  bool sound = weights.count >= 2 && in[0] == WEIGHTS_VERSION && in[1] >= 0 &&
               in[1] <= (double)weights.count;
  BRINK_TRY(trees_reset(self, sound ? (size_t)in[1] : 0, data->dim));
  size_t at = 2;
  for (tree *one = wood->tree; sound && one < wood->tree + wood->count; one++) {
    sound = at < weights.count && in[at] >= 1 && 2 * in[at] < (double)(weights.count - at);
    if (!sound)
      break;
    one->count = (size_t)in[at];
    one->node = malloc(one->count * sizeof *one->node);
    if (!one->node)
      return brink_no_memory(self->host);
    sound = read_nodes(one, data->dim, in + at + 1);
    at += 1 + 2 * one->count;
  }
  if (sound && at == weights.count)
    return BRINK_OK;
  trees_destroy(self);
  return self->host->fail(self->host, BRINK_INVALID, "these are not the weights of a sum of trees");
}

const void *trees_extension(const char *id) {
  static const brink_weights weights = {sizeof weights, save, restore};
  return strcmp(id, BRINK_WEIGHTS) == 0 ? &weights : NULL;
}
