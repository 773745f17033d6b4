#include "evaluate/journal/journal.h"

#include <float.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "evaluate/journal/identity.h"
#include "evaluate/source/digest.h"
#include "evaluate/source/rows.h"
#include "evaluate/source/source.h"

/* Of other methods' runs: a Monte Carlo sample would swamp a Gaussian process. */
enum { MOST_OFFERED = 1000 };
/* Commits wait for the disk once the mean run takes this long, so that they cost a few percent. */
static const double durable_seconds = 0.5;
/* Deleting the rollback file is the commit, and only EXTRA waits for that to reach the disk. */
static const char DURABLE[] = "PRAGMA synchronous = EXTRA";

typedef struct entry {
  int64_t id;
  brink_role role;
  bool own, same_method, seen; /* made by this study; by its method and seed; before its start */
  bool has_gradient, answered, offered;
  char *failure, *directory;
  double seconds;
} entry;

struct brink_journal {
  brink_database database;
  size_t inputs, outputs;
  bool retry, noisy, durable, missed, is_new, published;
  brink_caveats caveats;
  int64_t study;
  brink_spread *spread;
  size_t runs, values, unreached; /* the last counts this study's design runs yet to be replayed */
  double seconds;
  /* The runs that were there at opening. A row of `run` holds x and then the values. */
  entry *entry;
  brink_rows key, run, gradient;
  double *scratch;
};

static double width(const brink_journal *journal, size_t j) {
  return journal->spread[j].high - journal->spread[j].low;
}

/* Another processor or release may change a point's last bits, so keys are rounded. */
static const double *key_of(const brink_journal *journal, const double *x) {
  for (size_t j = 0; j < journal->inputs; j++) {
    double standard =
        width(journal, j) > 0 ? (x[j] - journal->spread[j].median) / width(journal, j) : 0;
    journal->scratch[j] = floor(standard * 0x1p24 + 0.5);
  }
  return journal->scratch;
}

static bool same_point(const brink_journal *journal, const double *a, const double *b) {
  for (size_t j = 0; j < journal->inputs; j++)
    if (fabs(a[j] - b[j]) > 1e-11 * width(journal, j) + 8 * DBL_EPSILON * fabs(a[j]))
      return false;
  return true;
}

static brink_status load_run(void *context, sqlite3_stmt *row) {
  brink_journal *journal = context;
  double *run = brink_row(&journal->run, journal->runs);
  bool failed = sqlite3_column_type(row, 6) == SQLITE_NULL;
  brink_column_doubles(row, 5, journal->inputs, run);
  brink_column_doubles(row, 6, journal->outputs, run + journal->inputs);
  if (!brink_all_finite(failed ? journal->inputs : journal->run.width, run))
    return brink_database_fail(&journal->database, SQLITE_CORRUPT);
  entry *loaded = &journal->entry[journal->runs];
  *loaded = (entry){sqlite3_column_int64(row, 0), (brink_role)sqlite3_column_int(row, 1),
                    sqlite3_column_int(row, 2),   sqlite3_column_int(row, 3),
                    sqlite3_column_int(row, 4),   .has_gradient = sqlite3_column_bytes(row, 7) > 0};
  if (loaded->has_gradient) {
    BRINK_TRY(brink_rows_reserve(&journal->gradient, journal->runs + 1));
    loaded->has_gradient = brink_column_doubles(row, 7, journal->gradient.width,
                                                brink_row(&journal->gradient, journal->runs));
  }
  journal->runs++;
  if (failed && !(loaded->failure = strdup(brink_column_text(row, 8))))
    return BRINK_OUT_OF_MEMORY();
  const char *directory = brink_column_text(row, 10);
  if (*directory && !(loaded->directory = brink_database_absolute(&journal->database, directory)))
    return BRINK_OUT_OF_MEMORY();
  journal->values += !failed;
  journal->seconds += loaded->seconds = sqlite3_column_double(row, 9);
  journal->unreached += loaded->own && loaded->role == BRINK_DESIGN;
  return brink_rows_add(&journal->key, key_of(journal, run));
}

