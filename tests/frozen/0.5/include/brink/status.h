/* The status that every call returns. Whoever returns a failure first records a message. */
#ifndef BRINK_STATUS_H
#define BRINK_STATUS_H

#include <stdint.h>

typedef int32_t brink_status;

enum {
  BRINK_OK = 0,
  BRINK_INVALID, /* the caller asked for something wrong */
  BRINK_FAILED,  /* the work went wrong */
  BRINK_NO_MEMORY,
  BRINK_SPENT,      /* the budget cannot pay for these runs of Q */
  BRINK_INTERRUPTED /* the user asked to stop */
};

/* Returns from the calling function if `call` fails. */
#define BRINK_TRY(call)                                                                            \
  do {                                                                                             \
    brink_status brink_tried = (call);                                                             \
    if (brink_tried != BRINK_OK)                                                                   \
      return brink_tried;                                                                          \
  } while (0)

#define BRINK_EXPORT __attribute__((visibility("default")))
#define BRINK_PRINTF(text, first) __attribute__((format(printf, text, first)))

#endif
