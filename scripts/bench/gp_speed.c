/* Times the gp classifier for gp.py, since Lua does not reach a posterior's variance.
 *
 * Usage: gp-speed CLASSIFIER POINTS, with rows of DIM coordinates and a value on its input: RUNS to
 * fit, then RUNS to test. Prints the CPU seconds of a fit, the CPU and wall seconds of the mean and
 * variance at POINTS points, the peak megabytes and the root mean square error. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <brink/numeric/random.h>
#include <brink/posterior.h>

#include "base/error.h"
#include "inputs/inputs.h"
#include "registry/context.h"

enum { RUNS = 200, DIM = 6, REPEATS = 3 };

static void require(bool condition) {
  if (condition)
    return;
  fprintf(stderr, "gp-speed: %s\n", brink_message()[0] ? brink_message() : "bad input");
  exit(1);
}

static double seconds(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static brink_inputs *standard_normals(void) {
  static const char *const names[DIM] = {"a", "b", "c", "d", "e", "f"}, *const keys[] = {"mean",
                                                                                         "sd"};
  static const double values[] = {0, 1};
  brink_input input[DIM];
  for (size_t k = 0; k < DIM; k++)
    input[k] = (brink_input){names[k], "normal", 2, keys, .values = values};
  brink_inputs *inputs = NULL;
  require(brink_inputs_new(DIM, input, NULL, &inputs) == BRINK_OK);
  return inputs;
}

static double read_number(void) {
  char word[64];
  require(scanf("%63s", word) == 1);
  return strtod(word, NULL);
}

static brink_data read_data(void) {
  static const double zero = 0, infinity = INFINITY;
  static const brink_event event = {sizeof event, 1, &zero, &infinity, .any = false};
  static double x[RUNS * DIM], value[RUNS], label[RUNS];
  for (size_t i = 0; i < RUNS; i++) {
    for (size_t k = 0; k < DIM; k++)
      x[i * DIM + k] = read_number();
    value[i] = read_number();
    label[i] = value[i] >= 0 ? 1 : -1;
  }
  return (brink_data){sizeof(brink_data), RUNS, DIM, x, value, label, NULL, value, &event,
                      .noise = &zero};
}

static brink_part *time_fit(const brink_host *host, const char *text) {
  brink_data data = read_data();
  brink_part *gp = NULL;
  double least = INFINITY;
  for (size_t repeat = 0; repeat < REPEATS; repeat++) {
    host->release(host, gp);
    require(host->make(host, "classifier", text, &gp) == BRINK_OK);
    double start = seconds(CLOCK_PROCESS_CPUTIME_ID);
    require(brink_fit(gp, &data) == BRINK_OK);
    least = fmin(least, seconds(CLOCK_PROCESS_CPUTIME_ID) - start);
  }
  printf("%g ", least);
  return gp;
}

static void time_prediction(const brink_part *gp, size_t count) {
  const brink_posterior *posterior = brink_extension(gp, BRINK_POSTERIOR);
  double *x = malloc((count * (DIM + 2) + 1) * sizeof *x);
  require(x && posterior);
  brink_rng rng = gp->host->stream(gp->host, "points", 0);
  brink_random_normals(&rng, count * DIM, x);
  double cpu = INFINITY, wall = INFINITY;
  for (size_t repeat = 0; repeat < REPEATS; repeat++) {
    double cpu_start = seconds(CLOCK_PROCESS_CPUTIME_ID), wall_start = seconds(CLOCK_MONOTONIC);
    require(posterior->predict(gp, 0, count, x, x + count * DIM, x + count * (DIM + 1)) ==
            BRINK_OK);
    cpu = fmin(cpu, seconds(CLOCK_PROCESS_CPUTIME_ID) - cpu_start);
    wall = fmin(wall, seconds(CLOCK_MONOTONIC) - wall_start);
  }
  free(x);
  printf("%g %g ", cpu, wall);
}

/* getrusage would count the peak of the process that started this one. */
static void print_peak_memory(void) {
  FILE *status = fopen("/proc/self/status", "r");
  char line[256];
  double kilobytes = NAN;
  while (status && fgets(line, sizeof line, status))
    if (strncmp(line, "VmHWM:", 6) == 0)
      kilobytes = strtod(line + 6, NULL);
  if (status)
    fclose(status);
  printf("%g ", kilobytes / 1024);
}

static void print_error(const brink_part *gp) {
  brink_data test = read_data();
  double score[RUNS], squares = 0;
  require(brink_score(gp, RUNS, test.x, score) == BRINK_OK);
  for (size_t i = 0; i < RUNS; i++)
    squares += pow(score[i] - test.value[i], 2);
  printf("%g\n", sqrt(squares / RUNS));
}

int main(int count, char **arguments) {
  require(count == 3);
  brink_inputs *inputs = standard_normals();
  brink_registry *registry = NULL;
  require(brink_registry_new(&registry) == BRINK_OK &&
          brink_registry_discover(registry) == BRINK_OK);
  brink_context context;
  brink_context_init(&context, registry, brink_inputs_space(inputs), 1);
  brink_part *gp = time_fit(&context.host, arguments[1]);
  time_prediction(gp, strtoul(arguments[2], NULL, 10));
  print_peak_memory();
  print_error(gp);
  context.host.release(&context.host, gp);
  brink_context_clear(&context);
  brink_registry_free(registry);
  brink_inputs_free(inputs);
  return 0;
}
