#include "evaluate/command/workspace.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <brink/executor.h>

#include "base/error.h"
#include "base/text.h"
#include "evaluate/source/digest.h"

static const char ticket_file[] = "brink.ticket", label_file[] = "brink.point";

static void read_ticket(const char *directory, char ticket[BRINK_TICKET_SIZE]) {
  char path[PATH_MAX];
  ticket[0] = '\0';
  if (brink_join(path, directory, ticket_file) == BRINK_OK)
    brink_read_end(path, ticket, BRINK_TICKET_SIZE);
}

/* After a power cut a finished run's files may be cut short, so a label names the boot too. */
typedef struct label {
  uint64_t model;
  char boot[40];
} label;

static label label_of(uint64_t model) {
  label made = {model, ""};
  FILE *file = fopen("/proc/sys/kernel/random/boot_id", "re");
  if (file && !fgets(made.boot, sizeof made.boot, file))
    made.boot[0] = '\0';
  if (file)
    fclose(file);
  return made;
}

brink_status brink_workspace_label(const char *directory, uint64_t model, size_t inputs,
                                   const double *x) {
  char path[PATH_MAX];
  label own = label_of(model);
  brink_text bytes = {0};
  BRINK_TRY(brink_join(path, directory, label_file));
  brink_text_append(&bytes, (const char *)&own, sizeof own);
  brink_text_append(&bytes, (const char *)x, inputs * sizeof *x);
  brink_status status = bytes.failed ? BRINK_OUT_OF_MEMORY()
                                     : brink_write_file(path, bytes.chars, bytes.length, 0666);
  free(bytes.chars);
  return status;
}

bool brink_workspace_read_label(const char *directory, uint64_t model, size_t inputs, double *x) {
  char path[PATH_MAX], ticket[BRINK_TICKET_SIZE];
  label found, own = label_of(model);
  FILE *file = brink_join(path, directory, label_file) == BRINK_OK ? fopen(path, "re") : NULL;
  if (!file)
    return false;
  bool whole =
      fread(&found, sizeof found, 1, file) == 1 && fread(x, sizeof *x, inputs, file) == inputs;
  fclose(file);
  read_ticket(directory, ticket);
  return whole && found.model == model &&
         (ticket[0] || memcmp(found.boot, own.boot, sizeof own.boot) == 0);
}

static bool has(const char *directory, const char *name) {
  char path[PATH_MAX];
  return brink_join(path, directory, name) == BRINK_OK && access(path, F_OK) == 0;
}

static bool is_done(const char *directory) {
  return has(directory, BRINK_DONE_FILE);
}

static void remove_snapshot(const brink_workspace *workspace) {
  char path[PATH_MAX];
  if (brink_join(path, workspace->root, BRINK_SNAPSHOT) == BRINK_OK)
    brink_remove_tree(path);
}

/* A job that has no ticket, and is not done, died with the process that started it. One that has no
 * label was being removed. */
static brink_status survey(brink_workspace *workspace) {
  remove_snapshot(workspace);
  brink_text pattern = {0};
  for (const char *c = workspace->root; *c; c++)
    brink_text_add(&pattern, *c == '/' ? "%c" : "\\%c", *c);
  brink_text_add(&pattern, "/run-???????????????\?-??????");
  char *text = brink_text_take(&pattern);
  if (!text)
    return BRINK_OUT_OF_MEMORY();
  glob(text, 0, NULL, &workspace->left);
  free(text);
  for (size_t i = 0; i < workspace->left.gl_pathc; i++) {
    char ticket[BRINK_TICKET_SIZE], *left = workspace->left.gl_pathv[i];
    read_ticket(left, ticket);
    if (!ticket[0] && !(is_done(left) && has(left, label_file))) {
      brink_remove_tree(left);
      left[0] = '\0';
    }
  }
  return BRINK_OK;
}

