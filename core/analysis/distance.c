/* Scores may jump, as a forest's do, so the search relies on their sign alone. It scans the inputs'
 * ranges for points of the other class, and improves the nearest few: it tries turned copies of the
 * offset from the design, and shortens by bisection those that still reach the other class. One of
 * the turns is towards the score's gradient, which makes it fast where there is one. */
#include "analysis/distance.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <brink/numeric/distance.h>
#include <brink/numeric/random.h>
#include <brink/numeric/sobol.h>

#include "base/error.h"
#include "base/interrupt.h"

enum { BATCH = 64, SCANS = 96, STARTS = 8, GRADIENT_TURNS = 8, HALVINGS = 36 };
enum { FIRST_ROUNDS = 12, LAST_ROUNDS = 400 };
/* The range of an unbounded input ends where this much probability lies beyond. */
static const double tail = 1e-15;

/* An offset from the design that reaches the other class; infinitely long if none is known. */
typedef struct reach {
  double length;
  double *offset;
} reach;

typedef struct search {
  const brink_study *study;
  const brink_leaning *leaning;
  particles *assessed; /* with a leaning, room for a batch */
  const brink_inputs *inputs;
  const double *design, *scale;
  size_t count; /* of inputs */
  bool inside;
  brink_rng rng;
  double *low, *high, *sd, *slope;    /* `count` each; the bounds are on offsets */
  double *trial, *physical, *working; /* BATCH x count each */
  double score[BATCH];
  reach start[STARTS];
} search;

static double length_of(const search *s, const double *offset) {
  double length = 0;
  for (size_t k = 0; k < s->count; k++)
    length += offset[k] / s->scale[k] * (offset[k] / s->scale[k]);
  return sqrt(length);
}

static void clamp(const search *s, double *offset) {
  for (size_t k = 0; k < s->count; k++)
    offset[k] = fmin(s->high[k], fmax(s->low[k], offset[k]));
}

static brink_status score_leaning(search *s, size_t trials) {
  event_posterior b = *s->leaning->posterior;
  double sds = s->leaning->sds;
  posterior_flip(&b, false);
  if (s->leaning->no_value && posterior_has_unknown_region(&b))
    b.model.formula.no_value = (sds > 0) - (sds < 0);
  BRINK_TRY(particles_resize(&b, s->assessed, trials));
  memcpy(s->assessed->x, s->working, trials * b.dim * sizeof *s->working);
  BRINK_TRY(posterior_assess_points(&b, s->assessed, true));
  for (size_t i = 0; i < trials; i++)
    s->score[i] = s->assessed->depth[i] + sds;
  return BRINK_OK;
}

/* Scores the first `trials` trials, each shortened to this share. */
static brink_status score_trials(search *s, size_t trials, double share) {
  for (size_t i = 0; i < trials; i++)
    for (size_t k = 0; k < s->count; k++)
      s->physical[i * s->count + k] = s->design[k] + share * s->trial[i * s->count + k];
  brink_inputs_to_working(s->inputs, trials, s->physical, s->working);
  return s->leaning ? score_leaning(s, trials)
                    : brink_study_score(s->study, trials, s->working, s->score);
}

static bool crosses(const search *s, size_t trial) {
  return (s->score[trial] >= 0) != s->inside;
}

/* Keeps the trials that crossed, unless none did. Returns how many did. */
static size_t keep_crossing(search *s, size_t trials) {
  size_t kept = 0;
  for (size_t i = 0; i < trials; i++)
    if (crosses(s, i))
      memmove(s->trial + kept++ * s->count, s->trial + i * s->count, s->count * sizeof(double));
  return kept;
}

/* Bisects the trials together, dropping those that fall behind, and lets the winner replace `best`
 * if it is shorter. */
static brink_status race(search *s, size_t trials, reach *best) {
  BRINK_TRY(score_trials(s, trials, 1));
  trials = keep_crossing(s, trials);
  if (trials == 0)
    return BRINK_OK;
  double near = 0;
  double far = 1;
  for (int halving = 0; halving < HALVINGS; halving++) {
    double middle = (near + far) / 2;
    BRINK_TRY(score_trials(s, trials, middle));
    size_t kept = keep_crossing(s, trials);
    *(kept ? &far : &near) = middle;
    trials = kept ? kept : trials;
  }
  double length = far * length_of(s, s->trial);
  if (length < best->length) {
    best->length = length;
    for (size_t k = 0; k < s->count; k++)
      best->offset[k] = far * s->trial[k];
  }
  return BRINK_OK;
}

/* Offers a scored trial as a start. Trials that point the same way compete for one place, so that
 * the starts cover the boundary's several parts. */
