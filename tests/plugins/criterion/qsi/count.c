#include "criterion/common/qsi/count.h"

#include <brink/numeric/random.h>

#include <math.h>

#include "criterion/common/qsi/ranking.h"
#include "support/bench.h"

/* Moves every path and looks at it. The bounds are widened by `slack` in units of the outcome. */
static size_t plain_count(const undecided *undecided, const update *update, size_t node,
                          double slack) {
  size_t inside = 0;
  for (size_t l = 0; l < update->paths; l++) {
    long units = 0;
    for (size_t row = 0; row < undecided->rows; row++) {
      size_t met = 0;
      for (size_t k = 0; k < undecided->outputs; k++) {
        size_t at = k * undecided->rows + row;
        double surprise =
            update->node[node * undecided->outputs + k] - update->foreseen[k * update->paths + l];
        double value = update->path[at * update->paths + l] + update->slope[at] * surprise;
        double margin = slack * fabsf(update->slope[at]);
        met += value >= undecided->lower[at] - margin && value <= undecided->upper[at] + margin;
      }
      size_t needed = undecided->groups ? undecided->group->needed
                      : undecided->any  ? 1
                                        : undecided->outputs;
      units += met >= needed ? undecided->units[row] : 0;
    }
    inside += units <= undecided->allowance;
  }
  return inside;
}

static float *normals(bench *b, brink_rng *rng, size_t count, double scale) {
  double *drawn = bench_doubles(b, count);
  float *values = (float *)bench_doubles(b, count);
  brink_random_normals(rng, count, drawn);
  for (size_t i = 0; i < count; i++)
    values[i] = (float)(scale * drawn[i]);
  return values;
}

static undecided random_rows(bench *b, brink_rng *rng, int trial) {
  undecided made = {.rows = 1 + brink_random_below(rng, 40),
                    .outputs = trial % 2 ? 1 : 1 + brink_random_below(rng, 3),
                    .any = trial % 4 == 0};
  static const brink_event_group two_of_three = {3, 3, 2};
  made.groups = made.outputs == 3 && trial % 8 < 4;
  made.group = &two_of_three;
  made.lower = normals(b, rng, made.outputs * made.rows, 1);
  made.upper = normals(b, rng, made.outputs * made.rows, 1);
  made.units = (int16_t *)bench_doubles(b, made.rows);
  for (size_t k = 0; k < made.outputs; k++) {
    size_t sides = brink_random_below(rng, 3);
    for (size_t at = k * made.rows; at < (k + 1) * made.rows; at++) {
      made.upper[at] = sides == 0 ? INFINITY : sides == 1 ? made.upper[at] : made.lower[at] + 1.5F;
      made.lower[at] = sides == 1 ? -INFINITY : made.lower[at];
    }
  }
  bool weighted = trial % 3 == 0;
  for (size_t row = 0; row < made.rows; row++)
    made.units[row] = (int16_t)(weighted ? 4097 * pow(brink_random_uniform(rng), 4) : 1);
  made.allowance = weighted ? 4096 : (int)(made.rows * 2 / 5);
  return made;
}

Test(count, the_kernel_agrees_with_plain_counting) {
  for (seeds s = seeds_until(1, 0.05); seeds_next(&s);) {
    bench *b = bench_open(1, false, s.seed);
    const brink_host *host = &bench_context(b)->host;
    brink_rng rng = host->stream(host, "test", 0);
    size_t divided = 0;
    for (int trial = 0; trial < 120; trial++) {
      undecided undecided = random_rows(b, &rng, trial);
      size_t values = undecided.outputs * undecided.rows;
      size_t paths = PATH_GROUP * (1 + brink_random_below(&rng, 12));
      size_t nodes = trial == 0 ? MOST_NODES : 1 + brink_random_below(&rng, 9);
      float *slope = normals(b, &rng, values, 0.4);
      slope[0] = trial % 5 ? slope[0] : 0;
      double *node = bench_doubles(b, nodes * undecided.outputs);
      brink_random_normals(&rng, nodes * undecided.outputs, node);
      update update = {.paths = paths, .slope = slope, .nodes = nodes, .node = node};
      update.path = normals(b, &rng, values * paths, 1);
      update.foreseen = normals(b, &rng, undecided.outputs * paths, 1);
      size_t inside[MOST_NODES];
      count_inside(&undecided, &update, inside);
      for (size_t k = 0; k < nodes; k++) {
        cr_assert_geq(inside[k], plain_count(&undecided, &update, k, 2.0 / 4096), "trial %d",
                      trial);
        cr_assert_leq(inside[k], plain_count(&undecided, &update, k, -2.0 / 4096), "trial %d",
                      trial);
        divided += inside[k] > 0 && inside[k] < paths;
      }
    }
    seeds_want(&s, divided > 300, "only %zu counts were between the ends", divided);
    bench_close(b);
  }
}

Test(ranking, a_settled_draw_equals_the_full_one) {
  enum { COUNT = 400, WANTED = 10 };
  brink_rng rng = {{1, 2, 3, 4}};
  for (int trial = 0; trial < 50; trial++) {
    double clock[COUNT], weight[COUNT], key[COUNT];
    size_t order[COUNT];
    ranking_clocks(&rng, COUNT, clock);
    for (size_t i = 0; i < COUNT; i++) {
      weight[i] = 0.5 * pow(brink_random_uniform(&rng), 3);
      key[i] = clock[i] / weight[i];
    }
    size_t seen = 0;
    while (seen < COUNT && !ranking_settled(seen, clock, weight, WANTED))
      seen++;
    cr_assert_lt(seen, COUNT / 2);
    ranking_order(COUNT, key, order);
    for (size_t i = 0; i < WANTED; i++)
      cr_assert_lt(order[i], seen);
  }
}
