#include "criterion/common/qsi/question.h"

#include <brink/numeric/chance.h>

#include <math.h>
#include <string.h>

view view_new(const question *q, arena *memory) {
  size_t count = q->scenarios;
  view view = {.x = TAKE(memory, count * q->dim, double)};
  view.mean = TAKE(memory, q->outputs * count, double);
  view.variance = TAKE(memory, q->outputs * count, double);
  view.probit = TAKE(memory, count, double);
  view.scratch = TAKE(memory, (q->mean ? count * count : count) + 2 * q->outputs, double);
  view.order = TAKE(memory, count, size_t);
  return view;
}

static void swap(size_t *order, size_t i, size_t j) {
  size_t held = order[i];
  order[i] = order[j];
  order[j] = held;
}

/* The scenario at which the units, summed from the largest probit down, pass the allowance. A
 * weighted quickselect: [first, above) is larger than the trial, and [below, end) smaller. */
static size_t find_pivot(view *view, const question *q, const double *probit) {
  const int16_t *units = view->sample->units;
  size_t *order = view->order;
  for (size_t j = 0; j < q->scenarios; j++)
    order[j] = j;
  long left = view->sample->allowance;
  for (size_t first = 0, end = q->scenarios;;) {
    size_t trial = order[first + (end - first) / 2];
    size_t above = first;
    size_t below = end;
    long larger = 0;
    long equal = 0;
    for (size_t i = first; i < below;) {
      size_t j = order[i];
      if (probit[j] > probit[trial]) {
        larger += units[j];
        swap(order, i++, above++);
      } else if (probit[j] < probit[trial]) {
        swap(order, i, --below);
      } else {
        equal += units[j];
        i++;
      }
    }
    if (larger > left) {
      end = above;
    } else if (larger + equal > left || below == end) {
      return trial;
    } else {
      left -= larger + equal;
      first = below;
    }
  }
}

static double average(size_t count, const double *values) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < count; i++)
    sum += values[i];
  return sum / (double)count;
}

static brink_status look_at_mean(view *view, const question *q) {
  const brink_part *classifier = q->step->classifier;
  size_t count = q->scenarios;
  double *mean = view->scratch + count * count;
  double *variance = mean + q->outputs;
  for (size_t k = 0; k < q->outputs; k++) {
    BRINK_TRY(q->posterior->predict(classifier, k, count, view->x, view->scratch, NULL));
    view->mean[k * count] = mean[k] = average(count, view->scratch);
    BRINK_TRY(
        q->posterior->covariance(classifier, k, count, view->x, count, view->x, view->scratch));
    view->variance[k * count] = variance[k] = fmax(average(count * count, view->scratch), 0);
  }
  brink_event_probits(&q->event, 1, mean, variance, view->probit);
  view->pivot = 0;
  view->verdict = (verdict){view->probit[0], brink_event_margin(&q->event, mean) < 0, NAN};
  return BRINK_OK;
}

brink_status view_look(view *view, const question *q, const double *design, const sample *sample) {
  size_t count = q->scenarios;
  view->sample = sample;
  memcpy(view->x, sample->x, count * q->dim * sizeof *view->x);
  for (size_t j = 0; j < count; j++)
    for (size_t k = 0; k < q->design; k++)
      view->x[j * q->dim + k] = design[k];
  if (q->mean)
    return look_at_mean(view, q);
  BRINK_TRY(question_predict(q, count, view->x, view->mean, view->variance, view->probit));
  view->pivot = find_pivot(view, q, view->probit);
  double probit = view->probit[view->pivot];
  view->verdict = (verdict){probit, probit < 0, NAN};
  if (q->step->alpha > 0) {
    brink_probit_chances(count, view->probit, view->scratch);
    double chance = 0;
#pragma omp simd reduction(+ : chance)
    for (size_t j = 0; j < count; j++)
      chance += sample->weight[j] * view->scratch[j];
    view->verdict.inside = chance <= q->step->alpha + 1e-15;
  }
  return BRINK_OK;
}

double view_gap(view *view, const question *q, double reach) {
  const brink_event *event = &q->event;
  size_t count = q->mean ? 1 : q->scenarios;
  double *gap = view->scratch, *margin = gap + count;
  for (size_t j = 0; j < count; j++) {
    for (size_t k = 0, at = j; k < q->outputs; k++, at += q->scenarios) {
      double above = view->mean[at] - event->lower[k];
      double below = event->upper[k] - view->mean[at];
      margin[k] = (above < below ? above : below) - reach * sqrt(view->variance[at]);
    }
    gap[j] = brink_event_join(event, margin);
  }
  return gap[q->mean ? 0 : find_pivot(view, q, gap)];
}
