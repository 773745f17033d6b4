/* Written against release 0.1, and built against the headers beside it. Never edit this file.
 *
 * KIND (0 to 6) chooses which of seven plugins it is. Together they use every service of the host,
 * every type of option, and each interface. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <brink/criterion.h>
#include <brink/edited_set.h>
#include <brink/estimator.h>
#include <brink/executor.h>
#include <brink/model.h>
#include <brink/numeric/random.h>
#include <brink/posterior.h>
#include <brink/sampler.h>

#ifndef KIND
#define KIND 0
#endif

typedef struct state {
  double real;
  int64_t whole;
  bool flag;
  int choice;
  const char *text;
  brink_list list;
  brink_part *inner;
  uint64_t calls;
} state;

static brink_status create(brink_part *self) {
  const state *s = self->state;
  if (s->real != 0.5 || s->whole != 3 || !s->flag || s->choice != 1 || strcmp(s->text, "t") != 0 ||
      s->list.count != 2 || s->list.value[1] != 2 || self->host->extension(self->host, "none/1"))
    return self->host->fail(self->host, BRINK_INVALID, "the options have %s", "changed");
  return BRINK_OK;
}

static brink_status propose(brink_part *self, const brink_data *data, size_t wanted, double *x,
                            size_t *count) {
  const brink_host *host = self->host;
  brink_rng rng = host->stream(host, "frozen", ((state *)self->state)->calls++);
  x[0] = brink_random_uniform(&rng);
  for (size_t i = 1; i < wanted * data->dim; i++)
    x[i] = brink_random_uniform(&rng);
  host->detail(host, "frozen_draw", x[0]);
  host->space->from_unit(host->space, wanted, x, x);
  *count = wanted;
  return host->progress(host, "frozen", 1, 1);
}

static brink_status build(brink_part *self, const brink_data *data, const brink_pair **pairs,
                          size_t *count) {
  return brink_build_pairs(((state *)self->state)->inner, data, pairs, count);
}

static brink_status fit(brink_part *self, const brink_data *data) {
  for (size_t i = 0; i < data->count; i++)
    if (brink_event_margin(data->event, data->value + i * data->event->outputs) !=
            data->margin[i] ||
        (data->margin[i] >= 0) != (data->label[i] > 0) || data->noise[0] != 0)
      return self->host->fail(self->host, BRINK_FAILED, "the data have changed");
  return brink_fit(((state *)self->state)->inner, data);
}

typedef struct scoring {
  const brink_part *inner;
  const double *x;
  double *score;
} scoring;

static brink_status score_one(void *context, size_t index) {
  const scoring *job = context;
  return brink_score(job->inner, 1, job->x + index * job->inner->host->space->dim,
                     job->score + index);
}

static brink_status score(const brink_part *self, size_t count, const double *x, double *scores) {
  scoring job = {((const state *)self->state)->inner, x, scores};
  return self->host->parallel(self->host, count, score_one, &job);
}

/* The most doubtful of some draws, by the posterior. */
static brink_status choose(brink_part *self, const brink_step *step, double *x,
                           brink_advice *advice) {
  enum { DRAWS = 50, MOST = 8 };
  const brink_posterior *posterior = brink_extension(step->classifier, BRINK_POSTERIOR);
  const brink_event *event = posterior->event(step->classifier);
  size_t dim = step->data->dim;
  double draws[DRAWS * MOST];
  double mean[DRAWS];
  double variance[DRAWS];
  for (size_t count = 0; dim <= MOST && advice->count < step->wanted; advice->count++) {
    BRINK_TRY(propose(self, step->data, DRAWS, draws, &count));
    BRINK_TRY(posterior->predict(step->classifier, 0, DRAWS, draws, mean, variance));
    size_t best = 0;
    for (size_t i = 0; i < DRAWS; i++) {
      mean[i] = fabs(brink_event_margin(event, mean + i)) / sqrt(variance[i] + 1e-300);
      best = mean[i] < mean[best] ? i : best;
    }
    memcpy(x + advice->count * dim, draws + best * dim, dim * sizeof *x);
  }
  return BRINK_OK;
}

