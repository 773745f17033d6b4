/* The subcommands of `brink`. Each gets the words after its name, whose number main has checked,
 * and returns the exit status. */
#ifndef BRINK_CLI_COMMANDS_H
#define BRINK_CLI_COMMANDS_H

enum { BRINK_EXIT_FAILED = 1, BRINK_EXIT_USAGE = 2 };

int brink_cli_run(int count, char **words);
int brink_cli_list(int count, char **words);
int brink_cli_describe(int count, char **words);
int brink_cli_status(int count, char **words);
int brink_cli_export(int count, char **words);

#endif
