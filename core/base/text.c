#include "base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"

static bool reserve(brink_text *text, size_t more) {
  if (!text->failed && text->length + more >= text->capacity) {
    size_t capacity = 2 * (text->length + more) + 64;
    char *chars = realloc(text->chars, capacity);
    text->failed = !chars;
    if (chars) {
      text->chars = chars;
      text->capacity = capacity;
    }
  }
  return !text->failed;
}

void brink_text_append(brink_text *text, const char *bytes, size_t count) {
  if (!reserve(text, count))
    return;
  memcpy(text->chars + text->length, bytes, count);
  text->length += count;
  text->chars[text->length] = '\0';
}

void brink_text_add(brink_text *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *piece = NULL;
  int count = vasprintf(&piece, format, arguments);
  va_end(arguments);
  if (count < 0) {
    text->failed = true;
    return;
  }
  brink_text_append(text, piece, (size_t)count);
  free(piece);
}

void brink_text_number(brink_text *text, double value) {
  char digits[32];
  for (int precision = 15; precision <= 17; precision++) {
    snprintf(digits, sizeof digits, "%.*g", precision, value);
    if (strtod(digits, NULL) == value)
      break;
  }
  brink_text_append(text, digits, strlen(digits));
}

char *brink_text_take(brink_text *text) {
  brink_text_append(text, "", 0);
  char *chars = text->chars;
  if (text->failed) {
    free(chars);
    chars = NULL;
  }
  *text = (brink_text){0};
  return chars;
}

enum { LONGEST = 64 };

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

static bool alike(char a, char b) {
  return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, changes and swaps of neighbours, whatever the letter case. */
static size_t edit_distance(const char *a, const char *b) {
  size_t rows = strnlen(a, LONGEST);
  size_t columns = strnlen(b, LONGEST);
  size_t cost[LONGEST + 1][LONGEST + 1];
  for (size_t i = 0; i <= rows; i++) {
    for (size_t j = 0; j <= columns; j++) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                         cost[i - 1][j - 1] + !alike(a[i - 1], b[j - 1]));
      if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) && alike(a[i - 2], b[j - 1]))
        cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  }
  return cost[rows][columns];
}

static int by_name(const void *a, const void *b) {
  return strcmp(*(const char *const *)a, *(const char *const *)b);
}

brink_status brink_unknown_name(const char *what, const char *name, const char *const *names,
                                size_t count) {
  enum { LISTED = 30 };
  const char *nearest = NULL;
  size_t best = 1 + strlen(name) / 3 + (strlen(name) > 2);
  for (size_t i = 0; i < count; i++) {
    size_t distance = edit_distance(name, names[i]);
    if (distance < best || (nearest && distance == best && strcmp(names[i], nearest) < 0)) {
      best = distance;
      nearest = names[i];
    }
  }
  if (nearest)
    return BRINK_FAIL(BRINK_INVALID, "unknown %s '%s'; did you mean '%s'?", what, name, nearest);
  if (count == 0)
    return BRINK_FAIL(BRINK_INVALID, "unknown %s '%s'; there are none", what, name);
  const char *listed[LISTED];
  size_t shown = least(count, LISTED);
  memcpy(listed, names, shown * sizeof *names);
  qsort(listed, shown, sizeof *listed, by_name);
  brink_set_message("unknown %s '%s'; choose from", what, name);
  for (size_t i = 0; i < shown; i++)
    brink_set_message("%s%s %s", brink_message(), i ? "," : "", listed[i]);
  return BRINK_FAIL(BRINK_INVALID, "%s%s", brink_message(), shown < count ? ", ..." : "");
}