static brink_status estimate(brink_part *self, const brink_limit_state *limit,
                             brink_estimate *found) {
  const brink_host *host = self->host;
  double margin = 0;
  if (!limit->classifier && host->space->dim <= 2 && limit->remaining(limit, false) > 100)
    BRINK_TRY(host->evaluate(host, 1, (double[]){0.5, 0.5}, &margin, NULL));
  host->log(host, BRINK_LOG_WARNING, "frozen margin %g", margin);
  brink_part *inner = NULL;
  BRINK_TRY(host->make(host, "estimator", "qmc", &inner));
  brink_status status = brink_run_estimator(inner, limit, found);
  host->release(host, inner);
  return status;
}

static void shape(const brink_part *self, brink_shape *found) {
  (void)self;
  *found = (brink_shape){found->size, .inputs = 2, .outputs = 1, .gradient = true};
}

static brink_status evaluate(const brink_part *self, size_t count, size_t inputs, const double *x,
                             double *value, double *gradient) {
  for (size_t i = 0; i < count; i++)
    value[i] = x[i * inputs] + x[i * inputs + 1] - ((const state *)self->state)->real;
  for (size_t i = 0; gradient && i < count * inputs; i++)
    gradient[i] = 1;
  return BRINK_OK;
}

/* Stands in for `echo`: it writes the job's first argument as its output. */
static brink_status run(brink_part *self, const brink_work *work) {
  for (size_t i = 0; i < work->count; i++) {
    const brink_job *job = NULL;
    BRINK_TRY(work->check(work));
    BRINK_TRY(work->prepare(work, i, &job));
    BRINK_TRY(work->remember(work, i, "frozen"));
    FILE *output = fopen(job->output, "w");
    if (!output)
      return self->host->fail(self->host, BRINK_FAILED, "cannot write in %s", job->directory);
    fprintf(output, "%s\n", job->argv[1]);
    fclose(output);
    BRINK_TRY(work->finish(work, i, NULL));
  }
  return BRINK_OK;
}

static const struct {
  brink_sampler sampler;
  brink_edited_set edited_set;
  brink_classifier classifier;
  brink_criterion criterion;
  brink_estimator estimator;
  brink_model model;
  brink_executor executor;
} methods = {{sizeof(brink_sampler), propose},
             {sizeof(brink_edited_set), build},
             {sizeof(brink_classifier), fit, score, NULL, 0},
             {sizeof(brink_criterion), choose},
             {sizeof(brink_estimator), estimate},
             {sizeof(brink_model), shape, evaluate},
             {sizeof(brink_executor), run}};

#define PICK(a, b, c, d, e, f, g)                                                                  \
  (KIND == 0   ? (a)                                                                               \
   : KIND == 1 ? (b)                                                                               \
   : KIND == 2 ? (c)                                                                               \
   : KIND == 3 ? (d)                                                                               \
   : KIND == 4 ? (e)                                                                               \
   : KIND == 5 ? (f)                                                                               \
               : (g))
#define TABLE(kind) (const void *)&methods.kind

static const brink_option options[] = {
    {"real", BRINK_REAL, offsetof(state, real), "0.5", "(0, 1]", NULL, "A real."},
    {"whole", BRINK_INTEGER, offsetof(state, whole), "3", NULL, NULL, "An integer."},
    {"flag", BRINK_FLAG, offsetof(state, flag), "true", NULL, NULL, "A flag."},
    {"choice", BRINK_CHOICE, offsetof(state, choice), "b", "a|b", NULL, "A choice."},
    {"text", BRINK_TEXT, offsetof(state, text), "\"t\"", NULL, NULL, "A text."},
    {"list", BRINK_LIST, offsetof(state, list), "[1, 2]", NULL, NULL, "A list."},
    {"inner", BRINK_PART, offsetof(state, inner),
     KIND == 1   ? "gabriel"
     : KIND == 2 ? "knn"
                 : NULL,
     KIND == 1 ? "edited_set" : "classifier", NULL, "A part."},
    {0}};

const brink_plugin brink_entry = {
    BRINK_PLUGIN_HEAD,
    .kind =
        PICK("sampler", "edited_set", "classifier", "criterion", "estimator", "model", "executor"),
    .name = "frozen",
    .summary = "As release 0.1 knew plugins",
    .options = options,
    .needs = KIND == 3 ? BRINK_POSTERIOR : NULL,
    .state_size = sizeof(state),
    .create = create,
    .methods = PICK(TABLE(sampler), TABLE(edited_set), TABLE(classifier), TABLE(criterion),
                    TABLE(estimator), TABLE(model), TABLE(executor)),
};
