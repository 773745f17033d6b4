/* OpenBLAS starts a thread for each core as it loads, each with a large buffer, and retries for
 * ever if a limit on memory refuses one. So the process has one core until the libraries are
 * loaded. */
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <sys/mman.h>

#include "base/error.h"
#include "base/threads.h"
#include "cli/commands.h"

static cpu_set_t cores;
static bool narrowed;

__attribute__((no_sanitize("address", "undefined"))) static void narrow(void) {
  cpu_set_t one = {0};
  int core = sched_getcpu();
  if (core < 0 || sched_getaffinity(0, sizeof cores, &cores) != 0)
    return;
  CPU_SET(core, &one);
  narrowed = sched_setaffinity(0, sizeof one, &one) == 0;
}

__attribute__((used,
               section(".preinit_array"))) static void (*const before_libraries)(void) = narrow;

/* A write past `ulimit -f` then fails as on a full disk. Unlike SIG_IGN, no program inherits this.
 */
static void bear(int number) {
  (void)number;
}

brink_status brink_cli_start(void) {
  sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = bear}, NULL);
  if (narrowed)
    sched_setaffinity(0, sizeof cores, &cores);
  void *room = mmap(NULL, BRINK_THREAD_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED)
    return BRINK_FAIL(
        BRINK_NO_MEMORY,
        "the limit on virtual memory leaves no room for linear algebra: raise it with ulimit -v");
  munmap(room, BRINK_THREAD_BYTES);
  return BRINK_OK;
}
