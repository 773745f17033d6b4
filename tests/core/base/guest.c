/* This program is the host. Criterion gives each test a process of its own. */
#include <criterion/criterion.h>
#include <fcntl.h>
#include <link.h>
#include <locale.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cblas.h>
#include <gsl/gsl_errno.h>
#include <lualib.h>

#include "base/error.h"
#include "base/guest.h"
#include "base/interrupt.h"
#include "base/progress.h"
#include "base/threads.h"
#include "evaluate/journal/database.h"
#include "lua/binding.h"

enum { TEXT = 8192, HOST_THREADS = 3 };

static char folder[] = "/tmp/brink-guest-XXXXXX";
static atomic_int forks;

static void count_fork(void) {
  forks++;
}

static void host_handler(const char *reason, const char *file, int line, int code) {
  (void)reason, (void)file, (void)line, (void)code;
}

static void set_up(void) {
  cr_assert(mkdtemp(folder) && chdir(folder) == 0);
  setenv("BRINK_THREADS", "2", 1);
  setenv("XDG_DATA_HOME", folder, 1);
  unsetenv("BRINK_PLUGIN_PATH");
  pthread_atfork(count_fork, NULL, NULL);
  openblas_set_num_threads(HOST_THREADS);
  gsl_set_error_handler(host_handler);
}

static void tear_down(void) {
  char command[64];
  snprintf(command, sizeof command, "rm -rf %s", folder);
  cr_assert(system(command) == 0);
}

TestSuite(guest, .init = set_up, .fini = tear_down);

static bool has_host_settings(void) {
  gsl_error_handler_t *handler = gsl_set_error_handler(NULL);
  gsl_set_error_handler(handler);
  return handler == host_handler && openblas_get_num_threads() == HOST_THREADS;
}

static bool writes_comma(void) {
  char text[8];
  snprintf(text, sizeof text, "%.1f", 0.5);
  return text[1] == ',';
}

static void use_decimal_comma(void) {
  int status = system("printf 'LC_NUMERIC\\ndecimal_point \",\"\\nthousands_sep \"\"\\n"
                      "grouping -1\\nEND LC_NUMERIC\\n' | localedef -c ./comma 2>/dev/null");
  setenv("LOCPATH", folder, 1);
  if (!setlocale(LC_NUMERIC, "comma"))
    cr_skip_test("localedef made no locale (status %d)", status);
  cr_assert(writes_comma());
}

typedef struct host {
  pthread_t thread;
  char heard[TEXT], shown[TEXT];
  const char *cancel_after; /* a warning */
  bool misplaced, signals_caught;
} host;

static void observe(host *self) {
  struct sigaction action;
  sigaction(SIGINT, NULL, &action);
  self->signals_caught |= action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN;
  self->misplaced |=
      !pthread_equal(self->thread, pthread_self()) || uselocale(0) != LC_GLOBAL_LOCALE;
}

static void hear(void *user, const char *level, const char *text) {
  host *self = user;
  observe(self);
  size_t length = strlen(self->heard);
  snprintf(self->heard + length, TEXT - length, "%s: %s\n", level, text);
}

static void show(void *user, const char *what, double done, double total, double estimate) {
  (void)done, (void)total, (void)estimate;
  host *self = user;
  observe(self);
  size_t length = strlen(self->shown);
  snprintf(self->shown + length, TEXT - length, "%s;", what ? what : "end");
}

static bool cancelled(void *user) {
  host *self = user;
  observe(self);
  return self->cancel_after && strstr(self->heard, self->cancel_after);
}

static void enter(host *self) {
  self->thread = pthread_self();
  if (brink_guest_enter(&(brink_guest){self, hear, show, cancelled}) != BRINK_OK)
    abort();
}

/* Gives what the script returns, or its error. With no host it runs as the command would. */
static char *run(host *self, const char *script, char answer[TEXT]) {
  if (self)
    enter(self);
  lua_State *L = luaL_newstate();
  luaL_openlibs(L);
  luaL_requiref(L, "brink", luaopen_brink, 1);
  bool failed = luaL_dostring(L, script);
  snprintf(answer, TEXT, "%s%s", failed ? "error: " : "", luaL_tolstring(L, -1, NULL));
  lua_close(L);
  if (self)
    brink_guest_leave();
  return answer;
}

#define CONTAINS(text, part) cr_assert(strstr(text, part), "no '%s' in: %s", part, text)
#define PROBLEM(model)                                                                             \
  "local problem = brink.problem{inputs = {brink.normal{'a', mean = 0.5, sd = 1.5},"               \
  "brink.normal{'b', mean = 0, sd = 1}}, event = brink.at_least(2.5), model = " model "}\n"
#define FUNCTION "function(x) return x.a + 0.3 * x.b ^ 2 end"

