/* Growing strings, and hints for misspelt names. */
#ifndef BRINK_BASE_TEXT_H
#define BRINK_BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#include <brink/status.h>

/* Start it zeroed, and free `chars`. Once memory runs out it stays `failed`, so check only last. */
typedef struct brink_text {
  char *chars;
  size_t length, capacity;
  bool failed;
} brink_text;

void brink_text_add(brink_text *text, const char *format, ...) BRINK_PRINTF(2, 3);
void brink_text_append(brink_text *text, const char *bytes, size_t count);
/* The fewest digits that read back as the same double. */
void brink_text_number(brink_text *text, double value);
/* Hands over the string, which the caller frees; NULL if memory ran out. */
char *brink_text_take(brink_text *text);

/* Fails with BRINK_INVALID: "unknown <what> '<name>'", then the nearest of `names` or all. */
brink_status brink_unknown_name(const char *what, const char *name, const char *const *names,
                                size_t count);

#endif
