#include "base/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"
#include "base/guest.h"

enum { SIGNALS = 3 };
static const int signals[SIGNALS] = {SIGINT, SIGTERM, SIGHUP};
static struct sigaction earlier[SIGNALS];
static atomic_int depth;
static atomic_bool requested;

static void request(int number) {
  (void)number;
  requested = true;
}

void brink_interrupt_catch(void) {
  if (brink_guest_current() || depth++ > 0)
    return;
  requested = false;
  struct sigaction action = {.sa_handler = request, .sa_flags = (int)SA_RESETHAND};
  for (size_t i = 0; i < SIGNALS; i++) {
    sigaction(signals[i], NULL, &earlier[i]);
    if (signals[i] != SIGHUP || earlier[i].sa_handler != SIG_IGN) /* nohup stays in force */
      sigaction(signals[i], &action, NULL);
  }
}

void brink_interrupt_release(void) {
  if (brink_guest_current() || --depth > 0)
    return;
  for (size_t i = 0; i < SIGNALS; i++)
    sigaction(signals[i], &earlier[i], NULL);
  requested = false;
}

brink_status brink_interrupt_check(void) {
  bool stop = brink_guest_current() ? brink_guest_cancelled() : requested;
  return stop ? BRINK_FAIL(BRINK_INTERRUPTED, "interrupted") : BRINK_OK;
}
