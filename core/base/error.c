#include "base/error.h"

#include <stdio.h>
#include <string.h>

static _Thread_local char message[BRINK_MESSAGE_SIZE];

void brink_set_message_list(const char *format, va_list arguments) {
  char draft[BRINK_MESSAGE_SIZE];
  vsnprintf(draft, sizeof draft, format, arguments);
  memcpy(message, draft, strlen(draft) + 1);
}

void brink_set_message(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  brink_set_message_list(format, arguments);
  va_end(arguments);
}

const char *brink_message(void) {
  return message;
}
