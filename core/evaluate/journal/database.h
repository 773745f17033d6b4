/* A journal's file: opening, locking, checking and reading it. share/doc/journal.md gives the
 * format. */
#ifndef BRINK_EVALUATE_JOURNAL_DATABASE_H
#define BRINK_EVALUATE_JOURNAL_DATABASE_H

#include <stdbool.h>
#include <stddef.h>

#include <sqlite3.h>

#include <brink/status.h>

typedef enum brink_role { BRINK_SAMPLE, BRINK_DESIGN, BRINK_DIFFERENCE } brink_role;

typedef struct brink_database {
  sqlite3 *sql;
  char *path;
  int file;   /* bears the writer's lock */
  bool blank; /* no tables yet */
} brink_database;

/* A writer creates the file if need be, and shuts out other writers. Close it even if this fails.
 */
brink_status brink_database_open(brink_database *database, const char *path, bool writer);
void brink_database_close(brink_database *database);
/* Fails if the file is cut short or damaged. Its first runs may still be readable. */
brink_status brink_database_verify(brink_database *database);
brink_status brink_database_create(brink_database *database);
bool brink_database_has_writer(const brink_database *database);
/* Whether its path has ceased to name the open file. */
bool brink_database_is_gone(const brink_database *database);

/* Notes are texts about a run, a study or the whole journal: share/doc/journal.md lists them. The
 * first call makes sure of their table, and a reader's leaves the file as it is. A null text
 * removes the note. */
brink_status brink_database_provide_notes(const brink_database *database, bool writer);
brink_status brink_database_note(const brink_database *database, const char *subject, int64_t id,
                                 const char *text);
/* A path below the journal's folder is stored from there on, so that the folder may move. The
 * caller frees the absolute one, which is NULL if memory ran out. */
const char *brink_database_relative(const brink_database *database, const char *path);
char *brink_database_absolute(const brink_database *database, const char *path);

/* Fails with the reason and the way out for an SQLite result code. */
brink_status brink_database_fail(const brink_database *database, int code);

typedef brink_status brink_row_reader(void *context, sqlite3_stmt *row);

/* Runs one statement and shows each row to `reader`, which may be NULL. A letter of `types` tells
 * each parameter: i int64_t, d double, s a string or NULL, v size_t and then so many doubles or
 * NULL. */
brink_status brink_query(const brink_database *database, brink_row_reader *reader, void *context,
                         const char *statement, const char *types, ...);
/* A reader that stores the first column in an int64_t. */
brink_status brink_read_integer(void *integer, sqlite3_stmt *row);
/* Never NULL. */
const char *brink_column_text(sqlite3_stmt *row, int column);
/* Whether the column held `count` doubles. If not, it writes NaN. */
bool brink_column_doubles(sqlite3_stmt *row, int column, size_t count, double *out);

#endif
