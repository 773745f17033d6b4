/* The subcommands of `brink`. Each gets the words after its name, whose number main has checked,
 * and returns the exit status. */
#ifndef BRINK_CLI_COMMANDS_H
#define BRINK_CLI_COMMANDS_H

#include <brink/status.h>

enum { BRINK_EXIT_FAILED = 1, BRINK_EXIT_USAGE = 2 };

int brink_cli_run(int count, char **words);
int brink_cli_list(int count, char **words);
int brink_cli_describe(int count, char **words);
int brink_cli_suggest(int count, char **words);
int brink_cli_status(int count, char **words);
int brink_cli_export(int count, char **words);
int brink_cli_new_plugin(int count, char **words);
int brink_cli_check_plugin(int count, char **words);

/* Prints a failure's message. BRINK_INVALID counts as wrong usage. */
int brink_cli_exit_status(brink_status status);

/* Call it first of all. */
brink_status brink_cli_start(void);

#endif
