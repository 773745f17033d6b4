/* Copulas on groups of inputs, as Rosenblatt's transformation between the members' normal scores
 * and independent standard normal coordinates. Private to this folder. */
#ifndef BRINK_INPUTS_COPULA_H
#define BRINK_INPUTS_COPULA_H

#include "inputs/law.h"

typedef struct brink_copula brink_copula;

struct brink_copula {
  /* The coordinate of member k, from its score z and the scores of the members before it. */
  double (*coordinate)(const brink_copula *copula, size_t k, const double *before, double z);
  /* The inverse. */
  double (*score)(const brink_copula *copula, size_t k, const double *before, double u);
  size_t count;
  size_t member[BRINK_MAX_GROUP]; /* working coordinates, rising */
  double theta;                   /* for Student's copula, the correlation */
  double df;
  brink_law student[BRINK_MAX_GROUP]; /* with df, df + 1, ... degrees of freedom */
  /* An Archimedean copula's generator at a normal score, the sum of two such, and the logarithm of
   * the ratio of its inverse's m-th derivatives at s + t and at s. */
  double (*generator)(double theta, double z);
  double (*add)(double s, double t);
  double (*log_ratio)(double theta, size_t m, double s, double t);
};

/* Fills in all but the members. Messages do not name the copula. */
brink_status brink_copula_read(const brink_group *group, brink_copula *copula);

#endif
