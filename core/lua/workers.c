/* Tasks on all cores. Each runs in a fork of its own, so it sees the script's closures as they were
 * before any other task ran, and a crash costs that task alone. A guest may not fork, and runs
 * them in turn. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/error.h"
#include "base/guest.h"
#include "base/interrupt.h"
#include "base/progress.h"
#include "base/replace.h"
#include "base/threads.h"
#include "lua/binding.h"

enum { COUNT = 1, TASK, WHAT, MOST, ANSWERS, ENDINGS }; /* the stack of run_tasks */
enum { CHUNK = 1 << 16, TICK_MS = 100, MAX_WORKERS = 256 };
static const double grace = 5; /* seconds for a worker to stop its simulators */

typedef struct worker {
  pid_t pid; /* 0 for a free place */
  lua_Integer task;
  char *answer;
  size_t length, room;
} worker;

typedef struct crew {
  size_t size, threads_each;
  lua_Integer started, finished;
  worker workers[MAX_WORKERS];
  struct pollfd pipes[MAX_WORKERS];
} crew;

/* _exit leaves the parent's open files and journals alone. */
static _Noreturn void serve(lua_State *L, const crew *team, int pipe) {
  brink_progress_silence();
  brink_set_threads(team->threads_each);
  lua_pushvalue(L, TASK);
  lua_pushinteger(L, team->started);
  size_t length = 0;
  const char *answer = lua_pcall(L, 1, 1, 0) == LUA_OK ? lua_tolstring(L, -1, &length) : NULL;
  fflush(NULL);
  _exit(answer && brink_write_all(pipe, answer, length) ? EXIT_SUCCESS : EXIT_FAILURE);
}

/* Signals wait until the child has its ordinary handlers back, so that it cannot miss one. */
static pid_t fork_worker(void) {
  sigset_t all;
  sigset_t earlier;
  sigfillset(&all);
  fflush(NULL);
  pthread_sigmask(SIG_SETMASK, &all, &earlier);
  pid_t pid = fork();
  if (pid == 0) {
    brink_interrupt_release();
    prctl(PR_SET_PDEATHSIG, SIGTERM);
  }
  pthread_sigmask(SIG_SETMASK, &earlier, NULL);
  return pid;
}

static brink_status start(lua_State *L, crew *team, size_t place) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0)
    return BRINK_FAIL(BRINK_FAILED, "cannot start a worker: %s", strerror(errno));
  team->started++;
  pid_t pid = fork_worker();
  if (pid == 0) {
    close(ends[0]);
    serve(L, team, ends[1]);
  }
  int cause = errno;
  close(ends[1]);
  if (pid < 0) {
    close(ends[0]);
    return BRINK_FAIL(BRINK_FAILED, "cannot start a worker: %s", strerror(cause));
  }
  team->workers[place] = (worker){.pid = pid, .task = team->started};
  team->pipes[place] = (struct pollfd){.fd = ends[0], .events = POLLIN};
  return BRINK_OK;
}

/* Waits for the worker and frees its place. Gives its wait status. */
static int reap(crew *team, size_t place) {
  int status = 0;
  close(team->pipes[place].fd);
  while (waitpid(team->workers[place].pid, &status, 0) < 0 && errno == EINTR)
    continue;
  team->pipes[place].fd = -1;
  team->workers[place].pid = 0;
  return status;
}

static void finish(lua_State *L, crew *team, size_t place) {
  worker *one = &team->workers[place];
  int status = reap(team, place);
  bool answered = status == 0 && one->length > 0;
  if (answered)
    lua_pushlstring(L, one->answer, one->length);
  else if (WIFSIGNALED(status))
    lua_pushfstring(L, "the worker was ended by signal %d (%s)", WTERMSIG(status),
                    strsignal(WTERMSIG(status)));
  else
    lua_pushfstring(L, "the worker exited early, with status %d", WEXITSTATUS(status));
  lua_rawseti(L, answered ? ANSWERS : ENDINGS, one->task);
  free(one->answer);
  one->answer = NULL;
  team->finished++;
}

static brink_status receive(lua_State *L, crew *team, size_t place) {
  worker *one = &team->workers[place];
  if (one->room - one->length < CHUNK) {
    char *larger = realloc(one->answer, 2 * one->room + CHUNK);
    if (!larger)
      return BRINK_OUT_OF_MEMORY();
    one->answer = larger;
    one->room = 2 * one->room + CHUNK;
  }
  ssize_t got = read(team->pipes[place].fd, one->answer + one->length, CHUNK);
  if (got > 0)
    one->length += (size_t)got;
  else if (got == 0 || errno != EINTR)
    finish(L, team, place);
  return BRINK_OK;
}

