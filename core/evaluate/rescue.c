#include "evaluate/rescue.h"

#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "evaluate/csv.h"

static bool save(const brink_problem *problem, const brink_runs *runs, char *path) {
  int descriptor = mkostemps(path, strlen(".csv"), O_CLOEXEC);
  if (descriptor < 0)
    return false;
  FILE *file = fdopen(descriptor, "w");
  if (!file) {
    close(descriptor);
    unlink(path);
    return false;
  }
  const char *names[BRINK_MAX_INPUTS];
  size_t inputs = brink_inputs_count(problem->inputs);
  size_t outputs = brink_outputs(problem);
  for (size_t j = 0; j < inputs; j++)
    names[j] = brink_inputs_name(problem->inputs, j);
  brink_csv_header(file, inputs, names, outputs, NULL, NULL);
  for (size_t i = 0; i < runs->count; i++)
    brink_csv_row(file, inputs, runs->x + i * inputs, outputs, runs->value + i * outputs, NULL);
  bool written = !ferror(file);
  if (fclose(file) == 0 && written)
    return true;
  unlink(path);
  return false;
}

void brink_rescue(const brink_problem *problem, const brink_runs *runs) {
  const char *places[] = {".", getenv("TMPDIR"), "/tmp"};
  for (size_t i = 0; i < sizeof places / sizeof places[0]; i++) {
    char path[PATH_MAX];
    if (!places[i])
      continue;
    snprintf(path, sizeof path, "%s/brink-rescued-XXXXXX.csv", places[i]);
    if (save(problem, runs, path)) {
      brink_set_message("%s\n%zu finished runs are saved in %s. To go on from them, pass data = "
                        "brink.read_csv(that file, problem).",
                        brink_message(), runs->count, path);
      return;
    }
  }
  brink_set_message("%s\nNo file could be written to save the %zu finished runs.", brink_message(),
                    runs->count);
}