static brink_status load(brink_journal *journal) {
  int64_t count = 0;
  BRINK_TRY(
      brink_query(&journal->database, brink_read_integer, &count, "SELECT count(*) FROM runs", ""));
  BRINK_TRY(brink_rows_reserve(&journal->run, (size_t)count));
  journal->entry = calloc((size_t)count + 1, sizeof *journal->entry);
  if (!journal->entry)
    return BRINK_OUT_OF_MEMORY();
  brink_status status = brink_query(
      &journal->database, load_run, journal,
      "SELECT runs.id, role, maker.id = this.id,"
      " maker.method = this.method AND maker.setting = this.setting, runs.id <= this.seen,"
      " x, value, gradient, failure, seconds,"
      " (SELECT text FROM notes WHERE subject = 'directory' AND notes.id = runs.id)"
      " FROM runs CROSS JOIN studies AS maker"
      " CROSS JOIN studies AS this WHERE maker.id = study AND this.id = ? ORDER BY runs.id",
      "i", journal->study);
  journal->run.count = journal->runs;
  return status;
}

/* A digest of what, besides the method and the model, steers a study. */
static uint64_t setting_of(const brink_problem *problem, const brink_runs *old) {
  const brink_event *event = &problem->event;
  size_t bytes = event->outputs * sizeof(double);
  uint64_t digest = brink_digest(BRINK_EMPTY_DIGEST, event->lower, bytes);
  digest = brink_digest(digest, event->upper, bytes);
  digest = brink_digest(digest, event->any ? "any" : "all", 3);
  digest = brink_digest(digest, event->group, event->groups * sizeof *event->group);
  if (problem->reduction)
    digest =
        brink_digest(digest, problem->reduction->identity, strlen(problem->reduction->identity));
  digest = brink_digest(digest, old->value, old->count * brink_outputs(problem) * sizeof(double));
  return brink_digest(digest, old->x,
                      old->count * brink_inputs_count(problem->inputs) * sizeof(double));
}

static brink_status enter_study(brink_journal *journal, const brink_problem *problem,
                                const brink_run_options *options) {
  const brink_database *database = &journal->database;
  const char *method = options->study ? options->study : "";
  char setting[32];
  snprintf(setting, sizeof setting, "%016" PRIx64, setting_of(problem, &options->old));
  int64_t budget = options->budget > INT64_MAX ? -1 : (int64_t)options->budget;
  BRINK_TRY(brink_query(database, brink_read_integer, &journal->study,
                        "SELECT id FROM studies WHERE method = ? AND setting = ? AND budget = ?"
                        " AND jobs = ? AND replayable",
                        "ssii", method, setting, budget, (int64_t)options->jobs));
  if ((journal->is_new = journal->study == 0)) {
    BRINK_TRY(brink_query(database, NULL, NULL,
                          "INSERT INTO studies(method, setting, budget, jobs, seen, replayable)"
                          " SELECT ?, ?, ?, ?, ifnull(max(id), 0), 1 FROM runs",
                          "ssii", method, setting, budget, (int64_t)options->jobs));
    journal->study = sqlite3_last_insert_rowid(database->sql);
  }
  char host[HOST_NAME_MAX + 1] = "";
  gethostname(host, sizeof host - 1);
  return brink_query(database, NULL, NULL,
                     "UPDATE studies SET opened = strftime('%Y-%m-%d %H:%M:%f'), host = ?,"
                     " process = ? WHERE id = ?",
                     "sii", host, (int64_t)getpid(), journal->study);
}

/* The runs are still Q's, but the studies that made them cannot be replayed. */
static brink_status retire_studies(const brink_database *database) {
  return brink_query(database, NULL, NULL,
                     "UPDATE studies SET replayable = 0, setting = 'of other distributions'", "");
}

/* A journal that holds no more than trials by problem:evaluate has nothing to protect: its model
 * was still being set up. Those are the designs of studies with no method. */
