#include "support/bench.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "inputs/inputs.h"
#include "registry/part.h"

typedef struct holding {
  struct holding *next;
  void *memory;
  brink_part *part;
} holding;

struct bench {
  brink_registry *registry;
  brink_inputs *inputs;
  brink_context context;
  holding *held;
};

static void hold(bench *bench, void *memory, brink_part *part) {
  holding *entry = malloc(sizeof *entry);
  if (!entry || !(memory || part))
    abort();
  *entry = (holding){bench->held, memory, part};
  bench->held = entry;
}

static void *allocate(bench *bench, size_t bytes) {
  void *memory = calloc(1, bytes + 1);
  hold(bench, memory, NULL);
  return memory;
}

/* BRINK_SEED_SHIFT=n sends every test another way, as another processor may. */
static uint64_t seed_shift(void) {
  const char *text = getenv("BRINK_SEED_SHIFT");
  return text ? strtoull(text, NULL, 10) : 0;
}

bench *bench_open(size_t dim, bool normal, uint64_t seed) {
  static const char *const normal_keys[] = {"mean", "sd"};
  static const char *const uniform_keys[] = {"min", "max"};
  static const double values[] = {0, 1};
  bench *bench = calloc(1, sizeof *bench);
  if (!bench)
    abort();
  brink_input *input = allocate(bench, dim * sizeof *input);
  for (size_t k = 0; k < dim; k++) {
    char *name = allocate(bench, 32);
    snprintf(name, 32, "x%zu", k + 1);
    input[k] = normal ? (brink_input){name, "normal", 2, normal_keys, .values = values}
                      : (brink_input){name, "uniform", 2, uniform_keys, .values = values};
  }
  ASSERT_OK(brink_inputs_new(dim, input, NULL, &bench->inputs));
  ASSERT_OK(brink_registry_new(&bench->registry));
  ASSERT_OK(brink_registry_discover(bench->registry));
  brink_context_init(&bench->context, bench->registry, brink_inputs_space(bench->inputs),
                     seed + seed_shift());
  return bench;
}

void bench_close(bench *bench) {
  while (bench->held) {
    holding *entry = bench->held;
    bench->held = entry->next;
    brink_part_free(entry->part);
    free(entry->memory);
    free(entry);
  }
  brink_context_clear(&bench->context);
  brink_registry_free(bench->registry);
  brink_inputs_free(bench->inputs);
  free(bench);
}

brink_context *bench_context(bench *bench) {
  return &bench->context;
}

brink_part *bench_part(bench *bench, const char *kind, const char *text) {
  const brink_host *host = &bench->context.host;
  brink_part *part = NULL;
  ASSERT_OK(host->make(host, kind, text, &part));
  hold(bench, NULL, part);
  return part;
}

double *bench_doubles(bench *bench, size_t count) {
  return allocate(bench, count * sizeof(double));
}

static const double *copy(bench *bench, const double *values, size_t count) {
  return values ? memcpy(bench_doubles(bench, count), values, count * sizeof *values) : NULL;
}

brink_data *bench_data(bench *bench, size_t count, const double *x, const double *value,
                       const double *gradient) {
  static const double zero = 0;
  static const double infinity = INFINITY;
  static const brink_event event = {sizeof event, 1, &zero, &infinity, .any = false};
  size_t dim = bench->context.host.space->dim;
  double *label = bench_doubles(bench, count);
  for (size_t i = 0; i < count; i++)
    label[i] = value[i] >= 0 ? 1 : -1;
  brink_data *data = allocate(bench, sizeof *data);
  *data = (brink_data){.size = sizeof *data,
                       .count = count,
                       .dim = dim,
                       .x = copy(bench, x, count * dim),
                       .margin = copy(bench, value, count),
                       .label = label,
                       .gradient = copy(bench, gradient, count * dim),
                       .value = copy(bench, value, count),
                       .event = &event,
                       .noise = &zero};
  return data;
}

/* The negative binomial law leaves under 1 in 10,000 beyond the failures that are allowed. */
seeds seeds_until(size_t passes, double rate) {
  seeds s = {.passes = passes};
  double term = pow(1 - rate, (double)passes);
  double beyond = 1 - term;
  while (beyond >= 1e-4) {
    s.allowed++;
    term *= rate * (double)(passes + s.allowed - 1) / (double)s.allowed;
    beyond -= term;
  }
  return s;
}

bool seeds_next(seeds *s) {
  s->failed += s->problem[0] != 0;
  cr_assert(s->failed <= s->allowed, "%zu of %zu seeds failed; the last: %s", s->failed,
            (size_t)s->seed, s->problem);
  s->problem[0] = 0;
  return s->seed++ - s->failed < s->passes;
}

void seeds_want(seeds *s, bool condition, const char *format, ...) {
  if (condition || s->problem[0])
    return;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(s->problem, sizeof s->problem, format, arguments);
  va_end(arguments);
}
