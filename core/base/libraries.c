#include "base/libraries.h"

#include <pthread.h>
#include <stddef.h>

#include <cblas.h>
#include <gsl/gsl_errno.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static size_t borrowers;
static int host_threads;
static gsl_error_handler_t *host_handler;

static void take_lock(void) {
  pthread_mutex_lock(&lock);
}

static void drop_lock(void) {
  pthread_mutex_unlock(&lock);
}

/* The host may fork, and call brink in the child. */
static void watch_forks(void) {
  pthread_atfork(take_lock, drop_lock, drop_lock);
}

void brink_libraries_claim(void) {
  brink_libraries_borrow();
  gsl_set_error_handler_off();
  openblas_set_num_threads(1);
}

void brink_libraries_borrow(void) {
  static pthread_once_t watching = PTHREAD_ONCE_INIT;
  pthread_once(&watching, watch_forks);
  take_lock();
  if (borrowers++ == 0) {
    host_handler = gsl_set_error_handler_off();
    host_threads = openblas_get_num_threads();
    if (host_threads != 1)
      openblas_set_num_threads(1);
  }
  drop_lock();
}

void brink_libraries_return(void) {
  take_lock();
  if (--borrowers == 0) {
    gsl_set_error_handler(host_handler);
    if (host_threads != 1)
      openblas_set_num_threads(host_threads);
  }
  drop_lock();
}
