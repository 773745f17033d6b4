/* The file keeps SQLite's rollback journal, which needs only the locks that network file systems
 * have, and lets others read between commits. A write-ahead log would need shared memory. */
#include "evaluate/journal/database.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/text.h"
#include "evaluate/journal/descriptors.h"

enum {
  APPLICATION = 0x62726e6b, /* "brnk" */
  FORMAT = 1,
  SMALLEST_FILE = 512,
  WRITER_BYTE = 0x40000400, /* past the bytes that SQLite locks */
  BUSY_MILLISECONDS = 120000,
  LOCK_TRIES = 10
};

static const char schema[] =
    "CREATE TABLE model(fingerprint TEXT NOT NULL, outputs INTEGER NOT NULL);"
    "CREATE TABLE inputs(position INTEGER PRIMARY KEY, name TEXT NOT NULL,"
    " low REAL, median REAL, high REAL);"
    "CREATE TABLE studies(id INTEGER PRIMARY KEY, method TEXT NOT NULL, setting TEXT NOT NULL,"
    " budget INTEGER NOT NULL, jobs INTEGER NOT NULL, seen INTEGER NOT NULL,"
    " replayable INTEGER NOT NULL, opened TEXT, host TEXT, process INTEGER);"
    "CREATE TABLE runs(id INTEGER PRIMARY KEY AUTOINCREMENT, study INTEGER NOT NULL,"
    " role INTEGER NOT NULL, x BLOB NOT NULL, value BLOB, gradient BLOB, failure TEXT,"
    " seconds REAL NOT NULL, finished TEXT NOT NULL);"
    "PRAGMA application_id = 0x62726e6b; PRAGMA user_version = 1;";

/* Journals of earlier releases lack this table, and those releases pass over it. */
#define NOTES                                                                                      \
  "notes(subject TEXT NOT NULL, id INTEGER NOT NULL, text TEXT NOT NULL, PRIMARY KEY(subject, "    \
  "id))"

bool brink_database_is_gone(const brink_database *database) {
  struct stat held, named;
  return fstat(database->file, &held) == 0 &&
         (stat(database->path, &named) != 0 ? errno == ENOENT : named.st_ino != held.st_ino);
}

brink_status brink_database_fail(const brink_database *database, int code) {
  const char *path = database->path;
  int error = sqlite3_system_errno(database->sql);
  if (brink_database_is_gone(database))
    return BRINK_FAIL(BRINK_FAILED, "the journal %s has been deleted or moved", path);
  switch (code & 0xff) {
  case SQLITE_NOMEM:
    return BRINK_OUT_OF_MEMORY();
  case SQLITE_NOTADB:
    return BRINK_FAIL(BRINK_INVALID,
                      "%s is not a brink journal, or its start is damaged; it is left as it is",
                      path);
  case SQLITE_CORRUPT:
    return BRINK_FAIL(BRINK_FAILED,
                      "the journal %s is truncated or damaged, and is left as it is. Restore a "
                      "copy; or save what is readable with `brink export`, move the journal away, "
                      "and pass those runs as data",
                      path);
  case SQLITE_FULL:
  case SQLITE_IOERR:
    return BRINK_FAIL(
        BRINK_FAILED,
        "cannot write the journal %s: %s. If the disk or your quota is full, or a "
        "limit on file size is reached (ulimit -f), make room; the runs already in it are safe",
        path, code == SQLITE_FULL || !error ? sqlite3_errstr(code) : strerror(error));
  default:
    return BRINK_FAIL(BRINK_FAILED, "cannot use the journal %s: %s%s%s", path,
                      sqlite3_errmsg(database->sql), error ? ": " : "",
                      error ? strerror(error) : "");
  }
}

static int bind_doubles(sqlite3_stmt *statement, int index, size_t count, const double *values) {
  if (!values)
    return sqlite3_bind_null(statement, index);
  uint64_t *words = malloc(count * sizeof *words);
  if (!words)
    return SQLITE_NOMEM;
  memcpy(words, values, count * sizeof *words);
  for (size_t i = 0; i < count; i++)
    words[i] = htole64(words[i]);
  return sqlite3_bind_blob64(statement, index, words, count * sizeof *words, free);
}

