/* A query is one probability: of some of the outputs' conditions, at some bounds, under some law of
 * the inputs. An estimate has one, and every other question is a few of them that move. Whichever
 * it is, the same criterion, search for unseen modes and reading serve it. */
#ifndef BRINK_STUDY_QUERY_H
#define BRINK_STUDY_QUERY_H

#include "inputs/other_law.h"
#include "posterior/event_posterior.h"
#include "study/study.h"

/* It must not move, and the study must outlive it. */
typedef struct brink_query {
  brink_context context; /* the study's, under the query's law */
  brink_study *study;
  brink_other_law law;
  size_t first, end; /* the outputs that it is about */
  double least_p;    /* as in brink_step */
  double *numbers;   /* the event's bounds, and the law's move */
  brink_event event;
  brink_data data; /* the study's runs, with the margins and labels of that event */
  double *columns;
  brink_part *criterion; /* of its own, since one counts its checks; made when first needed */
} brink_query;

/* It starts as the study's own event and law. Clear it even if this fails. */
brink_status brink_query_init(brink_query *query, brink_study *study, size_t first, size_t end);
void brink_query_clear(brink_query *query);

/* Moves every finite bound of the event there. */
void brink_query_set_bound(brink_query *query, double bound);
/* As brink_other_law_init. It borrows the law, and copies the move. */
void brink_query_set_law(brink_query *query, const brink_inputs *law, const double *move);

/* Fits the study's classifier for the query's bounds, which become the study's. */
brink_status brink_query_fit(brink_query *query);
/* Fits again only if the last fit does not hold for these bounds. The posterior is valid until the
 * next run or fit; clear it even if this fails. */
brink_status brink_query_posterior(brink_query *query, event_posterior *b);
/* Fits for the query's bounds, and describes it for brink_study_choose and brink_study_unseen. */
brink_status brink_query_aim(brink_query *query, double tolerance, brink_aim *aim);

#endif
