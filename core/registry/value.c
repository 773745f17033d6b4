#include "registry/value.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"

#define SPACES " \t\r\n"

bool brink_read_mark(const char **at, char mark) {
  *at += strspn(*at, SPACES);
  bool found = **at == mark;
  *at += found && mark;
  return found;
}

brink_status brink_read_word(const char **at, char **word) {
  brink_text text = {0};
  if (brink_read_mark(at, '"')) {
    for (; **at && **at != '"'; ++*at) {
      *at += **at == '\\' && (*at)[1];
      brink_text_append(&text, *at, 1);
    }
    if (!brink_read_mark(at, '"')) {
      free(text.chars);
      return BRINK_FAIL(BRINK_INVALID, "a quote is not closed");
    }
  } else {
    size_t length = strcspn(*at, SPACES ",=()[]\"");
    if (length == 0)
      return BRINK_FAIL(BRINK_INVALID, "expected a single name or value at '%.20s'", *at);
    brink_text_append(&text, *at, length);
    *at += length;
  }
  *word = brink_text_take(&text);
  return *word ? BRINK_OK : BRINK_OUT_OF_MEMORY();
}

const char *brink_choice_word(const brink_option *option, size_t index, int *length) {
  const char *word = option->range;
  for (; index > 0; index--) {
    word = strchr(word, '|');
    if (!word)
      return NULL;
    word++;
  }
  *length = (int)strcspn(word, "|");
  return word;
}

static brink_status to_choice(const char *word, const brink_option *option, double *number) {
  int length = 0;
  const char *choice = NULL;
  for (size_t i = 0; (choice = brink_choice_word(option, i, &length)); i++) {
    if (strncmp(word, choice, (size_t)length) == 0 && !word[length]) {
      *number = (double)i;
      return BRINK_OK;
    }
  }
  return BRINK_FAIL(BRINK_INVALID, "it must be one of %s, not '%s'", option->range, word);
}

static brink_status check_range(const char *word, const char *range, double number) {
  char *end = NULL;
  double low = range[0] ? strtod(range + 1, &end) : NAN;
  double high = end && *end == ',' ? strtod(end + 1, &end) : NAN;
  if (!end || isnan(high) || !strchr("[(", range[0]) || !*end || !strchr("])", *end))
    return BRINK_FAIL(BRINK_INVALID, "the plugin's range '%s' is not like [0, 1] or (0, inf)",
                      range);
  if ((range[0] == '[' ? number >= low : number > low) &&
      (*end == ']' ? number <= high : number < high))
    return BRINK_OK;
  return BRINK_FAIL(BRINK_INVALID, "it must lie in %s, and %s does not", range, word);
}

static brink_status to_number(const char *word, const brink_option *option, double *number) {
  char *end = NULL;
  *number = strtod(word, &end);
  if (end == word || *end || isnan(*number))
    return BRINK_FAIL(BRINK_INVALID, "it must be a number, not '%s'", word);
  if (option->type == BRINK_INTEGER && (*number != floor(*number) || fabs(*number) > 0x1p53))
    return BRINK_FAIL(BRINK_INVALID, "it must be a whole number, not %s", word);
  return check_range(word, option->range ? option->range : "(-inf, inf)", *number);
}

brink_status brink_read_scalar(const char **at, const brink_option *option, double *number) {
  static const brink_option flag = {.range = "false|true"};
  char *word = NULL;
  BRINK_TRY(brink_read_word(at, &word));
  brink_status status = option->type == BRINK_FLAG     ? to_choice(word, &flag, number)
                        : option->type == BRINK_CHOICE ? to_choice(word, option, number)
                                                       : to_number(word, option, number);
  free(word);
  return status;
}

brink_status brink_read_scalars(const char **at, const brink_option *option, double **list,
                                size_t *count) {
  size_t capacity = 0;
  *count = 0;
  while (!brink_read_mark(at, ']') && **at) {
    if (*count > 0 && !brink_read_mark(at, ','))
      return BRINK_FAIL(BRINK_INVALID, "expected a comma at '%.20s'", *at);
    if (*count == capacity) {
      capacity = 2 * capacity + 8;
      double *grown = realloc(*list, capacity * sizeof *grown);
      if (!grown)
        return BRINK_OUT_OF_MEMORY();
      *list = grown;
    }
    BRINK_TRY(brink_read_scalar(at, option, *list + *count));
    ++*count;
  }
  return BRINK_OK;
}