bool brink_column_doubles(sqlite3_stmt *row, int column, size_t count, double *out) {
  const char *bytes = sqlite3_column_blob(row, column);
  bool whole = bytes && (size_t)sqlite3_column_bytes(row, column) == count * sizeof *out;
  for (size_t i = 0; i < count; i++) {
    out[i] = NAN;
    if (whole) {
      uint64_t word;
      memcpy(&word, bytes + i * sizeof word, sizeof word);
      word = le64toh(word);
      memcpy(&out[i], &word, sizeof word);
    }
  }
  return whole;
}

const char *brink_column_text(sqlite3_stmt *row, int column) {
  const char *text = (const char *)sqlite3_column_text(row, column);
  return text ? text : "";
}

brink_status brink_read_integer(void *integer, sqlite3_stmt *row) {
  *(int64_t *)integer = sqlite3_column_int64(row, 0);
  return BRINK_OK;
}

static int bind_next(sqlite3_stmt *statement, int index, char type, va_list *arguments) {
  if (type == 'i')
    return sqlite3_bind_int64(statement, index, va_arg(*arguments, int64_t));
  if (type == 'd')
    return sqlite3_bind_double(statement, index, va_arg(*arguments, double));
  if (type == 's')
    return sqlite3_bind_text(statement, index, va_arg(*arguments, const char *), -1, SQLITE_STATIC);
  size_t count = va_arg(*arguments, size_t);
  return bind_doubles(statement, index, count, va_arg(*arguments, const double *));
}

brink_status brink_query(const brink_database *database, brink_row_reader *reader, void *context,
                         const char *statement, const char *types, ...) {
  sqlite3_stmt *prepared = NULL;
  int code = sqlite3_prepare_v2(database->sql, statement, -1, &prepared, NULL);
  va_list arguments;
  va_start(arguments, types);
  for (int i = 0; code == SQLITE_OK && types[i]; i++)
    code = bind_next(prepared, i + 1, types[i], &arguments);
  va_end(arguments);
  brink_status status = BRINK_OK;
  while (status == BRINK_OK && (code == SQLITE_OK || code == SQLITE_ROW)) {
    code = sqlite3_step(prepared);
    if (code == SQLITE_ROW && reader)
      status = reader(context, prepared);
  }
  if (status == BRINK_OK && code != SQLITE_DONE)
    status = brink_database_fail(database, code);
  sqlite3_finalize(prepared);
  return status;
}

static struct flock writer_lock(void) {
  return (struct flock){
      .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = WRITER_BYTE, .l_len = 1};
}

