/* A weighted sample of the inputs that reaches far into a tail, and what a posterior says on it.
 *
 * Half of it is standard normal space stretched by `spread`, which finds any failure mode, and half
 * lies round `centre`, which is precise for the main one. */
#ifndef BRINK_ANALYSIS_TAIL_H
#define BRINK_ANALYSIS_TAIL_H

#include "study/study.h"

typedef struct brink_tail {
  const brink_study *study;
  size_t count, dim, width; /* the points; their standard normal and their working coordinates */
  double *u, *x, *weight;
  double *unit; /* for each output, the spread of its latent values; 0 until it is needed */
} brink_tail;

/* The doubles that `memory` must hold. The caller owns it. */
size_t brink_tail_size(const brink_study *study, const brink_inputs *law, size_t count);

/* `law` has the study's inputs, under any distributions. `centre` may be NULL. The same seed gives
 * the same points. */
brink_status brink_tail_draw(const brink_study *study, const brink_inputs *law, size_t count,
                             double spread, const double *centre, uint64_t seed, double *memory,
                             brink_tail *tail);

typedef struct brink_tail_query {
  const double *move; /* NULL, or a factor and a shift for each working coordinate */
  size_t first, end;  /* the outputs that the event is about */
  double band_sds;    /* the posterior sds that are added to each margin */
  double p;           /* the probability of the tail */
} brink_tail_query;

/* Margins are latent, in `unit`s, and positive in the event. */
typedef struct brink_tail_answer {
  double p, error; /* of the event, and its standard error */
  double level;    /* the margin that is passed with the query's probability */
  double mean;     /* the mean margin beyond that level */
  size_t next;     /* the point whose run would tell most about the level */
  double *centre;  /* dim: the mean of the points beyond the level; the caller's */
  double *margin;  /* count; the caller's */
} brink_tail_answer;

/* The study's classifier must have a posterior, and must not have been fitted anew since the first
 * query. */
brink_status brink_tail_ask(brink_tail *tail, const brink_tail_query *query,
                            brink_tail_answer *answer);

/* Writes the working coordinates of a point. */
void brink_tail_point(const brink_tail *tail, const double *move, size_t index, double *x);

#endif