static brink_status claim(brink_journal *journal, const brink_problem *problem,
                          const char *fingerprint, const brink_run_options *options) {
  brink_database *database = &journal->database;
  int64_t values = 0, protected = 0;
  if (database->blank)
    BRINK_TRY(brink_database_create(database));
  BRINK_TRY(brink_database_provide_notes(database, true));
  BRINK_TRY(
      brink_query(database, brink_read_integer, &values, "SELECT count(value) FROM runs", ""));
  BRINK_TRY(brink_query(database, brink_read_integer, &protected,
                        "SELECT count(value) FROM runs JOIN studies ON studies.id = study"
                        " WHERE role != ? OR method NOT LIKE 'seed %'",
                        "i", (int64_t)BRINK_DESIGN));
  brink_status same =
      values ? brink_identity_check(database, problem, fingerprint, options, &journal->caveats)
             : BRINK_INVALID;
  if (same != BRINK_OK && (protected || same != BRINK_INVALID))
    return same;
  if (same != BRINK_OK) {
    BRINK_TRY(brink_query(database, NULL, NULL, "DELETE FROM runs", ""));
    BRINK_TRY(brink_query(database, NULL, NULL, "DELETE FROM model", ""));
    BRINK_TRY(brink_query(database, NULL, NULL, "DELETE FROM notes", ""));
    BRINK_TRY(
        brink_query(database, NULL, NULL, "DELETE FROM studies WHERE ?", "i", (int64_t)values));
  }
  if (journal->caveats.redistributed)
    BRINK_TRY(retire_studies(database));
  return brink_identity_write(database, problem, fingerprint);
}

static brink_status set_up(brink_journal *journal, const brink_problem *problem,
                           const char *fingerprint, const brink_run_options *options) {
  brink_database *database = &journal->database;
  BRINK_TRY(brink_database_open(database, options->journal, true));
  BRINK_TRY(brink_database_verify(database));
  BRINK_TRY(brink_query(database, NULL, NULL, DURABLE, ""));
  journal->spread = calloc(journal->inputs, sizeof *journal->spread);
  journal->scratch = calloc(journal->inputs, sizeof *journal->scratch);
  if (!journal->spread || !journal->scratch)
    return BRINK_OUT_OF_MEMORY();
  for (size_t j = 0; j < journal->inputs; j++)
    journal->spread[j] = brink_input_spread(problem->inputs, j);
  BRINK_TRY(brink_query(database, NULL, NULL, "BEGIN IMMEDIATE", ""));
  BRINK_TRY(claim(journal, problem, fingerprint, options));
  BRINK_TRY(enter_study(journal, problem, options));
  BRINK_TRY(brink_query(database, NULL, NULL, "COMMIT", ""));
  return load(journal);
}

brink_status brink_journal_open(const brink_problem *problem, const char *fingerprint,
                                const brink_run_options *options, bool retry,
                                brink_journal **journal) {
  size_t inputs = brink_inputs_count(problem->inputs);
  size_t outputs = brink_outputs(problem);
  brink_journal *made = malloc(sizeof *made);
  if (!made)
    return BRINK_OUT_OF_MEMORY();
  *made = (brink_journal){.inputs = inputs,
                          .outputs = outputs,
                          .retry = retry,
                          .noisy = brink_is_noisy(problem),
                          .durable = true,
                          .key.width = inputs,
                          .run.width = inputs + outputs,
                          .gradient.width = inputs * outputs};
  brink_status status = set_up(made, problem, fingerprint, options);
  if (status != BRINK_OK) {
    brink_journal_close(made);
    return status;
  }
  brink_journal_publish(made, NAN, NAN, NAN); /* a killed study may have left one */
  *journal = made;
  return BRINK_OK;
}

void brink_journal_note(brink_journal *journal, const char *subject, const char *text) {
  bool of_study = strcmp(subject, "event") == 0 || strcmp(subject, "answer") == 0;
  char message[BRINK_MESSAGE_SIZE];
  snprintf(message, sizeof message, "%s", brink_message());
  if (brink_database_note(&journal->database, subject, of_study ? journal->study : 0, text) !=
      BRINK_OK)
    brink_set_message("%s", message);
}

