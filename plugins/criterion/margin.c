/* Runs Q at a candidate whose score is near 0. The candidates are a fixed databank, which
 * may open level by level: each level doubles the one before. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "criterion/common/box.h"

enum { SOBOL, RANDOM };
enum { NEAREST, FARTHEST, ALTERNATE };
enum { SHORTLIST_PER_POINT = 4, CHUNK = 256, MOST_NUMBERS = 1 << 26 };

typedef struct state {
  int sequence, pick;
  int64_t candidates, initial;
  double band, reach, resolution;
  double *bank;
} state;

static const brink_option options[] = {
    {"candidates", BRINK_INTEGER, offsetof(state, candidates), "16384", "[2, 16777216]", NULL,
     "The size of the databank, which sets how finely the boundary can be placed."},
    {"resolution", BRINK_REAL, offsetof(state, resolution), NULL, "(0, 1)", NULL,
     "The spacing of the candidates, as a share of the box's side. It sets their number, and the "
     "study then stops only when the margin holds none that has not run. Needs band."},
    {"initial", BRINK_INTEGER, offsetof(state, initial), NULL, "[1, 16777216]", NULL,
     "If set, only this many candidates are open at first, and their number doubles whenever the "
     "margin holds none that has not run. Needs band."},
    {"sequence", BRINK_CHOICE, offsetof(state, sequence), "sobol", "sobol|random", NULL,
     "How the candidates are drawn."},
    {"band", BRINK_REAL, offsetof(state, band), NULL, "(0, inf)", NULL,
     "The margin is |score| < band, and 1 is an svm's. Q runs only there, and the study stops once "
     "it holds no new candidate, or with a tolerance once those left weigh less than that share of "
     "the event. If unset, the study spends its budget."},
    {"pick", BRINK_CHOICE, offsetof(state, pick), "nearest", "nearest|farthest|alternate", NULL,
     "Which candidate of the margin runs next: the one whose score is nearest to 0, the one "
     "farthest from all runs, or each in turn. The last two cover a long boundary more evenly, and "
     "need band."},
    BOX_REACH_OPTION(state),
    {0}};

static brink_status create(brink_part *self) {
  state *s = self->state;
  const brink_host *host = self->host;
  if ((s->initial || s->pick != NEAREST || s->resolution > 0) && isnan(s->band))
    return host->fail(host, BRINK_INVALID, "margin's option %s needs band (1 for an svm)",
                      s->initial          ? "initial"
                      : s->resolution > 0 ? "resolution"
                                          : "pick");
  if (s->resolution > 0) {
    double dim = (double)host->space->dim, most = fmin(MOST_NUMBERS / dim, 1 << 24);
    if (pow(s->resolution, -dim) > most)
      return host->fail(host, BRINK_INVALID, "with %g inputs the finest resolution is %.2g", dim,
                        pow(most, -1 / dim));
    s->candidates = (int64_t)ceil(pow(s->resolution, -dim));
  }
  if ((size_t)s->candidates * host->space->dim > MOST_NUMBERS)
    return host->fail(host, BRINK_INVALID,
                      "with %zu inputs margin has a limit of %zu candidates, not %zu",
                      host->space->dim, MOST_NUMBERS / host->space->dim, (size_t)s->candidates);
  return BRINK_OK;
}

static void destroy(brink_part *self) {
  free(((state *)self->state)->bank);
}

typedef struct candidate {
  size_t row, level;
  double rank, imbalance; /* less is better */
} candidate;

/* The open candidates in the margin, among the first `scored` of the bank. */
typedef struct survey {
  double *score;
  candidate *found;
  size_t scored, count;
  size_t cleared; /* the leading candidates of the bank, of which none is found */
} survey;

static int by_merit(const void *first, const void *second) {
  const candidate *a = first;
  const candidate *b = second;
  if (a->level != b->level)
    return a->level < b->level ? -1 : 1;
  if (a->rank != b->rank)
    return a->rank < b->rank ? -1 : 1;
  if (a->imbalance != b->imbalance)
    return a->imbalance < b->imbalance ? -1 : 1;
  return a->row < b->row ? -1 : 1;
}

/* A score of a few values ties often. The point that lies most evenly between the two classes then
 * wins. */
static void collect(const box *area, const state *s, double band, size_t level, double *points,
                    survey *seen) {
  /* The parity of the runs' count would never change under batches of an even size. */
  size_t wanted = area->step->wanted;
  bool odd = area->step->data->count / (wanted ? wanted : 1) % 2;
  bool farthest = isfinite(band) && (s->pick == FARTHEST || (s->pick == ALTERNATE && !odd));
  while (seen->scored < level) {
    size_t row[CHUNK];
    clearance room[CHUNK];
    size_t count = 0;
    for (; seen->scored < level && count < CHUNK; seen->scored++)
      if (fabs(seen->score[seen->scored]) < band) {
        memcpy(points + count * area->dim, s->bank + seen->scored * area->dim,
               area->dim * sizeof *points);
        row[count++] = seen->scored;
      }
    box_clearances(area, count, points, room);
    for (size_t i = 0; i < count; i++)
      if (room[i].open)
        seen->found[seen->count++] = (candidate){
            row[i], level, farthest ? -clearance_least(&room[i]) : fabs(seen->score[row[i]]),
            fabs(room[i].to[0] - room[i].to[1]) / (room[i].to[0] + room[i].to[1])};
  }
}

