/* A problem's inputs: their distributions, their dependence, and the working space. */
#ifndef BRINK_INPUTS_INPUTS_H
#define BRINK_INPUTS_INPUTS_H

#include <brink/data.h>
#include <brink/status.h>

enum { BRINK_MAX_INPUTS = 1000, BRINK_MAX_GROUP = 10, BRINK_PIECE_NODES = 4 };

typedef struct brink_inputs brink_inputs;

/* Parameters as piecewise cubic functions of an earlier input. A row of the table is that input's
 * value where a piece starts, then for each parameter its values at four evenly spaced points from
 * there to the next piece's start. The first and last rows' first values hold beyond the table. */
typedef struct brink_given {
  const char *name;
  size_t varying; /* the table is for so many of the first keys, whose `values` do not count */
  size_t pieces;
  const double *table;
} brink_given;

/* One input as a user states it: family "lognormal" with the keys "mean" and "sd", say. The family
 * "range" is a design variable; these come first. */
typedef struct brink_input {
  const char *name;
  const char *family;
  size_t count;
  const char *const *keys;
  const double *values;
  /* NULL, or the lists behind the keys "values" and "probabilities" or "scores", which hold their
   * lengths. */
  const double *points, *probabilities;
  const brink_given *given; /* NULL unless it is conditional */
} brink_input;

/* Inputs that a copula joins, each pair with the same Kendall's tau. */
typedef struct brink_group {
  const char *family;
  size_t count;
  const char *names[BRINK_MAX_GROUP];
  double tau, df; /* df is NaN unless it is given */
} brink_group;

typedef struct brink_dependence {
  const double *correlation; /* NULL, or a matrix for the inputs that are no design variables */
  bool by_rank;              /* it is Spearman's, and not Pearson's */
  size_t groups;
  const brink_group *group;
} brink_dependence;

/* Copies its arguments. `correlation` is NULL, or the Pearson matrix of the inputs that are no
 * design variables. Messages name the input at fault. */
brink_status brink_inputs_new(size_t count, const brink_input *input, const double *correlation,
                              brink_inputs **inputs);
brink_status brink_inputs_new_dependent(size_t count, const brink_input *input,
                                        const brink_dependence *dependence, brink_inputs **inputs);
void brink_inputs_free(brink_inputs *inputs);

/* A physical point has this many numbers, constants included. space->dim may be 0. */
size_t brink_inputs_count(const brink_inputs *inputs);
const char *brink_inputs_name(const brink_inputs *inputs, size_t input);
const brink_space *brink_inputs_space(const brink_inputs *inputs);
/* The inverse, for no other space than one that it gave. */
const brink_inputs *brink_inputs_of_space(const brink_space *space);
/* The input behind a working coordinate. */
size_t brink_inputs_of_coordinate(const brink_inputs *inputs, size_t coordinate);

/* The least and greatest values that a conditional input can take beside the others of a physical
 * point. For any other input they are left as they were. */
void brink_inputs_conditional_support(const brink_inputs *inputs, size_t input,
                                      const double *physical, double *least, double *most);

/* These three describe an input's marginal law. This is the value with probability `p` below it, or
 * with `upper` above it. */
double brink_inputs_quantile(const brink_inputs *inputs, size_t input, double p, bool upper);
/* The probability up to x, and the density there, which is NaN for a conditional input. The input
 * must not be constant. */
double brink_inputs_distribution(const brink_inputs *inputs, size_t input, double x,
                                 double *density);
void brink_inputs_moments(const brink_inputs *inputs, size_t input, double *mean, double *sd);

/* Between working and physical points, on any thread; the arrays must not overlap. A physical value
 * outside its input's support still gives finite coordinates. */
void brink_inputs_to_physical(const brink_inputs *inputs, size_t count, const double *working,
                              double *physical);
void brink_inputs_to_working(const brink_inputs *inputs, size_t count, const double *physical,
                             double *working);

/* As brink_space.log_density, at one physical point. It is finite or -inf. */
double brink_inputs_log_density(const brink_inputs *inputs, const double *physical);

/* The chain rule at one working point, from a physical gradient to a working one, and back. */
void brink_inputs_gradient_to_working(const brink_inputs *inputs, const double *point,
                                      const double *physical, double *working);
void brink_inputs_gradient_to_physical(const brink_inputs *inputs, const double *point,
                                       const double *working, double *physical);

#endif
