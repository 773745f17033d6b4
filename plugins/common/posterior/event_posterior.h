/* What a classifier's posterior says about the event, at weighted points. */
#ifndef PLUGINS_COMMON_POSTERIOR_EVENT_POSTERIOR_H
#define PLUGINS_COMMON_POSTERIOR_EVENT_POSTERIOR_H

#include <brink/posterior.h>

typedef struct event_posterior {
  const brink_host *host;
  const brink_part *classifier;
  const brink_posterior *posterior;
  const brink_data *data;
  const brink_event *event; /* on the latent scale */
  size_t dim, outputs;
  /* A nearly certain event is studied through its complement, which is then "the event" here. */
  bool flipped;
  bool any;             /* one output inside its bounds is enough */
  size_t inside;        /* the runs in the event */
  double *scale;        /* for each output, a usual distance from its bounds */
  double *sd_inflation; /* for each output, the factor on the posterior's standard deviation */
} event_posterior;

/* Points that each stand for a share of the inputs' probability. */
typedef struct particles {
  size_t count, room;
  double *z, *x;             /* count x dim: standard normal, and working, coordinates */
  double *weight;            /* the probability that each stands for */
  double *mean, *sd;         /* outputs x room */
  double *chance;            /* of lying in the event */
  double *misclassification; /* the chance that the mean is on the wrong side */
  double *depth;             /* standard deviations inside the event, by the output that decides */
} particles;

/* Clear it afterwards, even if this fails. */
brink_status posterior_init(event_posterior *b, const brink_host *host,
                            const brink_part *classifier, const brink_data *data);
void posterior_clear(event_posterior *b);

static inline bool posterior_run_inside(const event_posterior *b, size_t run) {
  return (b->data->label[run] > 0) != b->flipped;
}

/* Whether an output has taken at most two values, in enough runs for that to mean something. */
bool posterior_pass_fail(const event_posterior *b, size_t output);

/* Turns a probability and its interval into those of the users' event. */
void posterior_unflip(const event_posterior *b, double *p, double *low, double *high);

/* Discards the points of a zeroed or used set, and makes room for `count`. */
brink_status particles_resize(const event_posterior *b, particles *set, size_t count);
void particles_clear(particles *set);
void particles_copy(const event_posterior *b, const particles *from, size_t i, particles *to,
                    size_t j);

/* Fills in all but the weights from z. Without `spread` it takes the mean as certain, which is
 * quicker. Safe on any thread. */
brink_status posterior_assess(const event_posterior *b, particles *set, bool spread);

/* How far a latent value lies inside one output's bounds. */
static inline double posterior_margin(const event_posterior *b, size_t output, double value) {
  double above = value - b->event->lower[output], below = b->event->upper[output] - value;
  double margin = above < below ? above : below;
  return b->flipped ? -margin : margin;
}

/* Joins the margin of one more output to that of the earlier ones. */
static inline double posterior_join(const event_posterior *b, size_t output, double earlier,
                                    double margin) {
  return output == 0 || (b->any ? margin > earlier : margin < earlier) ? margin : earlier;
}

/* The probability that the mean puts in the event, its expectation, and the expected probability
 * of the points on the wrong side. */
typedef struct masses {
  double inside, expected, misclassified;
} masses;

masses particles_masses(const particles *set);

/* The number of equally weighted points that would tell as much about the event. */
double particles_effective(const particles *set);

#endif
