/* A problem's inputs: their distributions, their dependence, and the working space. */
#ifndef BRINK_INPUTS_INPUTS_H
#define BRINK_INPUTS_INPUTS_H

#include <brink/data.h>
#include <brink/status.h>

enum { BRINK_MAX_INPUTS = 1000 };

typedef struct brink_inputs brink_inputs;

/* One input as a user states it: family "lognormal" with the keys "mean" and "sd", say. The family
 * "range" is a design variable; these come first. */
typedef struct brink_input {
  const char *name;
  const char *family;
  size_t count;
  const char *const *keys;
  const double *values;
} brink_input;

/* Copies its arguments. `correlation` is NULL, or the Pearson matrix of the inputs that are no
 * design variables. Messages name the input at fault. */
brink_status brink_inputs_new(size_t count, const brink_input *input, const double *correlation,
                              brink_inputs **inputs);
void brink_inputs_free(brink_inputs *inputs);

/* A physical point has this many numbers, constants included. space->dim may be 0. */
size_t brink_inputs_count(const brink_inputs *inputs);
const char *brink_inputs_name(const brink_inputs *inputs, size_t input);
const brink_space *brink_inputs_space(const brink_inputs *inputs);
/* The input behind a working coordinate. */
size_t brink_inputs_of_coordinate(const brink_inputs *inputs, size_t coordinate);

/* The value with probability `p` below it, or with `upper` above it. */
double brink_inputs_quantile(const brink_inputs *inputs, size_t input, double p, bool upper);
void brink_inputs_moments(const brink_inputs *inputs, size_t input, double *mean, double *sd);

/* Between working and physical points, on any thread; the arrays must not overlap. A physical value
 * outside its input's support still gives finite coordinates. */
void brink_inputs_to_physical(const brink_inputs *inputs, size_t count, const double *working,
                              double *physical);
void brink_inputs_to_working(const brink_inputs *inputs, size_t count, const double *physical,
                             double *working);

/* The chain rule at one working point, from a physical gradient to a working one, and back. */
void brink_inputs_gradient_to_working(const brink_inputs *inputs, const double *point,
                                      const double *physical, double *working);
void brink_inputs_gradient_to_physical(const brink_inputs *inputs, const double *point,
                                       const double *working, double *physical);

#endif
