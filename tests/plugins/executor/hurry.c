/* Preloaded, this makes a pause of 50 ms or more pass at once, and moves the clock on by as much.
 * The size of the file $HURRY_CLOCK is the time skipped, in ms, so scripts can read and add to it.
 */
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static off_t skipped(const char *clock) {
  struct stat file;
  return clock && stat(clock, &file) == 0 ? file.st_size : 0;
}

int poll(struct pollfd *files, nfds_t count, int ms) {
  const char *clock = getenv("HURRY_CLOCK");
  if (clock && count == 0 && ms >= 50)
    return truncate(clock, skipped(clock) + ms);
  struct timespec pause = {ms / 1000, ms % 1000 * 1000000L};
  return ppoll(files, count, ms < 0 ? NULL : &pause, NULL);
}

int clock_gettime(clockid_t id, struct timespec *now) {
  int result = (int)syscall(SYS_clock_gettime, id, now);
  if (result == 0 && id == CLOCK_MONOTONIC) {
    off_t ms = skipped(getenv("HURRY_CLOCK"));
    long ns = now->tv_nsec + ms % 1000 * 1000000L;
    *now = (struct timespec){now->tv_sec + ms / 1000 + ns / 1000000000L, ns % 1000000000L};
  }
  return result;
}