static void offer(search *s, const double *offset) {
  double length = length_of(s, offset);
  reach *place = &s->start[0];
  for (reach *start = s->start; start < s->start + STARTS; start++) {
    double along = 0;
    for (size_t k = 0; k < s->count; k++)
      along += offset[k] / s->scale[k] * (start->offset[k] / s->scale[k]);
    if (along > 0.8 * length * start->length) {
      place = start;
      break;
    }
    place = start->length > place->length ? start : place;
  }
  if (length < place->length) {
    place->length = length;
    memcpy(place->offset, offset, s->count * sizeof *offset);
  }
}

/* Offers the physical points in s->trial, each drawn in towards the design to this share. */
static brink_status scan(search *s, size_t trials, double share) {
  for (double *offset = s->trial; offset < s->trial + trials * s->count; offset += s->count) {
    for (size_t k = 0; k < s->count; k++)
      offset[k] = share * (offset[k] - s->design[k]);
    clamp(s, offset);
  }
  BRINK_TRY(score_trials(s, trials, 1));
  for (size_t i = 0; i < trials; i++)
    if (crosses(s, i))
      offer(s, s->trial + i * s->count);
  return BRINK_OK;
}

/* Scans the runs, and then even points of ever smaller boxes about the design. */
static brink_status find_starts(search *s, const brink_sobol *sequence) {
  const brink_space *space = brink_inputs_space(s->inputs);
  const brink_data *data = brink_evaluator_data(s->study->evaluator);
  for (size_t first = 0; first < data->count; first += BATCH) {
    size_t trials = data->count - first < BATCH ? data->count - first : BATCH;
    brink_inputs_to_physical(s->inputs, trials, data->x + first * data->dim, s->trial);
    BRINK_TRY(scan(s, trials, 1));
  }
  for (size_t batch = 0; batch < SCANS; batch++) {
    brink_sobol_points(sequence, batch * BATCH, BATCH, s->working);
    for (size_t i = 0; space->normal && i < BATCH * space->dim; i++)
      if (i % space->dim >= space->design)
        s->working[i] = (batch % 2 ? 7.9 : 4) * (2 * s->working[i] - 1);
    brink_inputs_to_physical(s->inputs, BATCH, s->working, s->trial);
    BRINK_TRY(scan(s, BATCH, batch < SCANS / 2 ? 1 : pow(0.9, (double)batch - SCANS / 2.0)));
  }
  return BRINK_OK;
}

/* Sets s->slope to the offset, as long as `best`, that crosses the score's tangent plane fastest.
 */
static brink_status find_slope(search *s, const reach *best) {
  for (size_t first = 0; first < s->count; first += BATCH / 2) {
    size_t pairs = s->count - first < BATCH / 2 ? s->count - first : BATCH / 2;
    for (size_t i = 0; i < 2 * pairs; i++) {
      double *offset = memcpy(s->trial + i * s->count, best->offset, s->count * sizeof *offset);
      offset[first + i / 2] += (i % 2 ? 1e-5 : -1e-5) * s->sd[first + i / 2];
      clamp(s, offset);
    }
    BRINK_TRY(score_trials(s, 2 * pairs, 1));
    for (size_t i = 0, k = first; i < pairs; i++, k++) {
      double run = s->trial[(2 * i + 1) * s->count + k] - s->trial[2 * i * s->count + k];
      double rise = (s->score[2 * i + 1] - s->score[2 * i]) * (s->inside ? -1 : 1);
      s->slope[k] = run > 0 ? rise / run * s->scale[k] * s->scale[k] : 0;
    }
  }
  double length = length_of(s, s->slope);
  for (size_t k = 0; k < s->count; k++)
    s->slope[k] = length > 0 && isfinite(length) ? s->slope[k] * best->length / length : 0;
  return BRINK_OK;
}

/* Stretches the offset to this length, with the inputs that meet an end of their range held there.
 */
static void stretch(const search *s, double length, double *offset) {
  for (int pass = 0; pass < 3; pass++) {
    double held = 0;
    double loose = 0;
    for (size_t k = 0; k < s->count; k++) {
      double part = fmin(s->high[k], fmax(s->low[k], offset[k])) / s->scale[k];
      *(offset[k] <= s->low[k] || offset[k] >= s->high[k] ? &held : &loose) += part * part;
    }
    bool room = loose > 0 && held < length * length;
    clamp(s, offset);
    for (size_t k = 0; k < s->count; k++)
      if (!room)
        offset[k] *= held + loose > length * length ? length / sqrt(held + loose) : 1;
      else if (offset[k] > s->low[k] && offset[k] < s->high[k])
        offset[k] *= sqrt((length * length - held) / loose);
  }
  clamp(s, offset);
}

/* Turns towards the slope, then along single inputs, which suits the edges of trees, then anyhow.
 */
