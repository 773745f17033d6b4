#include "cli/commands.h"

int brink_cli_status(int count, char **words) {
  (void)count;
  (void)words;
  return BRINK_EXIT_FAILED;
}

int brink_cli_export(int count, char **words) {
  return brink_cli_status(count, words);
}
