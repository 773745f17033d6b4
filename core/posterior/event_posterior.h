/* What a classifier's posterior says about the event, at weighted points. */
#ifndef BRINK_POSTERIOR_EVENT_POSTERIOR_H
#define BRINK_POSTERIOR_EVENT_POSTERIOR_H

#include "posterior/latent_model.h"

typedef struct event_posterior {
  const brink_host *host;
  const brink_part *classifier;
  const brink_data *data;
  latent_model model;
  size_t dim, latents;
  /* A nearly certain event is studied through its complement, which is then "the event" here. */
  bool flipped;
  bool with_noise;      /* chances are those of a run, whose noise counts; at first it does not */
  double rough_p;       /* of the users' event, from a few draws */
  size_t runs, inside;  /* the runs whose side is known, and those in the event */
  double *scale;        /* for each latent, a usual distance from its bounds */
  double *sd_inflation; /* for each latent, the factor on the posterior's standard deviation */
  double *shared_error; /* for each latent, the sd of an error common to all points, in those sds */
} event_posterior;

/* Points that each stand for a share of the inputs' probability. */
typedef struct particles {
  size_t count, room;
  double *z, *x;             /* count x dim: standard normal, and working, coordinates */
  double *weight;            /* the probability that each stands for */
  double *mean, *sd;         /* latents x room */
  double *chance;            /* of lying in the event */
  double *misclassification; /* the chance that the mean is on the wrong side */
  double *depth;             /* standard deviations inside the event, by the latent that decides */
} particles;

/* Clear it afterwards, even if this fails. */
brink_status posterior_init(event_posterior *b, const brink_host *host,
                            const brink_part *classifier, const brink_data *data);
/* As posterior_init, for a model that is already made, which it takes over. */
brink_status posterior_of_model(event_posterior *b, latent_model *model);
/* Says whether the complement is studied. At first it is if the event is nearly certain. */
void posterior_flip(event_posterior *b, bool flipped);
void posterior_clear(event_posterior *b);

static inline bool posterior_run_inside(const event_posterior *b, size_t run) {
  return (b->data->label[run] > 0) != b->flipped;
}

static inline bool declares_noise(const brink_data *data) {
  for (size_t k = 0; data->noise && k < data->event->outputs; k++)
    if (data->noise[k] != 0)
      return true;
  return false;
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
/* The same from x, for points that are no draws of the inputs. */
brink_status posterior_assess_points(const event_posterior *b, particles *set, bool spread);

/* For an assessed set: the margins of the means, each latent in its usual distance from its bounds.
 */
brink_status posterior_scaled_margins(const event_posterior *b, particles *set, double *margin);

/* How far a latent's value lies inside its bounds. */
static inline double posterior_margin(const event_posterior *b, size_t latent, double value) {
  const brink_latent *about = &b->model.latent[latent].about;
  double above = value - about->lower, below = about->upper - value;
  return above < below ? above : below;
}

static inline int32_t posterior_role(const event_posterior *b, size_t latent) {
  return b->model.latent[latent].about.role;
}

/* Whether there is a no-value region of unknown label. Set model.formula.no_value to read it as
 * either. */
bool posterior_has_unknown_region(const event_posterior *b);

/* As formula_evaluate, for the event as it is studied here. */
brink_status posterior_evaluate(const event_posterior *b, size_t count,
                                formula_condition *condition, void *context, formula_values result);

/* The probability that the mean puts in the event, its expectation, and the expected probability
 * of the points on the wrong side. */
typedef struct masses {
  double inside, expected, misclassified;
} masses;

masses particles_masses(const particles *set);

/* The number of equally weighted points that would tell as much about the event. */
double particles_effective(const particles *set);

#endif
