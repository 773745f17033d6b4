#include "evaluate/journal/identity.h"

#include <math.h>
#include <string.h>

#include "base/error.h"

brink_spread brink_input_spread(const brink_inputs *inputs, size_t input) {
  return (brink_spread){brink_inputs_quantile(inputs, input, 0.01, false),
                        brink_inputs_quantile(inputs, input, 0.5, false),
                        brink_inputs_quantile(inputs, input, 0.01, true)};
}

brink_status brink_identity_write(const brink_database *database, const brink_problem *problem,
                                  const char *fingerprint) {
  BRINK_TRY(brink_query(database, NULL, NULL, "DELETE FROM model", ""));
  BRINK_TRY(brink_query(database, NULL, NULL, "DELETE FROM inputs", ""));
  BRINK_TRY(brink_query(database, NULL, NULL, "INSERT INTO model VALUES (?, ?)", "si", fingerprint,
                        (int64_t)brink_outputs(problem)));
  for (size_t j = 0; j < brink_inputs_count(problem->inputs); j++) {
    brink_spread spread = brink_input_spread(problem->inputs, j);
    BRINK_TRY(brink_query(database, NULL, NULL, "INSERT INTO inputs VALUES (?, ?, ?, ?, ?)",
                          "isddd", (int64_t)j + 1, brink_inputs_name(problem->inputs, j),
                          spread.low, spread.median, spread.high));
  }
  return BRINK_OK;
}

typedef struct comparison {
  const brink_database *database;
  const brink_problem *problem;
  const char *fingerprint;
  size_t inputs;
  const char *redistributed;
} comparison;

/* The recorded message is the change. */
static brink_status refuse(const comparison *compared) {
  return BRINK_FAIL(BRINK_INVALID,
                    "the journal %s holds runs of a different model: %s.\n"
                    "To start afresh, move the journal away or set journal = another path. If its "
                    "runs still hold, save them with `brink export` and pass them as data.",
                    compared->database->path, brink_message());
}

static const char *next_line(const char *line) {
  line += strcspn(line, "\n");
  return *line ? line + 1 : line;
}

static bool has_line(const char *lines, const char *line, size_t length) {
  while (*lines && strncmp(lines, line, length) != 0)
    lines = next_line(lines);
  return *lines;
}

/* An included file counts only if both know it: an earlier release did not look for them. */
static const char *line_not_in(const char *lines, const char *others) {
  for (; *lines; lines = next_line(lines)) {
    bool included = strncmp(lines, BRINK_INCLUDED_FILE, strlen(BRINK_INCLUDED_FILE)) == 0;
    if (!has_line(others, lines, strcspn(lines, "\n")) &&
        (!included || has_line(others, lines, strcspn(lines, ":") + 1)))
      return lines;
  }
  return NULL;
}

static brink_status compare_model(void *context, sqlite3_stmt *row) {
  const comparison *compared = context;
  const char *stored = brink_column_text(row, 0);
  const char *line = line_not_in(compared->fingerprint, stored);
  line = line ? line : line_not_in(stored, compared->fingerprint);
  if (line)
    brink_set_message("%.*s has changed", (int)strcspn(line, ":\n"), line);
  else if (sqlite3_column_int64(row, 1) != (int64_t)brink_outputs(compared->problem))
    brink_set_message("the number of outputs has changed");
  else
    return BRINK_OK;
  return refuse(compared);
}

static brink_status compare_input(void *context, sqlite3_stmt *row) {
  comparison *compared = context;
  const brink_inputs *inputs = compared->problem->inputs;
  const char *name = brink_column_text(row, 0);
  size_t j = compared->inputs++;
  if (j >= brink_inputs_count(inputs)) {
    brink_set_message("the input list has changed, and no longer has '%s'", name);
    return refuse(compared);
  }
  if (strcmp(name, brink_inputs_name(inputs, j)) != 0) {
    brink_set_message("the input list has changed, and input %zu is '%s' where it was '%s'", j + 1,
                      brink_inputs_name(inputs, j), name);
    return refuse(compared);
  }
  brink_spread now = brink_input_spread(inputs, j);
  double slack = 1e-7 * (now.high - now.low) + 1e-14 * fabs(now.median);
  if (fabs(now.low - sqlite3_column_double(row, 1)) > slack ||
      fabs(now.median - sqlite3_column_double(row, 2)) > slack ||
      fabs(now.high - sqlite3_column_double(row, 3)) > slack)
    compared->redistributed = brink_inputs_name(inputs, j);
  return BRINK_OK;
}

brink_status brink_identity_check(const brink_database *database, const brink_problem *problem,
                                  const char *fingerprint, const char **redistributed) {
  comparison compared = {database, problem, fingerprint, 0, NULL};
  BRINK_TRY(brink_query(database, compare_input, &compared,
                        "SELECT name, low, median, high FROM inputs ORDER BY position", ""));
  if (compared.inputs < brink_inputs_count(problem->inputs)) {
    brink_set_message("the input list has changed, and '%s' is new",
                      brink_inputs_name(problem->inputs, compared.inputs));
    return refuse(&compared);
  }
  *redistributed = compared.redistributed;
  return brink_query(database, compare_model, &compared, "SELECT fingerprint, outputs FROM model",
                     "");
}