/* Opens levels until `enough` candidates are found. */
static brink_status survey_bank(const box *area, const state *s, double band, size_t enough,
                                double *points, survey *seen) {
  size_t all = (size_t)s->candidates;
  seen->scored = seen->count = 0;
  for (size_t level = s->initial && isfinite(band) ? (size_t)s->initial : all;
       seen->scored < all && seen->count < enough; level *= 2) {
    level = level < all ? level : all;
    BRINK_TRY(box_score(area, level - seen->scored, s->bank + seen->scored * area->dim,
                        seen->score + seen->scored));
    collect(area, s, band, level, points, seen);
  }
  seen->cleared = seen->count ? seen->found[0].row : seen->scored;
  qsort(seen->found, seen->count, sizeof *seen->found, by_merit);
  return BRINK_OK;
}

/* The probability of the candidates found, as a share of the event's. */
static double share_in_doubt(const box *area, const double *bank, const survey *seen) {
  double doubt = 0;
  double event = 0;
  for (size_t i = 0; i < seen->count; i++)
    doubt += box_density(area, bank + seen->found[i].row * area->dim);
  for (size_t i = 0; i < seen->scored; i++)
    event += seen->score[i] >= 0 ? box_density(area, bank + i * area->dim) : 0;
  return event > 0 ? doubt / event : INFINITY;
}

/* The best candidate, and then the most spread out of the next best. */
static brink_status pick(const box *area, const double *bank, const survey *seen, double *points,
                         double *x, size_t *count) {
  size_t wanted = area->step->wanted;
  size_t listed = SHORTLIST_PER_POINT * wanted;
  listed = listed < seen->count ? listed : seen->count;
  if (listed == 0)
    return BRINK_OK;
  for (size_t i = 0; i < listed; i++)
    memcpy(points + i * area->dim, bank + seen->found[i].row * area->dim, area->dim * sizeof *x);
  memcpy(x, points, area->dim * sizeof *x);
  *count = 1;
  return box_spread(area, listed, points, wanted, x, count);
}

/* A soft fit may call the whole box one class, and its margin then proves nothing. */
static bool divides(const survey *seen) {
  for (size_t i = 1; i < seen->scored; i++)
    if ((seen->score[i] >= 0) != (seen->score[0] >= 0))
      return true;
  return false;
}

static brink_status refine(const box *area, const state *s, survey *seen, double *points, double *x,
                           brink_advice *advice) {
  const brink_step *step = area->step;
  if (!isnan(s->band)) {
    bool weighed = step->tolerance > 0 && isnan(s->resolution);
    size_t enough = weighed ? SIZE_MAX : step->wanted + (step->wanted == 0);
    BRINK_TRY(survey_bank(area, s, s->band, enough, points, seen));
    size_t cleared = divides(seen) ? seen->cleared : 0;
    area->host->detail(area->host, "cleared_candidates", (double)cleared);
    area->host->detail(area->host, "resolution",
                       cleared ? pow((double)cleared, -1 / (double)area->dim) : 1);
    advice->uncertainty = (double)seen->count / (double)seen->scored;
    advice->converged =
        step->tolerance != 0 && divides(seen) &&
        (seen->count == 0 || (weighed && share_in_doubt(area, s->bank, seen) <= step->tolerance));
  }
  if (advice->converged || step->wanted == 0)
    return BRINK_OK;
  if (seen->count == 0)
    BRINK_TRY(survey_bank(area, s, INFINITY, SIZE_MAX, points, seen));
  return pick(area, s->bank, seen, points, x, &advice->count);
}

static brink_status choose_in(const box *area, void *own, double *x, brink_advice *advice) {
  state *s = own;
  const brink_host *host = area->host;
  size_t wanted = area->step->wanted;
  size_t all = (size_t)s->candidates;
  brink_rng rng = host->stream(host, "criterion.margin", 0);
  BRINK_TRY(box_draw(area, rng, s->sequence == SOBOL, all, &s->bank));
  survey seen = {.score = malloc(all * sizeof *seen.score),
                 .found = malloc(all * sizeof *seen.found)};
  double *points = malloc((CHUNK + SHORTLIST_PER_POINT * wanted) * area->dim * sizeof *points);
  brink_status status = seen.score && seen.found && points
                            ? refine(area, s, &seen, points, x, advice)
                            : brink_no_memory(host);
  free(seen.score);
  free(seen.found);
  free(points);
  return status;
}

static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  return box_choose(self, step, ((const state *)self->state)->reach, choose_in, x, advice);
}

static const brink_criterion methods = {.size = sizeof methods, .choose = choose};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind = "criterion",
    .name = "margin",
    .summary = "Runs Q at the candidates of a databank that lie in the classifier's margin",
    .citation = "Hurtado and Alvarez, \"Classification approach for reliability analysis with "
                "stochastic finite-element modeling\"",
    .options = options,
    .state_size = sizeof(state),
    .create = create,
    .destroy = destroy,
    .methods = &methods,
};
