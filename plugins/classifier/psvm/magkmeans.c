/* Each round solves, for fixed centres c,
 *
 *     min sum_ia Z_ia |x_i - c_a|^2 + gamma sum_a (over_a + under_a)
 *     with sum_a Z_ia = 1 and sum_i y_i Z_ia = over_a - under_a, all variables >= 0.
 *
 * This is a flow in a network, so the simplex method gives whole Z and the rounds converge. Only
 * the costs change between rounds, so each starts from the last basis. */
#include "classifier/psvm/magkmeans.h"

#include <brink/numeric/distance.h>

#include <glpk.h>
#include <setjmp.h>
#include <string.h>

enum { MOST_ROUNDS = 100, MOST_VARIABLES = 1000000, PIVOTS_BETWEEN_POLLS = 1000 };

typedef struct clustering {
  const brink_host *host;
  const brink_data *data;
  double gamma;
  size_t k;
  double *centre;
  size_t *cluster;
} clustering;

/* GLPK counts from 1. A cluster's columns are its Z, then over and under. */
static int column(const clustering *c, size_t i, size_t a) {
  return (int)(a * (c->data->count + 2) + i + 1);
}

static void set_column(glp_prob *lp, int index, int length, const int *rows, const double *values,
                       bool basic) {
  glp_set_mat_col(lp, index, length, rows, values);
  glp_set_col_bnds(lp, index, GLP_LO, 0, 0);
  glp_set_col_stat(lp, index, basic ? GLP_BS : GLP_NL);
}

/* The programme, with the present clusters as its basis. */
static void pose(const clustering *c, glp_prob *lp) {
  size_t count = c->data->count;
  glp_erase_prob(lp);
  glp_add_rows(lp, (int)(count + c->k));
  glp_add_cols(lp, (int)((count + 2) * c->k));
  for (size_t row = 0; row < count + c->k; row++) {
    glp_set_row_bnds(lp, (int)row + 1, GLP_FX, row < count, row < count);
    glp_set_row_stat(lp, (int)row + 1, GLP_NS);
  }
  for (size_t a = 0; a < c->k; a++) {
    int rows[] = {0, (int)(count + a + 1), 0};
    double balance = 0;
    for (size_t i = 0; i < count; i++) {
      rows[2] = (int)i + 1;
      set_column(lp, column(c, i, a), 2, rows, (double[]){0, c->data->label[i], 1},
                 c->cluster[i] == a);
      balance += c->cluster[i] == a ? c->data->label[i] : 0;
    }
    for (size_t under = 0; under < 2; under++) {
      int index = column(c, count + under, a);
      set_column(lp, index, 1, rows, (double[]){0, under ? 1 : -1}, (balance < 0) == under);
      glp_set_obj_coef(lp, index, c->gamma);
    }
  }
}

static brink_status solve(const clustering *c, glp_prob *lp, int round) {
  const brink_data *data = c->data;
  for (size_t a = 0; a < c->k; a++)
    for (size_t i = 0; i < data->count; i++)
      glp_set_obj_coef(
          lp, column(c, i, a),
          brink_squared_distance(data->dim, data->x + i * data->dim, c->centre + a * data->dim));
  glp_smcp settings;
  glp_init_smcp(&settings);
  settings.msg_lev = GLP_MSG_OFF;
  settings.pricing = GLP_PT_STD;
  settings.it_lim = PIVOTS_BETWEEN_POLLS;
  int code = GLP_EITLIM;
  while (code == GLP_EITLIM) {
    BRINK_TRY(c->host->progress(c->host, "MagKmeans", round, 0));
    code = glp_simplex(lp, &settings);
  }
  if (code || glp_get_status(lp) != GLP_OPT)
    return c->host->fail(c->host, BRINK_FAILED,
                         "psvm: GLPK could not solve the clustering (code %d, status %d)", code,
                         glp_get_status(lp));
  return BRINK_OK;
}

/* Returns whether any run has moved. */
static bool assign(clustering *c, glp_prob *lp) {
  bool moved = false;
  for (size_t i = 0; i < c->data->count; i++)
    for (size_t a = 0; a < c->k; a++)
      if (a != c->cluster[i] && glp_get_col_prim(lp, column(c, i, a)) > 0.5) {
        c->cluster[i] = a;
        moved = true;
      }
  return moved;
}

static void recentre(clustering *c) {
  const brink_data *data = c->data;
  size_t kept = 0;
  for (size_t a = 0; a < c->k; a++) {
    double *centre = memset(c->centre + kept * data->dim, 0, data->dim * sizeof *centre);
    size_t members = 0;
    for (size_t i = 0; i < data->count; i++) {
      if (c->cluster[i] != a)
        continue;
      c->cluster[i] = kept;
      members++;
      for (size_t axis = 0; axis < data->dim; axis++)
        centre[axis] += (data->x[i * data->dim + axis] - centre[axis]) / (double)members;
    }
    kept += members > 0;
  }
  c->k = kept;
}

static brink_status iterate(clustering *c) {
  glp_prob *lp = glp_create_prob();
  brink_status status = BRINK_OK;
  size_t posed = 0;
  for (int round = 0; round < MOST_ROUNDS; round++) {
    if (posed != c->k)
      pose(c, lp);
    posed = c->k;
    status = solve(c, lp, round);
    if (status != BRINK_OK || !assign(c, lp))
      break;
    recentre(c);
  }
  glp_delete_prob(lp);
  return status;
}

static void escape(void *target) {
  longjmp(*(jmp_buf *)target, 1);
}

static int silence(void *context, const char *text) {
  (void)context;
  (void)text;
  return 1;
}

/* GLPK prints and aborts when it runs out of memory, unless hooks take over. Its state belongs to
 * the thread, and is freed here unless the program around us was already using it. */
static brink_status iterate_guarded(clustering *c) {
  int started = glp_init_env();
  if (started > 1)
    return brink_no_memory(c->host);
  jmp_buf target;
  if (setjmp(target)) {
    glp_free_env();
    return c->host->fail(c->host, BRINK_FAILED, "psvm: GLPK gave up, most likely out of memory");
  }
  glp_term_hook(silence, NULL);
  glp_error_hook(escape, &target);
  brink_status status = iterate(c);
  glp_error_hook(NULL, NULL);
  glp_term_hook(NULL, NULL);
  if (started == 0)
    glp_free_env();
  return status;
}

brink_status magkmeans(const brink_host *host, const brink_data *data, double gamma, size_t *k,
                       double *centre, size_t *cluster) {
  if (data->count * *k > MOST_VARIABLES)
    return host->fail(host, BRINK_INVALID,
                      "psvm: %zu runs times %zu clusters is past the limit of %d", data->count, *k,
                      MOST_VARIABLES);
  clustering c = {host, data, gamma, *k, centre, cluster};
  brink_status status = iterate_guarded(&c);
  *k = c.k;
  return status;
}
