#include "evaluate/command/workspace.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/text.h"
#include "evaluate/source/digest.h"

static const char ticket_file[] = "brink.ticket";

static void read_ticket(const char *directory, char ticket[BRINK_TICKET_SIZE]) {
  char path[PATH_MAX];
  ticket[0] = '\0';
  if (brink_join(path, directory, ticket_file) == BRINK_OK)
    brink_read_end(path, ticket, BRINK_TICKET_SIZE);
}

/* Without a ticket, a directory's job died with the process that started it. */
static brink_status survey(brink_workspace *workspace) {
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
    char ticket[BRINK_TICKET_SIZE];
    read_ticket(workspace->left.gl_pathv[i], ticket);
    if (!ticket[0]) {
      brink_remove_tree(workspace->left.gl_pathv[i]);
      workspace->left.gl_pathv[i][0] = '\0';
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
  if (workspace->made || workspace->lasting)
    rmdir(workspace->root); /* unless it holds runs that are kept */
  globfree(&workspace->left);
}

static brink_status make_unique(char *path) {
  BRINK_TRY(brink_make_parents(path));
  if (!mkdtemp(path))
    return BRINK_FAIL(BRINK_FAILED, "cannot create %s: %s", path, strerror(errno));
  return BRINK_OK;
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
    if (strncmp(left, path, strlen(path) - strlen("XXXXXX")) == 0) {
      read_ticket(left, ticket);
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

void brink_workspace_keep(const char *directory, const char *label, char kept[PATH_MAX]) {
  snprintf(kept, PATH_MAX, "%.*s/%s%s", (int)(strrchr(directory, '/') - directory), directory,
           label, strrchr(directory, '-'));
  if (rename(directory, kept) != 0)
    snprintf(kept, PATH_MAX, "%s", directory);
}