static const char studies[] = PROBLEM(
    FUNCTION) "local found = {}\n"
              "for name in ('gp svm psvm forest ppsvmg'):gmatch('%a+') do\n"
              "  if require('brink.core').find('classifier', name) then\n"
              "    local r = brink.estimate(problem, {budget = 30, tolerance = 0.05, quiet = "
              "true,\n"
              "      method = {sampler = 'sobol', classifier = name, estimator = 'monte_carlo'}})\n"
              "    found[#found + 1] = ('p = %.17g'):format(r.p)\n"
              "  end\n"
              "end\n"
              "return table.concat(found, '; ')";

static void *enter_and_leave(void *unused) {
  enter(&(host){0});
  brink_guest_leave();
  return unused;
}

Test(guest, settings_last_only_for_the_call) {
  enter(&(host){0});
  cr_assert(openblas_get_num_threads() == 1 && !has_host_settings());
  pthread_t other;
  pthread_create(&other, NULL, enter_and_leave, NULL);
  pthread_join(other, NULL);
  cr_assert(!has_host_settings());
  brink_guest_suspend();
  cr_assert(has_host_settings());
  enter(&(host){0});
  cr_assert(!has_host_settings());
  brink_guest_leave();
  cr_assert(has_host_settings());
  brink_guest_resume();
  cr_assert(!has_host_settings());
  brink_guest_leave();
  cr_assert(has_host_settings());
}

/* The caller's task ends as soon as a worker has one, which then runs until it is cancelled. */
static brink_status outlast_caller(void *context, size_t index) {
  (void)index;
  static atomic_bool worker_began;
  if (pthread_equal(((host *)context)->thread, pthread_self())) {
    while (!worker_began)
      poll(NULL, 0, 1);
    return BRINK_OK;
  }
  worker_began = true;
  brink_progress_show("work", 1, 2);
  brink_tell("note", writes_comma() ? "comma" : "point");
  for (double deadline = brink_now() + 30; brink_now() < deadline; poll(NULL, 0, 1))
    BRINK_TRY(brink_interrupt_check());
  return BRINK_OK;
}

Test(guest, the_pool_works_for_the_call) {
  use_decimal_comma();
  host self = {.cancel_after = "note"};
  enter(&self);
  cr_assert(brink_parallel(2, outlast_caller, &self) == BRINK_INTERRUPTED);
  brink_guest_leave();
  cr_assert_str_eq(self.heard, "note: point\n");
  cr_assert(!self.misplaced && has_host_settings() && brink_interrupt_check() == BRINK_OK);
}

Test(guest, a_decimal_comma_changes_nothing) {
  char expected[TEXT], found[TEXT];
  host self = {0};
  run(&self, studies, expected);
  CONTAINS(expected, "p = 0.");
  use_decimal_comma();
  cr_assert_str_eq(run(&self, studies, found), expected);
  cr_assert(writes_comma() && has_host_settings() && !self.signals_caught && !self.misplaced);
}

static void *run_studies(void *answer) {
  return run(&(host){0}, studies, answer);
}

Test(guest, two_threads_get_the_answers_of_one) {
  char expected[TEXT], found[2][TEXT];
  pthread_t threads[2];
  for (size_t i = 0; i < 2; i++)
    pthread_create(&threads[i], NULL, run_studies, found[i]);
  for (size_t i = 0; i < 2; i++)
    pthread_join(threads[i], NULL);
  cr_assert(has_host_settings());
  run(NULL, studies, expected);
  CONTAINS(expected, "p = 0.");
  for (size_t i = 0; i < 2; i++)
    cr_assert_str_eq(found[i], expected);
}

static int has_name(struct dl_phdr_info *object, size_t size, void *name) {
  (void)size;
  return strstr(object->dlpi_name, name) != NULL;
}

static bool is_loaded(char *name) {
  return dl_iterate_phdr(has_name, name);
}

Test(guest, plugins_load_when_they_are_needed) {
  char expected[TEXT], found[TEXT];
  host self = {0};
  run(&self, PROBLEM(FUNCTION) "return brink.estimate(problem, {method = {classifier = 'knnn'}})",
      found);
  CONTAINS(found, "'knn'");
  run(&self, PROBLEM(FUNCTION) "return brink.estimate(problem, {budget = 30, journal = 'j'}).calls",
      found);
  cr_assert(strtol(found, NULL, 10) > 0, "%s", found);
  cr_assert(!is_loaded("xgboost") && !is_loaded("glpk") && !is_loaded("svm") &&
            !is_loaded("/knn.so"));
  const char *listing = "local names = {}\n"
                        "for i, one in ipairs(require('brink.core').plugins()) do names[i] = "
                        "one.kind .. one.name end\n"
                        "return table.concat(names, ' ')";
  run(&self, listing, found);
  cr_assert(is_loaded("/knn.so"));
  cr_assert_str_eq(found, run(NULL, listing, expected));
}

