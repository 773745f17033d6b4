#include "posterior/verdict.h"

/* An early look moves each end out by this share of its distance from the estimate, in log odds,
 * which makes a 95% interval one of 99.7%. But by no more than the factor, since an estimate near 0
 * says nothing of the upper end. */
static const double WIDENING = 0.5, MOST_WIDENING = 3;
/* Modes are sought at this share of the gap between P and alpha. The search takes a mode as nearly
 * flat, and at twice this share curved ones escaped it on the tuning problems. */
static const double MODE_SHARE = 0.25;
/* A verdict waits so many runs for some on either side. That halves the wrong ones where Q jumps.
 */
enum { RUNS_TO_MEET_BOUNDARY = 48 };

verdict verdict_of(interval found, double alpha) {
  return found.high <= alpha ? SAFE : found.low > alpha ? UNSAFE : UNDECIDED;
}

static double odds(double p) {
  return p / (1 - p);
}

size_t runs_on_side(const brink_data *data, bool inside) {
  size_t count = data->no_value_label == (inside ? 1 : -1) ? data->no_value_count : 0;
  for (size_t i = 0; i < data->count; i++)
    count += (data->label[i] > 0) == inside;
  return count;
}

bool runs_on_both_sides(const brink_data *data) {
  return runs_on_side(data, true) && runs_on_side(data, false);
}

verdict early_verdict(const brink_data *data, interval found, double alpha) {
  if (data->count < RUNS_TO_MEET_BOUNDARY && !runs_on_both_sides(data))
    return UNDECIDED;
  double up = fmin(pow(odds(found.high) / odds(found.p), WIDENING), MOST_WIDENING);
  double down = fmin(pow(odds(found.p) / odds(found.low), WIDENING), MOST_WIDENING);
  return verdict_of((interval){found.p, odds(found.low) / down, odds(found.high) * up},
                    odds(alpha));
}

double decisive_mode(double p, double alpha) {
  return MODE_SHARE * fmax(p > 0.5 ? p - alpha : alpha - p, 0);
}
