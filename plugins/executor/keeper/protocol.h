/* What passes over the socket between the local executor and run-keeper: an order with its texts
 * one way, and an ending the other. The job is not on the keeper's command line, so that whoever
 * kills the simulator by its name spares the keeper. */
#ifndef BRINK_KEEPER_PROTOCOL_H
#define BRINK_KEEPER_PROTOCOL_H

#include <stddef.h>

#define KEEPER_NAME "run-keeper"
enum { KEEPER_SOCKET = 3 };

/* The texts, each with its NUL. The cores may be empty, and the program's words come last. */
enum { DIRECTORY_TEXT, OUTPUT_TEXT, ERRORS_TEXT, CORES_TEXT, FIRST_WORD };

typedef struct order {
  double timeout;
  size_t texts, bytes;
} order;

typedef struct ending {
  enum { ENDED, TIMED_OUT, UNSTARTED, NO_FILES, ABANDONED } how;
  int code; /* the wait status if ENDED; errno if UNSTARTED or NO_FILES */
} ending;

#endif
