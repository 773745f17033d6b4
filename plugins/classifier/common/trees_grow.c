/* Grows trees with libxgboost, on one thread, and reads them from its text dump. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xgboost/c_api.h>

#include <brink/numeric/random.h>

#include "classifier/common/trees.h"

static brink_status checked(const brink_host *host, int result) {
  if (result == 0)
    return BRINK_OK;
  const char *message = XGBGetLastError();
  return host->fail(host, BRINK_FAILED, "libxgboost: %.*s", (int)strcspn(message, "\n"), message);
}

static brink_status make_matrix(const brink_host *host, const brink_data *data, bool logistic,
                                DMatrixHandle *matrix) {
  size_t entries = data->count * data->dim;
  float *x = malloc((entries + data->count) * sizeof *x);
  if (!x)
    return brink_no_memory(host);
  float *label = x + entries;
  for (size_t i = 0; i < entries; i++)
    x[i] = (float)data->x[i];
  for (size_t i = 0; i < data->count; i++)
    label[i] = data->label[i] > 0 ? 1 : logistic ? 0 : -1;
  int result = XGDMatrixCreateFromMat_omp(x, data->count, data->dim, NAN, matrix, 1);
  if (result == 0)
    result = XGDMatrixSetFloatInfo(*matrix, "label", label, data->count);
  free(x);
  return checked(host, result);
}

/* From version 2.1 the exact method cannot choose inputs at each split. */
static const char *tree_method(const tree_setting *settings) {
  int major, minor, patch;
  XGBoostVersion(&major, &minor, &patch);
  for (; 100 * major + minor >= 201 && settings->name; settings++)
    if (strcmp(settings->name, "colsample_bynode") == 0 && settings->value < 1)
      return "hist";
  return "exact";
}

static brink_status configure(const brink_host *host, BoosterHandle booster, bool logistic,
                              const tree_setting *settings) {
  brink_rng rng = host->stream(host, "trees", 0);
  char text[32];
  snprintf(text, sizeof text, "%zu", brink_random_below(&rng, INT32_MAX));
  /* The library's generator belongs to the thread, so it must be seeded anew in each round. */
  const char *fixed[][2] = {{"nthread", "1"},
                            {"verbosity", "0"},
                            {"tree_method", tree_method(settings)},
                            {"seed", text},
                            {"seed_per_iteration", "1"},
                            {"objective", logistic ? "binary:logistic" : "reg:squarederror"},
                            {"base_score", logistic ? "0.5" : "0"}};
  for (size_t i = 0; i < sizeof fixed / sizeof *fixed; i++)
    BRINK_TRY(checked(host, XGBoosterSetParam(booster, fixed[i][0], fixed[i][1])));
  for (; settings->name; settings++) {
    snprintf(text, sizeof text, "%.9g", settings->value);
    BRINK_TRY(checked(host, XGBoosterSetParam(booster, settings->name, text)));
  }
  return BRINK_OK;
}

/* A line of the dump is "7:leaf=0.25" or "3:[f1<0.5] yes=7,no=8,missing=7". */
typedef struct dumped {
  tree_node node;
  size_t level, line;
} dumped;

static int by_level(const void *a, const void *b) {
  const dumped *left = a;
  const dumped *right = b;
  if (left->level != right->level)
    return left->level < right->level ? -1 : 1;
  return left->line < right->line ? -1 : 1;
}

/* The dump goes depth first, "yes" before "no", and indents each level by a tab. */
static bool read_lines(const char *text, size_t count, dumped *lines) {
  for (size_t n = 0; n < count; n++, text = strchr(text, '\n') + 1) {
    lines[n] = (dumped){.level = strspn(text, "\t"), .line = n};
    const char *body = text + strspn(text, "\t0123456789");
    char *end = NULL;
    if (strncmp(body, ":leaf=", 6) == 0) {
      lines[n].node = (tree_node){.split = INFINITY, .value = strtof(body + 6, NULL)};
    } else if (strncmp(body, ":[f", 3) == 0) {
      lines[n].node.coordinate = (uint32_t)strtoul(body + 3, &end, 10);
      if (*end != '<')
        return false;
      lines[n].node.split = strtof(end + 1, NULL);
    } else {
      return false;
    }
  }
  return true;
}

static brink_status read_tree(const brink_host *host, const char *text, size_t dim, tree *out) {
  for (const char *end = text; (end = strchr(end, '\n')); end++)
    out->count++;
  dumped *lines = calloc(out->count + 1, sizeof *lines);
  out->node = calloc(out->count + 1, sizeof *out->node);
  if (!lines || !out->node) {
    free(lines);
    return brink_no_memory(host);
  }
  bool understood = read_lines(text, out->count, lines);
  qsort(lines, out->count, sizeof *lines, by_level);
  for (uint32_t n = 0, next = 1; n < out->count; n++) {
    bool leaf = lines[n].node.split == INFINITY;
    out->node[n] = lines[n].node;
    out->node[n].next = leaf ? n : next;
    next += leaf ? 0 : 2;
  }
  free(lines);
  if (understood && tree_measure(out, dim))
    return BRINK_OK;
  return host->fail(host, BRINK_FAILED, "this libxgboost writes its trees in an unknown form");
}

static brink_status boost(brink_part *self, BoosterHandle booster, DMatrixHandle matrix,
                          size_t rounds, size_t dim) {
  const brink_host *host = self->host;
  for (size_t round = 0; round < rounds; round++)
    BRINK_TRY(checked(host, XGBoosterUpdateOneIter(booster, (int)round, matrix)));
  bst_ulong count = 0;
  const char **dump = NULL;
  BRINK_TRY(checked(host, XGBoosterDumpModelEx(booster, "", 0, "text", &count, &dump)));
  BRINK_TRY(trees_reset(self, count, dim));
  trees *wood = self->state;
  for (size_t t = 0; t < count; t++)
    BRINK_TRY(read_tree(host, dump[t], dim, &wood->tree[t]));
  return BRINK_OK;
}

static brink_status plant_constant(brink_part *self, const brink_data *data) {
  BRINK_TRY(trees_reset(self, 1, data->dim));
  tree_node *leaf = malloc(sizeof *leaf);
  if (!leaf)
    return brink_no_memory(self->host);
  *leaf = (tree_node){.split = INFINITY, .value = (float)data->label[0]};
  ((trees *)self->state)->tree[0] = (tree){.count = 1, .node = leaf};
  return BRINK_OK;
}

brink_status trees_grow(brink_part *self, const brink_data *data, bool logistic, size_t rounds,
                        const tree_setting *settings) {
  size_t alike = 1;
  while (alike < data->count && data->label[alike] == data->label[0])
    alike++;
  if (alike == data->count)
    return plant_constant(self, data);
  const brink_host *host = self->host;
  DMatrixHandle matrix = NULL;
  BoosterHandle booster = NULL;
  brink_status status = make_matrix(host, data, logistic, &matrix);
  if (status == BRINK_OK)
    status = checked(host, XGBoosterCreate(&matrix, 1, &booster));
  if (status == BRINK_OK)
    status = configure(host, booster, logistic, settings);
  if (status == BRINK_OK)
    status = boost(self, booster, matrix, rounds, data->dim);
  if (booster)
    XGBoosterFree(booster);
  if (matrix)
    XGDMatrixFree(matrix);
  if (status != BRINK_OK)
    trees_destroy(self);
  return status;
}
