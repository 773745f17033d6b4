/* The message that goes with a failed status. Each thread has its own. */
#ifndef BRINK_BASE_ERROR_H
#define BRINK_BASE_ERROR_H

#include <stdarg.h>

#include <brink/status.h>

enum { BRINK_MESSAGE_SIZE = 8192 };

/* Records the message. An argument may be brink_message() itself. */
void brink_set_message(const char *format, ...) BRINK_PRINTF(1, 2);
void brink_set_message_list(const char *format, va_list arguments) BRINK_PRINTF(1, 0);
const char *brink_message(void);

/* Records the message and gives `status`. A macro, so that analysers see the status. */
#define BRINK_FAIL(status, ...) (brink_set_message(__VA_ARGS__), (brink_status)(status))
#define BRINK_OUT_OF_MEMORY() BRINK_FAIL(BRINK_NO_MEMORY, "out of memory")

#endif
