/* brink status and brink export. Both read all that they need before they print, since a reader
 * that waits on a pipe would hold up the study that is writing. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/text.h"
#include "cli/commands.h"
#include "evaluate/csv.h"
#include "evaluate/journal/database.h"
#include "evaluate/journal/journal.h"
#include "evaluate/source/rows.h"
#include "inputs/inputs.h"

/* MOST_COARSE, and the names of those journals, are as in brink/method/coarse_journal.lua. */
enum { MOST_OUTPUTS = 1 << 20, MOST_COARSE = 999 };

typedef struct reading {
  brink_database database;
  char *name[BRINK_MAX_INPUTS];
  size_t inputs;
  int64_t outputs;
  brink_rows runs; /* x, then the values */
  brink_text text; /* the status; or each run's directory, ended by a zero byte */
  char *columns;   /* the note of that name, cut into the titles */
  const char **titles;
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
  return brink_database_provide_notes(database, false);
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
  free(read->columns);
  free(read->titles);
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
    " iif(budget < 0, 'no budget', 'budget ' || budget), jobs, ifnull(made, 0))"
    " || ifnull((SELECT char(10) || '  event  ' || text FROM notes"
    "  WHERE subject = 'event' AND notes.id = studies.id), '')"
    " || ifnull((SELECT char(10) || '  answer ' || text FROM notes"
    "  WHERE subject = 'answer' AND notes.id = studies.id), '') FROM studies"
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

/* A coarse model's journal that cannot be read must not hide the fine model's state. */
static void add_coarse_journal(const char *path, brink_text *text) {
  brink_database database = {0};
  brink_text_add(text, "coarse   %s: ", path);
  brink_status status = brink_database_open(&database, path, false);
  if (status == BRINK_OK && database.blank)
    brink_text_add(text, "no runs\n");
  else if (status == BRINK_OK)
    status = brink_query(&database, add_line, text,
                         "SELECT printf('%d runs, %d failed', count(*), count(*) - count(value))"
                         " || iif(count(*) > 0, printf('; %.3g s a run; the last ended at %s UTC',"
                         " avg(seconds), max(finished)), '') FROM runs",
                         "");
  if (status != BRINK_OK)
    brink_text_add(text, "%s\n", brink_message());
  brink_database_close(&database);
}

static void add_coarse_journals(const char *journal, brink_text *text) {
  for (int number = 1; number <= MOST_COARSE; number++) {
    brink_text path = {0};
    brink_text_add(&path, "%s.coarse-%d", journal, number);
    if (!path.failed && access(path.chars, F_OK) == 0)
      add_coarse_journal(path.chars, text);
    free(path.chars);
  }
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
  add_coarse_journals(database->path, text);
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
  if (!whole || !*brink_column_text(row, 2))
    return BRINK_OK;
  const char *kept = brink_column_text(row, 3);
  char *directory = *kept ? brink_database_absolute(&read->database, kept) : strdup("");
  if (directory)
    brink_text_append(&read->text, directory, strlen(directory) + 1);
  free(directory);
  read->runs.count += directory && !read->text.failed;
  return directory && !read->text.failed ? BRINK_OK : BRINK_OUT_OF_MEMORY();
}

/* The note has a line for each column. */
static brink_status read_titles(void *context, sqlite3_stmt *row) {
  reading *read = context;
  char *rest = read->columns = strdup(brink_column_text(row, 0));
  read->titles = calloc(read->runs.width, sizeof *read->titles);
  if (!read->columns || !read->titles)
    return BRINK_OUT_OF_MEMORY();
  for (size_t c = 0; c < read->runs.width; c++)
    read->titles[c] = rest ? strsep(&rest, "\n") : "";
  return BRINK_OK;
}

int brink_cli_export(int count, char **words) {
  (void)count;
  reading read = {0};
  brink_database *database = &read.database;
  brink_status status = open_journal(&read, words[0]);
  if (status != BRINK_OK)
    return finish(&read, status);
  /* Notes that cannot be read must not keep the runs of a damaged file back. */
  int64_t keeps = 0;
  if (brink_query(database, read_titles, &read,
                  "SELECT text FROM notes WHERE subject = 'columns' LIMIT 1",
                  "") == BRINK_NO_MEMORY)
    return finish(&read, BRINK_NO_MEMORY);
  if (brink_database_verify(database) == BRINK_OK)
    brink_query(database, brink_read_integer, &keeps,
                "SELECT count(*) FROM notes WHERE subject = 'keep'", "");
  status = brink_query(database, read_run, &read,
                       keeps ? "SELECT x, value, finished, text FROM runs LEFT JOIN notes"
                               " ON subject = 'directory' AND notes.id = runs.id ORDER BY runs.id"
                             : "SELECT x, value, finished, NULL FROM runs ORDER BY id",
                       "");
  if (status == BRINK_OK)
    status = brink_database_verify(database);
  if (status != BRINK_OK)
    brink_set_message("the journal %s is truncated or damaged; %zu runs could be read",
                      database->path, read.runs.count);
  size_t outputs = (size_t)read.outputs;
  brink_csv_header(stdout, read.inputs, (const char *const *)read.name, outputs, read.titles,
                   keeps ? "directory" : NULL);
  const char *directory = read.text.chars;
  for (size_t i = 0; i < read.runs.count; i++, directory += strlen(directory) + 1) {
    const double *run = brink_row(&read.runs, i);
    brink_csv_row(stdout, read.inputs, run, outputs, run + read.inputs, keeps ? directory : NULL);
  }
  return finish(&read, status);
}