static void turn(search *s, const reach *best, double angle) {
  brink_random_normals(&s->rng, BATCH * s->count, s->trial);
  for (size_t i = 0; i < BATCH; i++) {
    double *offset = s->trial + i * s->count;
    size_t single = i % 4 == 0 ? brink_random_below(&s->rng, s->count) : s->count;
    double size = angle * best->length * ldexp(1, (int)(i % 5) - 2) / sqrt((double)s->count);
    for (size_t k = 0; k < s->count; k++) {
      double from = best->offset[k];
      if (i < GRADIENT_TURNS)
        offset[k] = from + ldexp(s->slope[k] - from, 1 - (int)i);
      else if (single < s->count)
        offset[k] = k == single ? from * brink_random_uniform(&s->rng) * (i % 8 > 0) : from;
      else
        offset[k] = from + offset[k] * fmin(size * s->scale[k], 4 * angle * s->sd[k]);
    }
    stretch(s, best->length, offset);
  }
}

static brink_status improve(search *s, reach *best, int rounds) {
  for (double angle = 0.5; rounds-- > 0 && angle > 1e-6 && isfinite(best->length);) {
    double before = best->length;
    BRINK_TRY(brink_interrupt_check());
    BRINK_TRY(find_slope(s, best));
    turn(s, best, angle);
    BRINK_TRY(race(s, BATCH, best));
    angle *= best->length < before * (1 - 0.01 * angle * angle) ? 1 : 0.6;
  }
  return BRINK_OK;
}

static brink_status set_ranges(search *s) {
  for (size_t k = 0; k < s->count; k++) {
    double mean = 0;
    brink_inputs_moments(s->inputs, k, &mean, &s->sd[k]);
    double least = brink_inputs_quantile(s->inputs, k, 0, false);
    double most = brink_inputs_quantile(s->inputs, k, 0, true);
    double slack = least == most ? 1e-9 * fabs(most) : 0;
    if (!(s->design[k] >= least - slack && s->design[k] <= most + slack && isfinite(s->design[k])))
      return BRINK_FAIL(BRINK_INVALID, "%s = %g is outside the input's range, %g to %g",
                        brink_inputs_name(s->inputs, k), s->design[k], least, most);
    double low = brink_inputs_quantile(s->inputs, k, tail, false);
    double high = brink_inputs_quantile(s->inputs, k, tail, true);
    s->low[k] = least == most ? 0 : fmin(0, low - s->design[k]);
    s->high[k] = least == most ? 0 : fmax(0, high - s->design[k]);
    s->sd[k] = isfinite(s->sd[k]) ? s->sd[k] : s->scale[k];
  }
  return BRINK_OK;
}

static brink_status run(search *s, const brink_sobol *sequence, double *nearest, double *distance) {
  BRINK_TRY(set_ranges(s));
  BRINK_TRY(score_trials(s, 1, 0));
  s->inside = s->score[0] >= 0;
  BRINK_TRY(find_starts(s, sequence));
  reach *best = s->start;
  for (reach *start = s->start; start < s->start + STARTS; start++) {
    memcpy(s->trial, start->offset, s->count * sizeof *s->trial);
    BRINK_TRY(race(s, 1, start));
    BRINK_TRY(improve(s, start, FIRST_ROUNDS));
    best = start->length < best->length ? start : best;
  }
  BRINK_TRY(improve(s, best, LAST_ROUNDS));
  *distance = s->inside ? -best->length : best->length;
  for (size_t k = 0; k < s->count && isfinite(best->length); k++)
    nearest[k] = s->design[k] + best->offset[k];
  return BRINK_OK;
}

brink_status brink_nearest_boundary(const brink_study *study, const brink_leaning *leaning,
                                    const double *design, const double *scale, double *nearest,
                                    double *distance) {
  const brink_host *host = &study->context.host;
  size_t count = brink_inputs_count(study->problem->inputs);
  particles assessed = {0};
  search s = {.study = study,
              .leaning = leaning,
              .assessed = &assessed,
              .inputs = study->problem->inputs,
              .design = design,
              .scale = scale,
              .count = count,
              .rng = host->stream(host, "nearest", 0)};
  brink_sobol *sequence = brink_sobol_new(host->space->dim, &s.rng);
  double *memory = calloc((4 + 3 * BATCH + STARTS) * count, sizeof *memory);
  brink_status status = sequence && memory ? BRINK_OK : BRINK_OUT_OF_MEMORY();
  if (status == BRINK_OK) {
    s.low = memory;
    s.high = s.low + count;
    s.sd = s.high + count;
    s.slope = s.sd + count;
    s.trial = s.slope + count;
    s.physical = s.trial + BATCH * count;
    s.working = s.physical + BATCH * count;
    for (size_t i = 0; i < STARTS; i++)
      s.start[i] = (reach){INFINITY, s.working + (BATCH + i) * count};
    status = run(&s, sequence, nearest, distance);
  }
  particles_clear(&assessed);
  free(sequence);
  free(memory);
  return status;
}
