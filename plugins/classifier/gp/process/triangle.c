#include "classifier/gp/process/triangle.h"

#include <string.h>

#include <brink/numeric/simd.h>

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

/* tile[r] -= the sum over i of factor[r * down + i * along] panel[i]. Unrolled so that the tile
 * stays in registers. */
BRINK_VECTORISED static void subtract(const double *factor, size_t down, size_t along, size_t count,
                                      const gp_lanes *restrict panel, gp_lanes *restrict tile) {
  for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 4
    for (size_t r = 0; r < GP_TILE; r++) {
#pragma GCC unroll 32
      for (size_t j = 0; j < GP_WIDTH; j++)
        tile[r][j] -= factor[r * down + i * along] * panel[i][j];
    }
  }
}

static inline void subtract_row(double factor, const double *restrict from, double *restrict row) {
#pragma GCC unroll 32
  for (size_t j = 0; j < GP_WIDTH; j++)
    row[j] -= factor * from[j];
}

static inline void scale_row(double factor, double *row) {
#pragma GCC unroll 32
  for (size_t j = 0; j < GP_WIDTH; j++)
    row[j] *= factor;
}

BRINK_VECTORISED static void solve_tile(const double *corner, size_t stride, size_t rows,
                                        gp_lanes *tile) {
  for (size_t r = 0; r < rows; r++) {
    for (size_t i = 0; i < r; i++)
      subtract_row(corner[r * stride + i], tile[i], tile[r]);
    scale_row(1 / corner[r * stride + r], tile[r]);
  }
}

void gp_solve(const double *lower, size_t stride, size_t size, gp_lanes *panel) {
  size_t whole = size / GP_TILE * GP_TILE;
  if (whole < size)
    memset(panel + size, 0, (whole + GP_TILE - size) * sizeof *panel);
  for (size_t first = 0; first < size; first += GP_TILE) {
    subtract(lower + first * stride, stride, 1, first, panel, panel + first);
    solve_tile(lower + first * (stride + 1), stride, least(GP_TILE, size - first), panel + first);
  }
}

/* Lane j of the panel becomes row j, or 0 past `count`. */
static void gather(const double *rows, size_t stride, size_t count, size_t length,
                   gp_lanes *panel) {
  if (count < GP_WIDTH)
    memset(panel, 0, length * sizeof *panel);
  for (size_t i = 0; i < length; i++)
    for (size_t j = 0; j < count; j++)
      panel[i][j] = rows[j * stride + i];
}

static void scatter(const gp_lanes *panel, size_t count, size_t length, size_t stride,
                    double *rows) {
  for (size_t i = 0; i < length; i++)
    for (size_t j = 0; j < count; j++)
      rows[j * stride + i] = panel[i][j];
}

void gp_solve_rows(const double *lower, size_t stride, size_t size, size_t count, double *rows,
                   gp_lanes *scratch) {
  for (size_t first = 0; first < count; first += GP_WIDTH) {
    size_t lanes = least(GP_WIDTH, count - first);
    gather(rows + first * stride, stride, lanes, size, scratch);
    gp_solve(lower, stride, size, scratch);
    scatter(scratch, lanes, size, stride, rows + first * stride);
  }
}

/* Row r of the block becomes column r of its factor. */
BRINK_VECTORISED static bool factorise_block(size_t size, gp_lanes *block) {
  for (size_t r = 0; r < size; r++) {
    if (!(block[r][r] > 0))
      return false;
    memset(block[r], 0, r * sizeof(double));
    scale_row(1 / sqrt(block[r][r]), block[r]);
    for (size_t s = r + 1; s < size; s++)
      subtract_row(block[r][s], block[r], block[s]);
  }
  return true;
}

bool gp_cholesky(double *lower, size_t stride, size_t first, size_t size, gp_lanes *scratch) {
  for (; first < size; first += GP_WIDTH) {
    size_t count = least(GP_WIDTH, size - first);
    double *rows = lower + first * stride;
    gp_lanes *block = scratch + first;
    gather(rows, stride, count, first + count, scratch);
    memset(block + count, 0, GP_TILE * sizeof *block);
    gp_solve(lower, stride, first, scratch);
    scatter(scratch, count, first, stride, rows);
    for (size_t r = 0; first && r < count; r += GP_TILE)
      subtract(rows + r * stride, stride, 1, first, scratch, block + r);
    if (!factorise_block(count, block))
      return false;
    scatter(block, count, count, stride, rows + first);
  }
  return true;
}

/* Both passes go through the columns from the left, and overwrite only those that they have done.
 */
void gp_invert(double *lower, size_t stride, size_t leading, size_t size, gp_lanes *scratch) {
  for (size_t first = 0; first < size; first += GP_WIDTH) {
    size_t rows = size - first, bytes = least(GP_WIDTH, stride - first) * sizeof(double);
    double *corner = lower + first * (stride + 1);
    memset(scratch, 0, rows * sizeof *scratch);
    for (size_t j = 0; j < least(GP_WIDTH, rows); j++)
      scratch[j][j] = 1;
    gp_solve(corner, stride, rows, scratch);
    for (size_t i = 0; i < rows; i++)
      memcpy(corner + i * stride, scratch[i], bytes);
  }
  for (size_t first = 0; first < leading; first += GP_WIDTH) {
    size_t lanes = least(GP_WIDTH, stride - first);
    for (size_t i = first; i < size; i++)
      for (size_t j = 0; j < lanes; j++)
        scratch[i][j] =
            i < leading ? -lower[i * stride + first + j] : lower[i * stride + first + j];
    for (size_t i = first; i < leading; i += GP_TILE) {
      gp_lanes tile[GP_TILE] = {{0}};
      subtract(lower + i * (stride + 1), 1, stride, size - i, scratch + i, tile);
      for (size_t r = 0; r < least(GP_TILE, leading - i); r++)
        memcpy(lower + (i + r) * stride + first, tile[r], lanes * sizeof(double));
    }
  }
}
