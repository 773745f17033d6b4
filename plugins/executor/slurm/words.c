#include "executor/slurm/words.h"

#include <stdio.h>
#include <string.h>

/* Splits at spaces outside quotes, in place. Gives the number of words, or more than `room`. */
static size_t split(char *text, const char **word, size_t room) {
  size_t count = 0;
  for (char *out = text; *(text += strspn(text, " \t\n")) && count <= room; *out++ = '\0') {
    if (count++ < room)
      word[count - 1] = out;
    for (char quote = 0; *text && (quote || !strchr(" \t\n", *text)); text++)
      if (quote ? *text == quote : strchr("'\"", *text) != NULL)
        quote = quote ? '\0' : *text;
      else
        *out++ = *text;
    text += *text != '\0';
  }
  return count;
}

/* Gives the rest of the word if it names the option. sbatch takes any start of a long name, and a
 * letter after others that have no value, as in -HMother. */
static const char *after_option(const char *word, const char *name, char letter) {
  if (word[0] != '-')
    return NULL;
  if (word[1] == '-') {
    size_t length = strcspn(word + 2, "=");
    return length && strncmp(word + 2, name, length) == 0 ? word + 2 + length : NULL;
  }
  for (const char *at = word + 1; *at; at++) {
    if (*at == letter)
      return at + 1;
    if (!strchr("hHOQsvVW", *at))
      break;
  }
  return NULL;
}

const char *words_find(const user_words *words, const char *name, char letter) {
  for (size_t i = words->count; i-- > 0;) {
    const char *rest = after_option(words->word[i], name, letter);
    if (rest)
      return *rest || i + 1 == words->count ? rest + (*rest == '=') : words->word[i + 1];
  }
  return NULL;
}

brink_status words_read(const brink_host *host, const char *text, user_words *words) {
  static const struct {
    const char *name;
    char letter;
  } taken[] = {{"array", 'a'}, {"job-name", 'J'}, {"wait", 'W'},
               {"wrap", 0},    {"clusters", 'M'}, {"test-only", 0}};
  bool whole = snprintf(words->text, sizeof words->text, "%s", text) < LONGEST_USER_TEXT;
  size_t count = split(words->text, words->word, MOST_USER_WORDS);
  if (!whole || count > MOST_USER_WORDS || (count && words->word[0][0] != '-'))
    return host->fail(host, BRINK_INVALID,
                      "slurm: `options` takes up to %d words for sbatch, such as \"--gres=gpu:1\"",
                      MOST_USER_WORDS);
  words->count = count;
  for (size_t k = 0; k < sizeof taken / sizeof *taken; k++)
    if (words_find(words, taken[k].name, taken[k].letter))
      return host->fail(
          host, BRINK_INVALID,
          "slurm: `options` cannot hold --%s in any spelling, since brink follows its "
          "jobs by that%s",
          taken[k].name, taken[k].letter == 'M' ? "; use the option clusters" : "");
  return BRINK_OK;
}