bool brink_database_has_writer(const brink_database *database) {
  struct flock lock = writer_lock();
  return fcntl(database->file, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

static brink_status name_writer(void *context, sqlite3_stmt *row) {
  (void)context;
  brink_set_message("%s (process %s on %s)", brink_message(), brink_column_text(row, 0),
                    brink_column_text(row, 1));
  return BRINK_OK;
}

/* The kernel drops the lock when its holder dies, so none is ever stale. A process that has just
 * been killed may need a moment. */
static brink_status lock(const brink_database *database) {
  for (int tries = 0; tries < LOCK_TRIES; tries++) {
    struct flock lock = writer_lock();
    if (fcntl(database->file, F_OFD_SETLK, &lock) == 0)
      return BRINK_OK;
    if (errno != EAGAIN && errno != EACCES)
      return BRINK_FAIL(BRINK_FAILED,
                        "cannot lock the journal %s: %s. Set journal = a path on a file system "
                        "that has locks",
                        database->path, strerror(errno));
    poll(NULL, 0, 30);
  }
  brink_set_message("the journal %s is in use by another process", database->path);
  if (brink_query(database, name_writer, NULL,
                  "SELECT process, host FROM studies ORDER BY opened DESC LIMIT 1", "") != BRINK_OK)
    brink_set_message("the journal %s is in use by another process", database->path);
  return BRINK_FAIL(BRINK_INVALID, "%s. Wait for it to end, or set journal = another path",
                    brink_message());
}

static brink_status check_format(brink_database *database) {
  int64_t application = 0;
  int64_t format = 0;
  int64_t tables = 0;
  BRINK_TRY(brink_query(database, brink_read_integer, &application, "PRAGMA application_id", ""));
  BRINK_TRY(brink_query(database, brink_read_integer, &format, "PRAGMA user_version", ""));
  if (application == APPLICATION && format > FORMAT)
    return BRINK_FAIL(
        BRINK_INVALID,
        "the journal %s has format %lld, from a newer brink; this one reads format %d",
        database->path, (long long)format, FORMAT);
  if (application == APPLICATION)
    return BRINK_OK;
  BRINK_TRY(
      brink_query(database, brink_read_integer, &tables, "SELECT count(*) FROM sqlite_master", ""));
  database->blank = application == 0 && tables == 0;
  return database->blank ? BRINK_OK : brink_database_fail(database, SQLITE_NOTADB);
}

brink_status brink_database_open(brink_database *database, const char *path, bool writer) {
  *database =
      (brink_database){.file = brink_descriptor_open(path, (writer ? O_RDWR | O_CREAT : O_RDONLY) |
                                                               O_CLOEXEC | O_NONBLOCK)};
  struct stat file;
  /* An absolute path, which SQLite cannot take for ":memory:" or a URI. */
  if (database->file < 0 || fstat(database->file, &file) != 0 ||
      !(database->path = realpath(path, NULL)))
    return BRINK_FAIL(BRINK_INVALID, "cannot open the journal %s: %s", path, strerror(errno));
  if (!S_ISREG(file.st_mode) || (file.st_size > 0 && file.st_size < SMALLEST_FILE))
    return brink_database_fail(database, SQLITE_NOTADB);
  /* A reader too may have to roll back a commit that a kill cut short. */
  int code = sqlite3_open_v2(database->path, &database->sql, SQLITE_OPEN_READWRITE, NULL);
  if (code != SQLITE_OK)
    return brink_database_fail(database, code);
  sqlite3_busy_timeout(database->sql, BUSY_MILLISECONDS);
  if (writer)
    BRINK_TRY(lock(database));
  else /* lets SQLite read a file that is shorter than its header says */
    sqlite3_db_config(database->sql, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, NULL);
  return check_format(database);
}

static brink_status check_verdict(void *context, sqlite3_stmt *row) {
  const brink_database *database = context;
  struct stat file; /* SQLite pads a last page that is cut short with zeros */
  bool whole = fstat(database->file, &file) == 0 && file.st_size >= sqlite3_column_int64(row, 1);
  return whole && strcmp(brink_column_text(row, 0), "ok") == 0
             ? BRINK_OK
             : brink_database_fail(database, SQLITE_CORRUPT);
}

brink_status brink_database_verify(brink_database *database) {
  return brink_query(database, check_verdict, database,
                     "SELECT quick_check, page_count * page_size"
                     " FROM pragma_quick_check, pragma_page_count, pragma_page_size",
                     "");
}

brink_status brink_database_create(brink_database *database) {
  int code = sqlite3_exec(database->sql, schema, NULL, NULL, NULL);
  return code == SQLITE_OK ? BRINK_OK : brink_database_fail(database, code);
}

brink_status brink_database_provide_notes(const brink_database *database, bool writer) {
  int64_t tables = 0;
  BRINK_TRY(brink_query(database, brink_read_integer, &tables,
                        "SELECT count(*) FROM sqlite_master WHERE name = 'notes'", ""));
  return tables ? BRINK_OK
                : brink_query(database, NULL, NULL,
                              writer ? "CREATE TABLE " NOTES : "CREATE TEMP TABLE " NOTES, "");
}

brink_status brink_database_note(const brink_database *database, const char *subject, int64_t id,
                                 const char *text) {
  if (!text)
    return brink_query(database, NULL, NULL, "DELETE FROM notes WHERE subject = ? AND id = ?", "si",
                       subject, id);
  return brink_query(database, NULL, NULL,
                     "INSERT INTO notes VALUES (?, ?, ?) ON CONFLICT(subject, id)"
                     " DO UPDATE SET text = ?3 WHERE text != ?3",
                     "sis", subject, id, text);
}

char *brink_database_absolute(const brink_database *database, const char *path) {
  brink_text text = {0};
  int folder = (int)(strrchr(database->path, '/') + 1 - database->path);
  brink_text_add(&text, "%.*s%s", path[0] == '/' ? 0 : folder, database->path, path);
  return brink_text_take(&text);
}

const char *brink_database_relative(const brink_database *database, const char *path) {
  size_t folder = (size_t)(strrchr(database->path, '/') + 1 - database->path);
  return strncmp(path, database->path, folder) == 0 ? path + folder : path;
}

void brink_database_close(brink_database *database) {
  sqlite3_close(database->sql);
  if (database->file >= 0)
    brink_descriptor_close(database->file);
  free(database->path);
  *database = (brink_database){.file = -1};
}