void brink_journal_publish(brink_journal *journal, double p, double low, double high) {
  char path[PATH_MAX];
  if (snprintf(path, sizeof path, "%s" BRINK_ESTIMATE_ENDING, journal->database.path) >= PATH_MAX)
    return;
  if (isnan(p)) {
    unlink(path);
    return;
  }
  char line[128];
  snprintf(line, sizeof line, "P = %.4g, with a 95%% interval of %.4g to %.4g so far", p, low,
           high);
  brink_journal_note(journal, "answer", line);
  FILE *file = fopen(path, "we");
  if (!file)
    return;
  fprintf(file, "%s\n", line);
  fclose(file);
  journal->published = true;
}

void brink_journal_close(brink_journal *journal) {
  if (!journal)
    return;
  if (journal->published)
    brink_journal_publish(journal, NAN, NAN, NAN);
  brink_database_close(&journal->database);
  for (size_t i = 0; i < journal->run.count; i++) {
    free(journal->entry[i].failure);
    free(journal->entry[i].directory);
  }
  free(journal->entry);
  free(journal->spread);
  free(journal->scratch);
  brink_rows_clear(&journal->key);
  brink_rows_clear(&journal->run);
  brink_rows_clear(&journal->gradient);
  free(journal);
}

const char *brink_journal_path(const brink_journal *journal) {
  return journal->database.path;
}

bool brink_journal_is_gone(const brink_journal *journal) {
  return brink_database_is_gone(&journal->database);
}

brink_status brink_journal_confirm(brink_journal *journal, const char *fingerprint) {
  return brink_identity_confirm(&journal->database, fingerprint);
}

brink_caveats brink_journal_caveats(const brink_journal *journal) {
  return journal->caveats;
}

bool brink_journal_is_new_study(const brink_journal *journal) {
  return journal->is_new;
}

brink_status brink_journal_hand_back(brink_journal *journal) {
  BRINK_TRY(brink_query(&journal->database, NULL, NULL,
                        "UPDATE runs SET study = ifnull((SELECT id FROM studies WHERE id != ?1 "
                        "ORDER BY opened DESC LIMIT 1), ?1) WHERE study = ?1",
                        "i", journal->study));
  return brink_query(&journal->database, NULL, NULL,
                     "UPDATE studies SET seen = (SELECT ifnull(max(id), 0) FROM runs) WHERE id = ?",
                     "i", journal->study);
}

size_t brink_journal_values(const brink_journal *journal) {
  return journal->values;
}

brink_status brink_journal_append(brink_journal *journal, const brink_record *record) {
  journal->seconds += record->seconds;
  bool durable = journal->seconds >= durable_seconds * (double)++journal->runs;
  if (durable != journal->durable)
    BRINK_TRY(brink_query(&journal->database, NULL, NULL,
                          durable ? DURABLE : "PRAGMA synchronous = OFF", ""));
  journal->durable = durable;
  BRINK_TRY(brink_query(&journal->database, NULL, NULL,
                        "INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, datetime())",
                        "iivvvsd", journal->study, (int64_t)record->role, journal->inputs,
                        record->x, journal->outputs, record->value, journal->gradient.width,
                        record->gradient, record->failure, record->seconds));
  journal->values += record->value != NULL;
  const brink_database *database = &journal->database;
  if (record->directory) /* the run is safe, whatever becomes of this */
    brink_database_note(database, "directory", sqlite3_last_insert_rowid(database->sql),
                        brink_database_relative(database, record->directory));
  return BRINK_OK;
}

static brink_record record_of(const brink_journal *journal, size_t row) {
  const entry *found = &journal->entry[row];
  const double *x = brink_row(&journal->run, row);
  return (brink_record){found->role,
                        x,
                        found->failure ? NULL : x + journal->inputs,
                        found->has_gradient ? brink_row(&journal->gradient, row) : NULL,
                        found->failure,
                        found->seconds,
                        found->directory,
                        .charged = found->same_method,
                        .again = found->offered};
}

