#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "cli/commands.h"

typedef struct command {
  const char *name, *arguments, *summary;
  int least, most;
  int (*run)(int count, char **words);
} command;

static const command commands[] = {
    {"run", "SCRIPT [ARGS]", "run a Lua script", 1, INT_MAX, brink_cli_run},
    {"list", "[KIND]", "list the plugins, presets and problems", 0, 1, brink_cli_list},
    {"describe", "NAME", "show a plugin's options, or a preset's parts", 1, 1, brink_cli_describe},
    {"suggest", "PROBLEM CSV [COUNT]", "print the next runs to make by hand", 2, 3,
     brink_cli_suggest},
    {"status", "JOURNAL", "show how far a study has come", 1, 1, brink_cli_status},
    {"export", "JOURNAL", "print a journal's runs as CSV", 1, 1, brink_cli_export},
    {"new-plugin", "KIND NAME", "write a folder with a working plugin", 2, 2, brink_cli_new_plugin},
    {"check-plugin", "FILE [SECONDS]", "test a plugin, with SECONDS (20) for each check", 1, 2,
     brink_cli_check_plugin},
};
enum { COMMANDS = sizeof commands / sizeof *commands };

int brink_cli_exit_status(brink_status status) {
  if (status == BRINK_OK)
    return 0;
  fflush(stdout);
  fprintf(stderr, "brink: %s\n", brink_message());
  return status == BRINK_INVALID ? BRINK_EXIT_USAGE : BRINK_EXIT_FAILED;
}

static void print_help(FILE *stream) {
  fputs("brink estimates the reliability of expensive simulators.\n\nUsage:\n", stream);
  for (size_t i = 0; i < COMMANDS; i++)
    fprintf(stream, "  brink %s %-*s %s\n", commands[i].name, 26 - (int)strlen(commands[i].name),
            commands[i].arguments, commands[i].summary);
  fputs("  brink --help | --version\n\n"
        "Environment:\n"
        "  BRINK_THREADS       the number of threads (default: all cores)\n"
        "  BRINK_PLUGIN_PATH   more directories of plugins, separated by colons\n",
        stream);
}

static bool asks_for_help(const char *word) {
  return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static int run_command(const command *chosen, int count, char **words) {
  bool help = count > 0 && asks_for_help(words[0]);
  if (!help && count >= chosen->least && count <= chosen->most)
    return chosen->run(count, words);
  fprintf(help ? stdout : stderr, "Usage: brink %s %s\n  %s\n", chosen->name, chosen->arguments,
          chosen->summary);
  return help ? 0 : BRINK_EXIT_USAGE;
}

static int dispatch(const char *name, int count, char **words) {
  if (asks_for_help(name) || strcmp(name, "help") == 0) {
    print_help(stdout);
    return 0;
  }
  if (strcmp(name, "--version") == 0) {
    puts("brink " PACKAGE_VERSION);
    return 0;
  }
  const char *names[COMMANDS + 2] = {"--help", "--version"};
  for (size_t i = 0; i < COMMANDS; i++) {
    if (strcmp(name, commands[i].name) == 0)
      return run_command(&commands[i], count, words);
    names[i + 2] = commands[i].name;
  }
  if (strstr(name, ".lua"))
    brink_set_message("unknown command '%s'; did you mean 'run %s'?", name, name);
  else
    brink_unknown_name("command", name, names, COMMANDS + 2);
  return brink_cli_exit_status(BRINK_INVALID);
}

int main(int count, char **words) {
  brink_status started = brink_cli_start();
  if (started != BRINK_OK)
    return brink_cli_exit_status(started);
  if (count < 2) {
    print_help(stderr);
    return BRINK_EXIT_USAGE;
  }
  int status = dispatch(words[1], count - 2, words + 2);
  if ((fflush(stdout) != 0 || ferror(stdout)) && status == 0) {
    fprintf(stderr, "brink: cannot write to standard output: %s\n", strerror(errno));
    return BRINK_EXIT_FAILED;
  }
  return status;
}
