/* Triangular algebra on panels of GP_WIDTH columns, one column to a vector lane. For a few hundred
 * rows it is several times as fast as LAPACK. Matrices are lower triangles by rows, and their
 * stride is a multiple of 8 that is also their room for rows. */
#ifndef PLUGINS_GP_TRIANGLE_H
#define PLUGINS_GP_TRIANGLE_H

#include <stdbool.h>
#include <stddef.h>

enum { GP_WIDTH = 32, GP_TILE = 4 };

/* A row of a panel. Panels have GP_TILE spare rows. */
typedef double gp_lanes[GP_WIDTH];

/* Replaces the panel by L^-1 times it. */
void gp_solve(const double *lower, size_t stride, size_t size, gp_lanes *panel);

/* Replaces each of `count` rows r, which are `stride` apart, by L^-1 r. */
void gp_solve_rows(const double *lower, size_t stride, size_t size, size_t count, double *rows,
                   gp_lanes *scratch);

/* Factorises the rows from `first`, a multiple of GP_WIDTH; the earlier ones are done. Returns
 * false if the matrix is not positive definite. */
bool gp_cholesky(double *lower, size_t stride, size_t first, size_t size, gp_lanes *scratch);

/* With X = L^-1, leaves X in the rows from `leading`. The rows before receive that corner of X'SX,
 * where S is diagonal, with 1 for those rows and -1 for the others. */
void gp_invert(double *lower, size_t stride, size_t leading, size_t size, gp_lanes *scratch);

#endif
