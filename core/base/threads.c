#include "base/threads.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

#include "base/error.h"
#include "base/guest.h"

enum { MAX_THREADS = 1024, STACK_BYTES = 8 << 20 };
enum { POLL_NANOSECONDS = 50000000, SECOND = 1000000000 };

/* One loop runs at a time. Its caller works too, and lets in up to `seats` workers. */
static struct {
  pthread_mutex_t lock;
  pthread_cond_t work, done;
  size_t workers, seats, working;
  bool taken;
  brink_task *task;
  void *context;
  brink_guest_call *guest;
  atomic_size_t next, end; /* a failure lowers `end` to its index */
  brink_status status;
  char message[BRINK_MESSAGE_SIZE];
} pool = {.lock = PTHREAD_MUTEX_INITIALIZER,
          .work = PTHREAD_COND_INITIALIZER,
          .done = PTHREAD_COND_INITIALIZER};

static atomic_size_t thread_count;
static _Thread_local bool in_loop;

static atomic_size_t *count_in_force(void) {
  return brink_guest_current() ? brink_guest_threads() : &thread_count;
}

size_t brink_threads(void) {
  if (*count_in_force() == 0) {
    const char *setting = getenv("BRINK_THREADS");
    long count = setting ? strtol(setting, NULL, 10) : 0;
    cpu_set_t cores;
    if (count < 1 && sched_getaffinity(0, sizeof cores, &cores) == 0)
      count = CPU_COUNT(&cores);
    struct rlimit limit;
    /* Under a limit on address space, threads may have half of it. */
    if (getrlimit(RLIMIT_AS, &limit) == 0 &&
        limit.rlim_cur / 2 / BRINK_THREAD_BYTES < (rlim_t)count)
      count = (long)(limit.rlim_cur / 2 / BRINK_THREAD_BYTES);
    brink_set_threads(count < 1 ? 1 : (size_t)count);
  }
  return *count_in_force();
}

void brink_set_threads(size_t count) {
  *count_in_force() = count < MAX_THREADS ? count : MAX_THREADS;
}

static void run_tasks(void) {
  in_loop = true;
  for (size_t index = pool.next++; index < pool.end; index = pool.next++) {
    brink_status status = pool.task(pool.context, index);
    if (status == BRINK_OK)
      continue;
    pthread_mutex_lock(&pool.lock);
    if (index < pool.end) {
      pool.end = index;
      pool.status = status;
      snprintf(pool.message, sizeof pool.message, "%s", brink_message());
    }
    pthread_mutex_unlock(&pool.lock);
  }
  in_loop = false;
}

static void *serve(void *unused) {
  pthread_mutex_lock(&pool.lock);
  for (;;) {
    while (pool.seats == 0)
      pthread_cond_wait(&pool.work, &pool.lock);
    pool.seats--;
    pool.working++;
    pthread_mutex_unlock(&pool.lock);
    brink_guest_join(pool.guest);
    run_tasks();
    brink_guest_part();
    pthread_mutex_lock(&pool.lock);
    if (--pool.working == 0)
      pthread_cond_signal(&pool.done);
  }
  return unused;
}

static void forget_workers(void) {
  pthread_mutex_init(&pool.lock, NULL);
  pthread_cond_init(&pool.work, NULL);
  pthread_cond_init(&pool.done, NULL);
  pool.workers = pool.seats = pool.working = 0;
  pool.taken = false;
}

static void watch_forks(void) {
  pthread_atfork(NULL, NULL, forget_workers);
}

/* Workers block signals, so that these wake the thread that waits for a simulator. A worker that
 * cannot start only makes loops slower. */
static void hire(size_t workers) {
  static pthread_once_t watching = PTHREAD_ONCE_INIT;
  pthread_once(&watching, watch_forks);
  sigset_t all;
  sigset_t earlier;
  sigfillset(&all);
  sigdelset(&all, SIGSEGV);
  pthread_sigmask(SIG_SETMASK, &all, &earlier);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  pthread_t thread;
  while (pool.workers < workers && pthread_create(&thread, &attributes, serve, NULL) == 0)
    pool.workers++;
  pthread_attr_destroy(&attributes);
  pthread_sigmask(SIG_SETMASK, &earlier, NULL);
}

static bool open_loop(size_t count, brink_task *task, void *context) {
  size_t seats = (count < brink_threads() ? count : brink_threads()) - 1;
  pthread_mutex_lock(&pool.lock);
  bool opened = !pool.taken;
  if (opened) {
    if (pool.workers < seats)
      hire(seats);
    pool.taken = true;
    pool.task = task;
    pool.context = context;
    pool.guest = brink_guest_current();
    pool.next = 0;
    pool.end = count;
    pool.status = BRINK_OK;
    pool.seats = seats;
    pthread_cond_broadcast(&pool.work);
  }
  pthread_mutex_unlock(&pool.lock);
  return opened;
}

/* Only this thread may ask a guest's host whether to stop, so it wakes to ask for the workers. */
static void await_workers(void) {
  if (!pool.guest) {
    pthread_cond_wait(&pool.done, &pool.lock);
    return;
  }
  struct timespec until;
  clock_gettime(CLOCK_REALTIME, &until);
  until.tv_sec += (until.tv_nsec + POLL_NANOSECONDS) / SECOND;
  until.tv_nsec = (until.tv_nsec + POLL_NANOSECONDS) % SECOND;
  if (pthread_cond_timedwait(&pool.done, &pool.lock, &until) == 0)
    return;
  pthread_mutex_unlock(&pool.lock);
  brink_guest_cancelled();
  pthread_mutex_lock(&pool.lock);
}

static brink_status close_loop(void) {
  pthread_mutex_lock(&pool.lock);
  pool.seats = 0;
  while (pool.working > 0)
    await_workers();
  brink_status status = pool.status;
  if (status != BRINK_OK)
    brink_set_message("%s", pool.message);
  pool.taken = false;
  pthread_mutex_unlock(&pool.lock);
  return status;
}

brink_status brink_parallel(size_t count, brink_task *task, void *context) {
  if (count > 1 && !in_loop && brink_threads() > 1 && open_loop(count, task, context)) {
    run_tasks();
    return close_loop();
  }
  for (size_t index = 0; index < count; index++)
    BRINK_TRY(task(context, index));
  return BRINK_OK;
}
