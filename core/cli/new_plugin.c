/* `brink new-plugin KIND NAME`: a folder with a working plugin, from share/template. */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/paths.h"
#include "cli/commands.h"
#include "registry/descriptor.h"
#include "registry/registry.h"

enum { LONGEST_NAME = 64 };

static void fill_line(FILE *out, const char *line, const char *name) {
  const char *const marks[] = {"my_plugin", "@PKGCONFIG@"};
  const char *const fillings[] = {name, brink_pkgconfig_directory()};
  while (*line) {
    size_t i = 0;
    while (i < 2 && strncmp(line, marks[i], strlen(marks[i])) != 0)
      i++;
    if (i < 2)
      fputs(fillings[i], out);
    else
      fputc(*line, out);
    line += i < 2 ? strlen(marks[i]) : 1;
  }
}

static brink_status write_file(const char *name, const char *template, const char *template_ending,
                               const char *file, const char *ending) {
  char from[PATH_MAX];
  char to[PATH_MAX];
  snprintf(from, sizeof from, "%s/template/%s%s", brink_share_directory(), template,
           template_ending);
  snprintf(to, sizeof to, "%s/%s%s", name, file, ending);
  FILE *in = fopen(from, "re");
  if (!in)
    return BRINK_FAIL(BRINK_FAILED, "cannot read %s: %s", from, strerror(errno));
  FILE *out = fopen(to, "wxe");
  char *line = NULL;
  size_t room = 0;
  while (out && getline(&line, &room, in) > 0)
    fill_line(out, line, name);
  free(line);
  bool written = out && !ferror(out);
  if (out && fclose(out) != 0)
    written = false;
  brink_status status =
      written ? BRINK_OK : BRINK_FAIL(BRINK_FAILED, "cannot write %s: %s", to, strerror(errno));
  fclose(in);
  return status;
}

static brink_status check_name(const char *kind, const char *name) {
  if (!brink_is_name(name) || strlen(name) > LONGEST_NAME)
    return BRINK_FAIL(BRINK_INVALID,
                      "a name is up to %d letters, digits and _, with no digit first",
                      LONGEST_NAME);
  brink_registry *registry = NULL;
  BRINK_TRY(brink_registry_new(&registry));
  const brink_plugin *taken = NULL;
  brink_status status = brink_registry_discover(registry);
  if (status == BRINK_OK && brink_registry_find(registry, kind, name, &taken) == BRINK_OK)
    status =
        BRINK_FAIL(BRINK_INVALID, "the %s '%s' exists already: choose another name", kind, name);
  brink_registry_free(registry);
  return status;
}

static brink_status scaffold(const char *kind, const char *name) {
  BRINK_TRY(brink_check_kind(kind));
  BRINK_TRY(check_name(kind, name));
  if (mkdir(name, 0777) != 0)
    return BRINK_FAIL(BRINK_FAILED, "cannot make the folder %s: %s", name, strerror(errno));
  BRINK_TRY(write_file(name, kind, ".c", name, ".c"));
  BRINK_TRY(write_file(name, kind, ".lua", "compare", ".lua"));
  BRINK_TRY(write_file(name, "plugin", ".mk", "Makefile", ""));
  printf("Wrote %s/%s.c, with a Makefile and a comparison. Next:\n"
         "  cd %s\n  make\n  brink check-plugin %s.so\n  brink run compare.lua\n",
         name, name, name, name);
  return BRINK_OK;
}

int brink_cli_new_plugin(int count, char **words) {
  (void)count;
  return brink_cli_exit_status(scaffold(words[0], words[1]));
}