static brink_status work(lua_State *L, crew *team) {
  lua_Integer count = lua_tointeger(L, COUNT);
  while (team->finished < count) {
    for (size_t place = 0; place < team->size && team->started < count; place++)
      if (team->workers[place].pid == 0)
        BRINK_TRY(start(L, team, place));
    int ready = poll(team->pipes, team->size, TICK_MS);
    BRINK_TRY(brink_interrupt_check());
    for (size_t place = 0; ready > 0 && place < team->size; place++)
      if (team->pipes[place].revents)
        BRINK_TRY(receive(L, team, place));
    brink_progress_show(lua_tostring(L, WHAT), (double)team->finished, (double)count);
  }
  return BRINK_OK;
}

/* Waits until every worker has closed its pipe, then sends the signal to any that has not. */
static void signal_after(crew *team, double seconds, int number) {
  double deadline = brink_now() + seconds;
  for (size_t place = 0; place < team->size; place++) {
    struct pollfd *pipe = &team->pipes[place];
    char unwanted[BUFSIZ];
    while (pipe->fd >= 0 && brink_now() < deadline)
      if (poll(pipe, 1, TICK_MS) > 0 && read(pipe->fd, unwanted, sizeof unwanted) == 0)
        reap(team, place);
    if (team->workers[place].pid != 0)
      kill(team->workers[place].pid, number);
  }
}

/* A signal from the terminal has reached the workers too, so they get a moment to act on it. */
static void dismiss(crew *team) {
  signal_after(team, 0.3, SIGTERM);
  signal_after(team, grace, SIGKILL);
  for (size_t place = 0; place < team->size; place++) {
    if (team->workers[place].pid != 0)
      reap(team, place);
    free(team->workers[place].answer);
  }
}

static brink_status work_in_forks(lua_State *L, lua_Integer most) {
  lua_Integer count = lua_tointeger(L, COUNT);
  most = most < MAX_WORKERS ? most : MAX_WORKERS;
  crew team = {.size = (size_t)(count > 0 && count < most ? count : most)};
  team.threads_each = brink_threads() > team.size ? brink_threads() / team.size : 1;
  for (size_t place = 0; place < team.size; place++)
    team.pipes[place].fd = -1;
  brink_interrupt_catch();
  brink_status status = work(L, &team);
  dismiss(&team);
  brink_interrupt_release();
  return status;
}

static brink_status work_in_place(lua_State *L) {
  lua_Integer count = lua_tointeger(L, COUNT);
  for (lua_Integer task = 1; task <= count; task++) {
    brink_progress_show(lua_tostring(L, WHAT), (double)task - 1, (double)count);
    BRINK_TRY(brink_interrupt_check());
    bool was_silent = brink_guest_silence(true);
    lua_pushvalue(L, TASK);
    lua_pushinteger(L, task);
    bool answered = lua_pcall(L, 1, 1, 0) == LUA_OK;
    brink_guest_silence(was_silent);
    brink_status status = brink_interrupt_check();
    if (status != BRINK_OK) { /* a task that was cut short has not failed */
      lua_pop(L, 1);
      return status;
    }
    lua_rawseti(L, answered ? ANSWERS : ENDINGS, task);
    lua_gc(L, LUA_GCCOLLECT); /* the collector cannot see how large the task's studies are */
  }
  return BRINK_OK;
}

/* run_tasks(count, task, what, most): calls task(1) to task(count), each of which gives a string,
 * up to `most` at once. Gives the strings by index, how the other workers ended by index, and the
 * reason if it stopped early. `what` labels the progress bar. */
static int run_tasks(lua_State *L) {
  luaL_checkinteger(L, COUNT);
  luaL_checktype(L, TASK, LUA_TFUNCTION);
  luaL_checkstring(L, WHAT);
  lua_Integer most = luaL_optinteger(L, MOST, (lua_Integer)brink_threads());
  luaL_argcheck(L, most > 0, MOST, "must be positive");
  lua_settop(L, MOST);
  lua_newtable(L);
  lua_newtable(L);

  brink_status status = brink_guest_current() ? work_in_place(L) : work_in_forks(L, most);
  brink_progress_clear();
  lua_pushstring(L, status == BRINK_OK ? NULL : brink_message());
  return 3;
}

static int wall_clock(lua_State *L) {
  lua_pushnumber(L, brink_now());
  return 1;
}

void brink_lua_open_workers(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"run_tasks", run_tasks}, {"wall_clock", wall_clock}, {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