brink_status brink_workspace_open(brink_workspace *workspace, const char *directory,
                                  const char *journal) {
  *workspace = (brink_workspace){.lasting = journal != NULL};
  const char *temporary = getenv("TMPDIR");
  char *root = workspace->root;
  int length;
  if (journal && directory)
    length = snprintf(root, PATH_MAX, "%s%s-%016" PRIx64 ".runs", directory, strrchr(journal, '/'),
                      brink_digest(BRINK_EMPTY_DIGEST, journal, strlen(journal)));
  else if (journal)
    length = snprintf(root, PATH_MAX, "%s.runs", journal);
  else
    length = snprintf(root, PATH_MAX, "%s/brink-runs-XXXXXX",
                      directory                          ? directory
                      : temporary && temporary[0] == '/' ? temporary
                                                         : "/tmp");
  if (length >= PATH_MAX)
    return BRINK_FAIL(BRINK_INVALID, "the path of the runs' directory is too long");
  return journal ? survey(workspace) : BRINK_OK;
}

void brink_workspace_close(brink_workspace *workspace) {
  if (workspace->made || workspace->lasting) {
    remove_snapshot(workspace);
    rmdir(workspace->root); /* unless it holds runs that are kept */
  }
  globfree(&workspace->left);
}

static brink_status make_unique(char *path) {
  BRINK_TRY(brink_make_parents(path));
  if (!mkdtemp(path))
    return BRINK_FAIL(BRINK_FAILED, "cannot create %s: %s", path, strerror(errno));
  return BRINK_OK;
}

static bool is_of_point(const char *directory, uint64_t point) {
  char name[64];
  snprintf(name, sizeof name, "/run-%016" PRIx64 "-", point);
  return directory[0] && strncmp(strrchr(directory, '/'), name, strlen(name)) == 0;
}

char *brink_workspace_take_done(brink_workspace *workspace, uint64_t point, uint64_t model) {
  for (size_t i = 0; i < workspace->left.gl_pathc; i++) {
    char *left = workspace->left.gl_pathv[i];
    if (!is_of_point(left, point) || !is_done(left))
      continue;
    char *directory =
        brink_workspace_read_label(left, model, 0, &(double){0}) ? strdup(left) : NULL;
    if (!directory)
      brink_remove_tree(left);
    left[0] = '\0';
    return directory;
  }
  return NULL;
}

brink_status brink_workspace_enter(brink_workspace *workspace, uint64_t point, char **directory,
                                   char ticket[BRINK_TICKET_SIZE]) {
  if (!workspace->lasting && !workspace->made)
    BRINK_TRY(make_unique(workspace->root));
  workspace->made = true;
  char name[64];
  char path[PATH_MAX];
  snprintf(name, sizeof name, "run-%016" PRIx64 "-XXXXXX", point);
  BRINK_TRY(brink_join(path, workspace->root, name));
  ticket[0] = '\0';
  for (size_t i = 0; i < workspace->left.gl_pathc && !ticket[0]; i++) {
    char *left = workspace->left.gl_pathv[i];
    if (is_of_point(left, point))
      read_ticket(left, ticket);
    if (ticket[0]) {
      snprintf(path, sizeof path, "%s", left);
      left[0] = '\0';
    }
  }
  if (!ticket[0])
    BRINK_TRY(make_unique(path));
  *directory = strdup(path);
  return *directory ? BRINK_OK : BRINK_OUT_OF_MEMORY();
}

brink_status brink_workspace_remember(const char *directory, const char *ticket) {
  char path[PATH_MAX];
  if (strlen(ticket) >= BRINK_TICKET_SIZE)
    return BRINK_FAIL(BRINK_INVALID, "an executor's ticket must be shorter than %d bytes",
                      BRINK_TICKET_SIZE);
  BRINK_TRY(brink_join(path, directory, ticket_file));
  return brink_write_file(path, ticket, strlen(ticket), 0666);
}

void brink_workspace_kept_name(const char *directory, const char *label, char kept[PATH_MAX]) {
  snprintf(kept, PATH_MAX, "%.*s/%s%s", (int)(strrchr(directory, '/') - directory), directory,
           label, strrchr(directory, '-'));
}

void brink_workspace_keep(const char *directory, const char *label, char kept[PATH_MAX]) {
  brink_workspace_kept_name(directory, label, kept);
  if (rename(directory, kept) != 0)
    snprintf(kept, PATH_MAX, "%s", directory);
}
