/* `brink check-plugin FILE`: runs share/lua/brink/cli/conformance.lua in a child and watches it.
 *
 * The child reports through its standard output, in lines that start with MARK and a letter:
 * B begins a check, P passes it, F fails it, and E ends the suite. Anything else that comes, the
 * plugin has printed. */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/error.h"
#include "base/progress.h"
#include "cli/commands.h"
#include "lua/script.h"

enum { MARK = '\1', DEFAULT_SECONDS = 20, LINE = 2048, QUOTED = 400 };

typedef struct watch {
  double seconds, deadline;
  char check[LINE]; /* the one under way */
  char line[LINE];
  size_t length;
  bool marked;
  char printed[QUOTED];
  size_t printed_length;
  int passed, failed;
  bool ended;
} watch;

static void fail(watch *seen, const char *cause) {
  printf("FAILED  %s\n        %s\n", seen->check, cause);
  seen->failed++;
}

static void take_line(watch *seen) {
  const char *text = seen->line + 1;
  seen->line[seen->length] = '\0';
  if (seen->line[0] == 'B') {
    snprintf(seen->check, sizeof seen->check, "%s", text);
    seen->deadline = brink_now() + seen->seconds;
  } else if (seen->line[0] == 'P') {
    printf("ok      %s\n", seen->check);
    seen->passed++;
  } else if (seen->line[0] == 'F') {
    fail(seen, text);
  }
  seen->ended |= seen->line[0] == 'E';
  fflush(stdout);
}

static void take_byte(watch *seen, char byte) {
  if (byte == MARK) {
    seen->marked = true;
    seen->length = 0;
  } else if (seen->marked && byte == '\n') {
    take_line(seen);
    seen->marked = false;
  } else if (seen->marked && seen->length + 1 < LINE) {
    seen->line[seen->length++] = byte;
  } else if (!seen->marked && seen->printed_length + 1 < QUOTED) {
    seen->printed[seen->printed_length++] = (unsigned char)byte < ' ' ? ' ' : byte;
  }
}

/* Returns false if the child is still there at the deadline. */
static bool read_reports(watch *seen, int reports) {
  for (double left; (left = seen->deadline - brink_now()) > 0;) {
    if (poll(&(struct pollfd){reports, POLLIN, 0}, 1, (int)(1000 * left) + 1) <= 0)
      continue;
    char bytes[4096];
    ssize_t count = read(reports, bytes, sizeof bytes);
    if (count <= 0)
      return true;
    for (ssize_t i = 0; i < count; i++)
      take_byte(seen, bytes[i]);
  }
  return false;
}

static void judge_end(watch *seen, bool in_time, int status) {
  char cause[LINE] = "";
  if (!in_time)
    snprintf(cause, sizeof cause,
             "the plugin hangs: no answer in %g s (if it is only slow, give more SECONDS)",
             seen->seconds);
  else if (WIFSIGNALED(status))
    snprintf(cause, sizeof cause, "the plugin crashed: %s", strsignal(WTERMSIG(status)));
  else if (!seen->ended || WEXITSTATUS(status) != 0)
    snprintf(cause, sizeof cause,
             "the plugin crashed or called exit (status %d); return host->fail(...) instead",
             WEXITSTATUS(status));
  if (cause[0])
    fail(seen, cause);
  if (seen->printed_length == 0)
    return;
  snprintf(seen->check, sizeof seen->check, "prints nothing");
  snprintf(cause, sizeof cause, "use host->log instead; it printed: %s", seen->printed);
  fail(seen, cause);
}

static _Noreturn void run_suite(const char *path, const int ends[2]) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(ends[1], STDOUT_FILENO);
  dup2(ends[1], STDERR_FILENO);
  close(ends[0]);
  close(ends[1]);
  if (brink_run_conformance(path) != BRINK_OK)
    printf("%cF%.*s\n", MARK, (int)strcspn(brink_message(), "\n"), brink_message());
  printf("%cE\n", MARK);
  exit(0);
}

static brink_status check(const char *path, watch *seen) {
  int ends[2];
  fflush(NULL);
  pid_t child = pipe(ends) == 0 ? fork() : -1;
  if (child < 0)
    return BRINK_FAIL(BRINK_FAILED, "cannot start a process: %s", strerror(errno));
  if (child == 0)
    run_suite(path, ends);
  setpgid(child, child);
  close(ends[1]);
  bool in_time = read_reports(seen, ends[0]);
  close(ends[0]);
  kill(-child, SIGKILL);
  int status = 0;
  waitpid(child, &status, 0);
  judge_end(seen, in_time, status);
  printf("%s: %d checks passed, %d failed\n", path, seen->passed, seen->failed);
  return BRINK_OK;
}

int brink_cli_check_plugin(int count, char **words) {
  char *end = NULL;
  watch seen = {.seconds = count > 1 ? strtod(words[1], &end) : DEFAULT_SECONDS, .check = "loads"};
  if ((end && *end) || !(seen.seconds > 0 && seen.seconds <= 1e6))
    return brink_cli_exit_status(BRINK_FAIL(BRINK_INVALID, "SECONDS must be a positive number"));
  seen.deadline = brink_now() + seen.seconds;
  int status = brink_cli_exit_status(check(words[0], &seen));
  return seen.failed ? BRINK_EXIT_FAILED : status;
}
