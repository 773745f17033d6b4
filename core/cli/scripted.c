/* The subcommands that run Lua. */
#include "cli/commands.h"
#include "lua/script.h"

int brink_cli_run(int count, char **words) {
  return brink_cli_exit_status(brink_run_script(count, words));
}

int brink_cli_list(int count, char **words) {
  return brink_cli_exit_status(brink_run_function("brink.cli.catalogue", "list", count, words));
}

int brink_cli_describe(int count, char **words) {
  return brink_cli_exit_status(brink_run_function("brink.cli.catalogue", "describe", count, words));
}

int brink_cli_suggest(int count, char **words) {
  return brink_cli_exit_status(brink_run_function("brink.cli.suggest", "run", count, words));
}
