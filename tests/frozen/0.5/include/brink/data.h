/* The space that plugins work in, the event, and the runs of Q. The host owns all three. */
#ifndef BRINK_DATA_H
#define BRINK_DATA_H

#include <stdbool.h>
#include <stddef.h>

typedef struct brink_space brink_space;

/* Maps `count` rows of space->dim numbers. `to` may be `from`. Safe on any thread. */
typedef void brink_map(const brink_space *space, size_t count, const double *from, double *to);

/* Working coordinates are independent, and constant inputs have none. The first `design` of them
 * are design variables in [0, 1]. The others are uniform on [0, 1] if every random input is uniform
 * and independent, and standard normal otherwise. */
struct brink_space {
  size_t size;
  size_t dim;
  size_t design;
  bool normal;
  brink_map *from_unit;   /* uniform points of the open unit cube to draws of the inputs */
  brink_map *from_normal; /* standard normal points to draws of the inputs */
  brink_map *to_normal;
  brink_map *to_physical; /* to the users' units, constants left out */
  brink_map *from_physical;
  /* Gives one working point for all that have the same physical one. Only a space with discrete
   * values has it: test for it with BRINK_HAS. */
  brink_map *merge_atoms;
  /* Writes one number for each working point: the logarithm of the joint density of the inputs, in
   * the users' units, but for a constant term. A discrete value counts with its probability, and a
   * constant or a design variable not at all. Safe on any thread. Test for it with BRINK_HAS. */
  void (*log_density)(const brink_space *space, size_t count, const double *x, double *log_density);
  /* The last `coarse` coordinates are not inputs, but what coarse models of Q predict at the point.
   * Only a classifier is shown such a space. Test for it with BRINK_HAS. */
  size_t coarse;
};

/* A group of conditions, which holds where at least `needed` of its members do. These stand in
 * arrays, so the struct never grows. */
typedef struct brink_event_group {
  size_t end; /* one past its last output */
  size_t members, needed;
} brink_event_group;

/* An event with groups has no more outputs than this, in any release. */
enum { BRINK_MOST_GROUPED = 128 };

/* Output k meets its condition when lower[k] <= value <= upper[k]; one bound may be infinite. The
 * event is that all outputs do, or with `any` that one does.
 *
 * A nested event, or k out of n, has groups, in postfix order. The outputs' conditions go on a
 * stack in turn. Each group that ends there replaces the top `members` of them, and `any` joins
 * what is left at the last. Only a part with the flag BRINK_READS_GROUPS has to know of this. */
typedef struct brink_event {
  size_t size;
  size_t outputs;
  const double *lower;
  const double *upper;
  bool any;
  size_t groups; /* read it with brink_event_groups */
  const brink_event_group *group;
} brink_event;

static inline size_t brink_event_groups(const brink_event *event) {
  return event->size > offsetof(brink_event, group) ? event->groups : 0;
}

/* The event's margin from that of each output's condition, which it overwrites. A group's margin is
 * the `needed`-th greatest of its members'. */
static inline double brink_event_join(const brink_event *event, double *margin) {
  size_t top = 0, next = 0, groups = brink_event_groups(event);
  for (size_t k = 0; k < event->outputs; k++) {
    margin[top++] = margin[k];
    for (; next < groups && event->group[next].end == k + 1; next++) {
      const brink_event_group *group = &event->group[next];
      top -= group->members - 1;
      double *member = margin + top - 1;
      for (size_t place = 0; place < group->needed; place++)
        for (size_t j = place + 1; j < group->members; j++) {
          double held = member[place], other = member[j];
          member[place] = other > held ? other : held;
          member[j] = other > held ? held : other;
        }
      member[0] = member[group->needed - 1];
    }
  }
  double joined = margin[0];
  for (size_t k = 1; k < top; k++)
    joined = (event->any ? margin[k] > joined : margin[k] < joined) ? margin[k] : joined;
  return joined;
}

/* How far inside the event a run's outputs lie, in their units: >= 0 in the event, else < 0. */
static inline double brink_event_margin(const brink_event *event, const double *value) {
  double margin = 0, each[BRINK_MOST_GROUPED];
  bool grouped = brink_event_groups(event) > 0;
  each[0] = 0;
  for (size_t k = 0; k < event->outputs; k++) {
    double above = value[k] - event->lower[k];
    double below = event->upper[k] - value[k];
    double inside = above < below ? above : below;
    if (grouped)
      each[k] = inside;
    else if (k == 0 || (event->any ? inside > margin : inside < margin))
      margin = inside;
  }
  return grouped ? brink_event_join(event, each) : margin;
}

/* The runs that gave a value, oldest first. All numbers are finite. Points may repeat, and all
 * labels may be equal. Where users have labels only, value and margin equal the label. */
typedef struct brink_data {
  size_t size;
  size_t count;
  size_t dim;
  const double *x;        /* count x dim, working coordinates */
  const double *margin;   /* count */
  const double *label;    /* count: +1 in the event, else -1 */
  const double *gradient; /* count x dim, of the margin; NULL unless a part needs it */
  const double *value;    /* count x event->outputs */
  const brink_event *event;
  const double *noise; /* for each output, the sd of its noise: 0 for none, NaN for unknown */
  /* The runs that gave no value. Test for them with BRINK_HAS(data, no_value_x). */
  size_t no_value_count;
  int no_value_label;       /* what they count as: +1 in the event, -1 outside it, 0 not known */
  const double *no_value_x; /* no_value_count x dim, working coordinates */
  /* count x event->outputs x dim: the values' working gradients, with NaN where one is not known.
   * Test for it with BRINK_HAS. */
  const double *value_gradient;
} brink_data;

#endif