Test(guest, comparisons_and_reports_are_the_same_without_forks) {
  const char *script = PROBLEM(
      FUNCTION) "local c = brink.compare{problems = {problem}, methods = {'knn', 'tangent', "
                "'pujol'},\n"
                "  budgets = {24}, repeats = 2, test_points = 200, tolerance = 0.1, workers = 2}\n"
                "local found = {}\n"
                "for _, cell in ipairs(c.cells) do for _, r in ipairs(cell.runs) do\n"
                "  found[#found + 1] = ('p = %.17g %.17g %d'):format(r.p, r.accuracy, r.calls)\n"
                "end end\n"
                /* A later study must see the journal's runs again. */
                "for seed = 1, 2 do\n"
                "  local r = brink.estimate(problem, {budget = 10 + 10 * seed, seed = seed, "
                "journal = 'j',\n"
                "    method = {sampler = 'random', classifier = 'knn'}, tolerance = 0.1, quiet = "
                "true})\n"
                "  found[#found + 1] = r.reused .. ' of ' .. #r.data.x\n"
                "  if seed == 2 then r:report('report.html', {truth = true}) end\n"
                "end\n"
                "os.remove('j')\n"
                "return table.concat(found, '; ')";
  char expected[TEXT], found[TEXT];
  host self = {0};
  run(&self, script, found);
  CONTAINS(found, "p = 0.");
  CONTAINS(self.heard, "warning: brink.compare: 'workers' has no effect");
  CONTAINS(self.shown, ";end;");
  cr_assert(forks == 0 && !self.signals_caught);
  cr_assert_str_eq(found, run(NULL, script, expected));
  cr_assert(forks > 0);
}

Test(guest, a_comparison_can_be_cancelled) {
  char found[TEXT];
  host self = {.cancel_after = "run 30"};
  run(&self,
      "local runs = 0\n" PROBLEM(
          "function(x) runs = runs + 1; if runs == 30 then "
          "require('brink.base.arguments').warn('run 30') end; return x.a "
          "end") "local _, cause = pcall(brink.compare, {problems = "
                 "{problem}, methods = {'knn'},\n"
                 "  budgets = {20}, test_points = 0, tolerance = 0.1})\n"
                 "return cause .. (runs <= 40 and ' in the second repeat' or ' after ' .. runs)",
      found);
  CONTAINS(found, "interrupted in the second repeat");
  CONTAINS(self.heard, "the comparison is unfinished");
}

Test(guest, commands_run_without_forks) {
  char found[TEXT];
  run(&(host){0},
      PROBLEM("brink.command{run = {'echo', '{{a}}'}}") "return problem:evaluate{1.25, 0}", found);
  cr_assert_str_eq(found, "1.25");
  cr_assert(forks == 0);
}

/* As a pool of processes does, with a copy of every descriptor. It ends when the test does. */
static int test_alive[2];

static void fork_idler(void) {
  if (fork() == 0) {
    close(test_alive[1]);
    poll(&(struct pollfd){test_alive[0], POLLIN, 0}, 1, -1);
    _exit(0);
  }
}

static bool die_once_running(void *user) {
  (void)user;
  if (access("running", F_OK) == 0) {
    fork_idler();
    raise(SIGKILL);
  }
  return false;
}

Test(guest, runs_end_with_a_killed_host_that_has_forked) {
  cr_assert(pipe2(test_alive, O_CLOEXEC) == 0 && mkfifo("held", 0600) == 0);
  int held = open("held", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  setenv("TMPDIR", folder, 1);
  pid_t child = fork();
  if (child == 0) {
    brink_guest_enter(&(brink_guest){.cancelled = die_once_running});
    run(NULL,
        PROBLEM("brink.command{run = {'sh', '-c', 'cd $TMPDIR; exec > held; touch running; sleep "
                "60 # {{a}}'}}") "return problem:evaluate{1, 0}",
        (char[TEXT]){0});
    _exit(0);
  }
  int status = 0;
  cr_assert(waitpid(child, &status, 0) == child && WIFSIGNALED(status));
  struct pollfd hangup = {held, POLLIN, 0};
  cr_assert(poll(&hangup, 1, 30000) == 1 && (hangup.revents & POLLHUP));
}

Test(guest, a_closed_journal_is_free_though_the_host_has_forked) {
  brink_database journal;
  cr_assert(pipe2(test_alive, O_CLOEXEC) == 0 &&
            brink_database_open(&journal, "j", true) == BRINK_OK);
  fork_idler();
  brink_database_close(&journal);
  cr_assert(brink_database_open(&journal, "j", true) == BRINK_OK, "%s", brink_message());
  brink_database_close(&journal);
}

Test(guest, a_refused_writer_leaves_the_first_one_its_locks) {
  enum { SQLITE_RESERVED_BYTE = 0x40000001 };
  brink_database first, second;
  cr_assert(brink_database_open(&first, "j", true) == BRINK_OK);
  cr_assert(brink_query(&first, NULL, NULL, "BEGIN IMMEDIATE", "") == BRINK_OK);
  cr_assert(brink_database_open(&second, "j", true) == BRINK_INVALID);
  brink_database_close(&second);
  struct flock lock = {.l_type = F_WRLCK, .l_start = SQLITE_RESERVED_BYTE, .l_len = 1};
  cr_assert(fcntl(first.file, F_OFD_GETLK, &lock) == 0 && lock.l_type == F_WRLCK);
  brink_database_close(&first);
}
