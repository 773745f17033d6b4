/* The parallel loop. Its pool starts on first use, and again in a forked child. */
#ifndef BRINK_BASE_THREADS_H
#define BRINK_BASE_THREADS_H

#include <stddef.h>

#include <brink/status.h>

/* The address space that a thread takes: its stack, its heap and the buffer of OpenBLAS. */
enum { BRINK_THREAD_BYTES = 210 << 20 };

typedef brink_status brink_task(void *context, size_t index);

/* BRINK_THREADS, or else the cores that this process may use. Each call of a guest has a
 * number of its own. */
size_t brink_threads(void);
void brink_set_threads(size_t count);

/* As brink_host.parallel. The failing task's message reaches the caller's thread. */
brink_status brink_parallel(size_t count, brink_task *task, void *context);

#endif
