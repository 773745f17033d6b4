/* The subcommands that run Lua. */
#include <stdio.h>

#include "base/error.h"
#include "cli/commands.h"
#include "lua/script.h"

static int exit_status(brink_status status) {
  if (status == BRINK_OK)
    return 0;
  fflush(stdout);
  fprintf(stderr, "brink: %s\n", brink_message());
  return status == BRINK_INVALID ? BRINK_EXIT_USAGE : BRINK_EXIT_FAILED;
}

int brink_cli_run(int count, char **words) {
  return exit_status(brink_run_script(count, words));
}

int brink_cli_list(int count, char **words) {
  return exit_status(brink_run_function("brink.catalogue", "list", count, words));
}

int brink_cli_describe(int count, char **words) {
  return exit_status(brink_run_function("brink.catalogue", "describe", count, words));
}
