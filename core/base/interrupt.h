/* Ctrl-C as a request to stop, which long work polls so that it can end in order. */
#ifndef BRINK_BASE_INTERRUPT_H
#define BRINK_BASE_INTERRUPT_H

#include <brink/status.h>

/* Catches SIGINT, SIGTERM and SIGHUP until the matching release. Calls nest. Blocking system calls
 * then end with EINTR. The same signal a second time has its default effect. A guest catches
 * nothing. */
void brink_interrupt_catch(void);
void brink_interrupt_release(void);

/* BRINK_INTERRUPTED, with a message, once such a signal has come or a guest's host has
 * cancelled. */
brink_status brink_interrupt_check(void);

#endif