static bool is_unreached(const entry *found) {
  return found->own && found->role == BRINK_DESIGN && !found->answered && !found->offered;
}

/* Steps to the next run at `x`. The rows start from BRINK_NO_ROW, and end on it. */
static brink_status next_at(brink_journal *journal, const double *x, size_t *row) {
  do
    BRINK_TRY(brink_rows_find(&journal->key, key_of(journal, x), row));
  while (*row != BRINK_NO_ROW && !same_point(journal, x, brink_row(&journal->run, *row)));
  return BRINK_OK;
}

brink_status brink_journal_answer(brink_journal *journal, const double *x, bool with_gradient,
                                  brink_record *record) {
  *record = (brink_record){0};
  for (size_t row = BRINK_NO_ROW;;) {
    BRINK_TRY(next_at(journal, x, &row));
    if (row == BRINK_NO_ROW)
      break;
    entry *found = &journal->entry[row];
    if (found->answered || (with_gradient && !found->failure && !found->has_gradient))
      continue;
    journal->unreached -= is_unreached(found);
    found->answered = true;
    if (!found->failure || !journal->retry) {
      *record = record_of(journal, row);
      return BRINK_OK;
    }
    BRINK_TRY(brink_query(&journal->database, NULL, NULL, "DELETE FROM runs WHERE id = ?", "i",
                          found->id));
  }
  journal->missed = true;
  return BRINK_OK;
}

brink_status brink_journal_peek(brink_journal *journal, const double *x, brink_earlier_runs *seen) {
  *seen = (brink_earlier_runs){.place = BRINK_NO_ROW};
  for (size_t row = BRINK_NO_ROW;;) {
    BRINK_TRY(next_at(journal, x, &row));
    if (row == BRINK_NO_ROW)
      return BRINK_OK;
    seen->known = true;
    seen->unreached |= is_unreached(&journal->entry[row]);
    if (seen->place == BRINK_NO_ROW && !journal->entry[row].answered)
      seen->place = row;
  }
}

size_t brink_journal_unreached(const brink_journal *journal) {
  return journal->unreached;
}

bool brink_journal_missed(const brink_journal *journal) {
  return journal->missed;
}

static brink_status offer(brink_journal *journal, size_t row, brink_record_taker *take,
                          void *context) {
  entry *found = &journal->entry[row];
  if (found->failure && journal->retry)
    return BRINK_OK;
  found->offered = true;
  found->answered = journal->noisy; /* or one draw of the noise would count twice */
  brink_record record = record_of(journal, row);
  return take(context, &record);
}

brink_status brink_journal_offer(brink_journal *journal, brink_record_taker *take, void *context) {
  size_t others = 0;
  const brink_role roles[] = {BRINK_DESIGN, BRINK_SAMPLE};
  for (size_t i = 0; i < sizeof roles / sizeof roles[0]; i++) {
    for (size_t row = 0; row < journal->run.count; row++) {
      const entry *found = &journal->entry[row];
      /* This method's own samples verify its surrogate, and must stay out of it. */
      if (found->seen && found->role == roles[i] &&
          (found->same_method ? found->role == BRINK_DESIGN : others++ < MOST_OFFERED))
        BRINK_TRY(offer(journal, row, take, context));
    }
  }
  return BRINK_OK;
}

brink_status brink_journal_offer_unreached(brink_journal *journal, brink_record_taker *take,
                                           void *context) {
  if (journal->unreached == 0)
    return BRINK_OK;
  journal->unreached = 0;
  for (size_t row = 0; row < journal->run.count; row++) {
    entry *found = &journal->entry[row];
    if (is_unreached(found))
      BRINK_TRY(offer(journal, row, take, context));
    found->own = false;
  }
  return brink_query(&journal->database, NULL, NULL,
                     "UPDATE studies SET replayable = 0 WHERE id = ?", "i", journal->study);
}
