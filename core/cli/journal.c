/* brink status and brink export. Both read all that they need before they print, since a reader
 * that waits on a pipe would hold up the study that is writing. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "cli/commands.h"
#include "evaluate/csv.h"
#include "evaluate/journal/database.h"
#include "evaluate/journal/journal.h"
#include "evaluate/source/rows.h"
#include "inputs/inputs.h"

enum { MOST_OUTPUTS = 1 << 20 };

typedef struct reading {
  brink_database database;
  char *name[BRINK_MAX_INPUTS];
  size_t inputs;
  int64_t outputs;
  brink_rows runs; /* x, then the values */
  brink_text text;
} reading;

static brink_status read_name(void *context, sqlite3_stmt *row) {
  reading *read = context;
  if (read->inputs == BRINK_MAX_INPUTS)
    return brink_database_fail(&read->database, SQLITE_CORRUPT);
  read->name[read->inputs] = strdup(brink_column_text(row, 0));
  return read->name[read->inputs++] ? BRINK_OK : BRINK_OUT_OF_MEMORY();
}

static brink_status open_journal(reading *read, const char *path) {
  brink_database *database = &read->database;
  BRINK_TRY(brink_database_open(database, path, false));
  if (database->blank)
    return BRINK_FAIL(BRINK_INVALID, "%s is empty: no study has written to it yet", path);
  BRINK_TRY(
      brink_query(database, brink_read_integer, &read->outputs, "SELECT outputs FROM model", ""));
  BRINK_TRY(
      brink_query(database, read_name, read, "SELECT name FROM inputs ORDER BY position", ""));
  if (read->inputs == 0 || read->outputs < 1 || read->outputs > MOST_OUTPUTS)
    return brink_database_fail(database, SQLITE_CORRUPT);
  read->runs.width = read->inputs + (size_t)read->outputs;
  return BRINK_OK;
}

static int finish(reading *read, brink_status status) {
  if (fflush(stdout) != 0 || ferror(stdout))
    status = BRINK_FAIL(BRINK_FAILED, "cannot write the output: %s", strerror(errno));
  if (status != BRINK_OK)
    fprintf(stderr, "brink: %s\n", brink_message());
  brink_database_close(&read->database);
  for (size_t j = 0; j < read->inputs; j++)
    free(read->name[j]);
  brink_rows_clear(&read->runs);
  free(read->text.chars);
  return status == BRINK_OK ? 0 : BRINK_EXIT_FAILED;
}

static brink_status add_line(void *text, sqlite3_stmt *row) {
  brink_text_add(text, "%s\n", brink_column_text(row, 0));
  return BRINK_OK;
}

static const char *const status_lines[] = {
    "SELECT printf('runs     %d finished: %d with a value, %d failed', count(*), count(value),"
    " count(*) - count(value)) FROM runs",
    "SELECT printf('time     %.3g s a run; the last ended at %s UTC', avg(seconds), max(finished))"
    " FROM runs HAVING count(*) > 0",
    "SELECT printf('study    %s; %s, jobs %d: made %d runs', method,"
    " iif(budget < 0, 'no budget', 'budget ' || budget), jobs, ifnull(made, 0)) FROM studies"
    " LEFT JOIN (SELECT study, count(*) AS made FROM runs GROUP BY study) ON study = id"
    " ORDER BY opened",
    "SELECT printf('failure  run %d, the last: %s', id, replace(failure, char(10),"
    " char(10) || '         ')) FROM runs WHERE value IS NULL ORDER BY id DESC LIMIT 1"};

static void add_estimate(const char *journal, brink_text *text) {
  char line[128];
  brink_text path = {0};
  brink_text_add(&path, "%s" BRINK_ESTIMATE_ENDING, journal);
  FILE *file = path.failed ? NULL : fopen(path.chars, "re");
  if (file && fgets(line, sizeof line, file) && strchr(line, '\n'))
    brink_text_add(text, "estimate %s", line);
  if (file)
    fclose(file);
  free(path.chars);
}

static brink_status describe(reading *read) {
  brink_database *database = &read->database;
  brink_text *text = &read->text;
  BRINK_TRY(brink_database_verify(database));
  brink_text_add(text, "journal  %s\n", database->path);
  bool running = brink_database_has_writer(database);
  if (running)
    BRINK_TRY(brink_query(database, add_line, text,
                          "SELECT printf('state    running, as process %d on %s', process, host)"
                          " FROM studies ORDER BY opened DESC LIMIT 1",
                          ""));
  else
    brink_text_add(text, "state    idle\n");
  if (running)
    add_estimate(database->path, text);
  for (size_t j = 0; j < read->inputs; j++)
    brink_text_add(text, "%s%s", j ? ", " : "inputs   ", read->name[j]);
  brink_text_add(text, "\n");
  for (size_t i = 0; i < sizeof status_lines / sizeof status_lines[0]; i++)
    BRINK_TRY(brink_query(database, add_line, text, status_lines[i], ""));
  return text->failed ? BRINK_OUT_OF_MEMORY() : BRINK_OK;
}

int brink_cli_status(int count, char **words) {
  (void)count;
  reading read = {0};
  brink_status status = open_journal(&read, words[0]);
  if (status == BRINK_OK)
    status = describe(&read);
  if (status == BRINK_OK)
    fputs(read.text.chars, stdout);
  return finish(&read, status);
}

/* The torn page of a truncated file reads as rows of the wrong shape, which are left out. */
static brink_status read_run(void *context, sqlite3_stmt *row) {
  reading *read = context;
  BRINK_TRY(brink_rows_reserve(&read->runs, read->runs.count + 1));
  double *run = brink_row(&read->runs, read->runs.count);
  bool whole = brink_column_doubles(row, 0, read->inputs, run);
  brink_column_doubles(row, 1, (size_t)read->outputs, run + read->inputs);
  read->runs.count += whole && *brink_column_text(row, 2);
  return BRINK_OK;
}

int brink_cli_export(int count, char **words) {
  (void)count;
  reading read = {0};
  brink_status status = open_journal(&read, words[0]);
  if (status != BRINK_OK)
    return finish(&read, status);
  status = brink_query(&read.database, read_run, &read,
                       "SELECT x, value, finished FROM runs ORDER BY id", "");
  if (status == BRINK_OK)
    status = brink_database_verify(&read.database);
  if (status != BRINK_OK)
    brink_set_message("the journal %s is truncated or damaged; %zu runs could be read",
                      read.database.path, read.runs.count);
  size_t outputs = (size_t)read.outputs;
  brink_csv_header(stdout, read.inputs, (const char *const *)read.name, outputs);
  for (size_t i = 0; i < read.runs.count; i++) {
    const double *run = brink_row(&read.runs, i);
    brink_csv_row(stdout, read.inputs, run, outputs, run + read.inputs);
  }
  return finish(&read, status);
}
