#include "evaluate/journal/identity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"

brink_spread brink_input_spread(const brink_inputs *inputs, size_t input) {
  return (brink_spread){brink_inputs_quantile(inputs, input, 0.01, false),
                        brink_inputs_quantile(inputs, input, 0.5, false),
                        brink_inputs_quantile(inputs, input, 0.01, true)};
}

static bool starts(const char *line, const char *start) {
  return strncmp(line, start, strlen(start)) == 0;
}

static bool is_optional(const char *line) {
  return starts(line, BRINK_INCLUDED_FILE) || starts(line, BRINK_NAMED_FILE) ||
         starts(line, BRINK_REACHED);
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

static bool has_subject(const char *lines, const char *line) {
  return has_line(lines, line, strcspn(line, ":") + 1);
}

static const char *line_not_in(const char *lines, const char *others) {
  for (; *lines; lines = next_line(lines))
    if (!has_line(others, lines, strcspn(lines, "\n")) &&
        (!is_optional(lines) || has_subject(others, lines)))
      return lines;
  return NULL;
}

size_t brink_fingerprint_stem(const char *fingerprint) {
  for (const char *line = next_line(fingerprint); *line; line = next_line(line))
    if (is_optional(line))
      return (size_t)(line - 1 - fingerprint);
  return strlen(fingerprint);
}

static brink_status add_text(void *text, sqlite3_stmt *row) {
  brink_text_add(text, "%s", brink_column_text(row, 0));
  return BRINK_OK;
}

/* The caller frees `stored`, also on failure. */
static brink_status read_fingerprint(const brink_database *database, char **stored) {
  brink_text text = {0};
  brink_text_add(&text, "%s", "");
  brink_status status = brink_query(database, add_text, &text, "SELECT fingerprint FROM model", "");
  *stored = brink_text_take(&text);
  return *stored ? status : BRINK_OUT_OF_MEMORY();
}

static brink_status write_model(const brink_database *database, const brink_problem *problem,
                                const char *fingerprint, const char *stored) {
  brink_text kept = {0};
  for (const char *line = fingerprint; *line; line = next_line(line))
    if (!starts(line, BRINK_NAMED_FILE) || has_subject(stored, line))
      brink_text_add(&kept, "%s%.*s", kept.length ? "\n" : "", (int)strcspn(line, "\n"), line);
  brink_status status = kept.failed ? BRINK_OUT_OF_MEMORY()
                                    : brink_query(database, NULL, NULL, "DELETE FROM model", "");
  if (status == BRINK_OK)
    status = brink_query(database, NULL, NULL, "INSERT INTO model VALUES (?, ?)", "si", kept.chars,
                         (int64_t)brink_outputs(problem));
  free(kept.chars);
  return status;
}

brink_status brink_identity_write(const brink_database *database, const brink_problem *problem,
                                  const char *fingerprint) {
  char *stored;
  brink_status status = read_fingerprint(database, &stored);
  if (status == BRINK_OK)
    status = write_model(database, problem, fingerprint, stored);
  free(stored);
  BRINK_TRY(status);
  BRINK_TRY(brink_query(database, NULL, NULL, "DELETE FROM inputs", ""));
  for (size_t j = 0; j < brink_inputs_count(problem->inputs); j++) {
    brink_spread spread = brink_input_spread(problem->inputs, j);
    BRINK_TRY(brink_query(database, NULL, NULL, "INSERT INTO inputs VALUES (?, ?, ?, ?, ?)",
                          "isddd", (int64_t)j + 1, brink_inputs_name(problem->inputs, j),
                          spread.low, spread.median, spread.high));
  }
  return BRINK_OK;
}

brink_status brink_identity_confirm(const brink_database *database, const char *fingerprint) {
  char *stored;
  brink_status status = read_fingerprint(database, &stored);
  for (const char *line = stored; status == BRINK_OK && *line; line = next_line(line))
    if (starts(line, BRINK_NAMED_FILE) && !has_subject(fingerprint, line))
      status = BRINK_FAIL(BRINK_INVALID,
                          "%.*s has changed during the study, which runs one model from start to "
                          "end. Restore the file to resume",
                          (int)strcspn(line, ":\n"), line);
  /* The command knows nothing of the last line, which is about the user's Lua code. */
  const char *reached = status == BRINK_OK ? strstr(stored, "\n" BRINK_REACHED) : NULL;
  if (status == BRINK_OK)
    status = brink_query(database, NULL, NULL,
                         "UPDATE model SET fingerprint = ?1 || ?2 WHERE fingerprint != ?1 || ?2",
                         "ss", fingerprint, reached ? reached : "");
  free(stored);
  return status;
}

typedef struct comparison {
  const brink_database *database;
  const brink_problem *problem;
  const char *fingerprint;
  size_t inputs;                  /* of the journal, so far */
  size_t place[BRINK_MAX_INPUTS]; /* of each of those in the problem */
  size_t next_varying;            /* the least place for one that never was constant */
  bool moved, reordered;          /* any input has moved; and more than constants have */
  bool holds_own_code;
  brink_caveats caveats;
} comparison;

/* The recorded message is the change. */
static brink_status refuse(const comparison *compared) {
  return BRINK_FAIL(BRINK_INVALID,
                    "the journal %s holds runs of a different model: %s.\n"
                    "To start afresh, move the journal away or set journal = another path. If its "
                    "runs still hold, save them with `brink export` and pass them as data.",
                    compared->database->path, brink_message());
}

static brink_status compare_model(void *context, sqlite3_stmt *row) {
  comparison *compared = context;
  const char *stored = brink_column_text(row, 0);
  compared->caveats.unverified =
      compared->holds_own_code && !has_subject(stored, BRINK_REACHED ":");
  const char *line = line_not_in(compared->fingerprint, stored);
  line = line ? line : line_not_in(stored, compared->fingerprint);
  if (line && !compared->caveats.unverified)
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
  size_t count = brink_inputs_count(inputs), j = compared->inputs++, place = 0;
  while (place < count && strcmp(name, brink_inputs_name(inputs, place)) != 0)
    place++;
  if (j >= count && !compared->moved)
    brink_set_message("the input list has changed, and no longer has '%s'", name);
  else if (place != j && !compared->moved)
    brink_set_message("the input list has changed, and input %zu is '%s' where it was '%s'", j + 1,
                      brink_inputs_name(inputs, j), name);
  if (j >= count || place == count)
    return refuse(compared);
  compared->place[j] = place;
  compared->moved |= place != j;
  brink_spread now = brink_input_spread(inputs, place);
  brink_spread then = {sqlite3_column_double(row, 1), sqlite3_column_double(row, 2),
                       sqlite3_column_double(row, 3)};
  if (now.low < now.high && then.low < then.high) {
    compared->reordered |= place < compared->next_varying;
    compared->next_varying = place;
  }
  double slack = 1e-7 * (now.high - now.low) + 1e-14 * fabs(now.median);
  if (fabs(now.low - then.low) > slack || fabs(now.median - then.median) > slack ||
      fabs(now.high - then.high) > slack)
    compared->caveats.redistributed = brink_inputs_name(inputs, place);
  return BRINK_OK;
}

/* The SQL function reordered(blob), for points and for gradients: both are rows of the inputs. */
static void reorder(sqlite3_context *call, int count, sqlite3_value **arguments) {
  (void)count;
  const comparison *compared = sqlite3_user_data(call);
  const char *from = sqlite3_value_blob(arguments[0]);
  size_t bytes = (size_t)sqlite3_value_bytes(arguments[0]), size = sizeof(double);
  if (!from || bytes % (compared->inputs * size) != 0) {
    sqlite3_result_value(call, arguments[0]);
    return;
  }
  char *to = malloc(bytes);
  if (!to) {
    sqlite3_result_error_nomem(call);
    return;
  }
  for (size_t row = 0; row < bytes; row += compared->inputs * size)
    for (size_t j = 0; j < compared->inputs; j++)
      memcpy(to + row + compared->place[j] * size, from + row + j * size, size);
  sqlite3_result_blob64(call, to, bytes, free);
}

static brink_status reorder_runs(comparison *compared) {
  const brink_database *database = compared->database;
  int code = sqlite3_create_function(database->sql, "reordered", 1, SQLITE_UTF8, compared, reorder,
                                     NULL, NULL);
  if (code != SQLITE_OK)
    return brink_database_fail(database, code);
  brink_status status = brink_query(
      database, NULL, NULL, "UPDATE runs SET x = reordered(x), gradient = reordered(gradient)", "");
  sqlite3_create_function(database->sql, "reordered", 1, SQLITE_UTF8, NULL, NULL, NULL, NULL);
  BRINK_TRY(status);
  return brink_database_note(database, "columns", 0, NULL);
}

brink_status brink_identity_check(const brink_database *database, const brink_problem *problem,
                                  const char *fingerprint, const brink_run_options *options,
                                  brink_caveats *caveats) {
  comparison compared = {database, problem, fingerprint, .holds_own_code = options->holds_own_code};
  BRINK_TRY(brink_query(database, compare_input, &compared,
                        "SELECT name, low, median, high FROM inputs ORDER BY position", ""));
  bool has_new = compared.inputs < brink_inputs_count(problem->inputs);
  if (has_new && !compared.moved)
    brink_set_message("the input list has changed, and '%s' is new",
                      brink_inputs_name(problem->inputs, compared.inputs));
  if (has_new || (compared.moved && (compared.reordered || !options->by_name)))
    return refuse(&compared);
  BRINK_TRY(brink_query(database, compare_model, &compared,
                        "SELECT fingerprint, outputs FROM model", ""));
  *caveats = compared.caveats;
  return compared.moved ? reorder_runs(&compared) : BRINK_OK;
}
