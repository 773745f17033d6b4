/* The further options that a user gives for sbatch, read as sbatch will read them. */
#ifndef BRINK_SLURM_WORDS_H
#define BRINK_SLURM_WORDS_H

#include <brink/plugin.h>

enum { MOST_USER_WORDS = 64, LONGEST_USER_TEXT = 4096 };

typedef struct user_words {
  char text[LONGEST_USER_TEXT];
  const char *word[MOST_USER_WORDS]; /* they point into `text` */
  size_t count;
} user_words;

/* Splits the text, and refuses options that would hide the jobs from brink. */
brink_status words_read(const brink_host *host, const char *text, user_words *words);
/* What follows the last use of the option --`name` or -`letter` (0 if it has none), or NULL. */
const char *words_find(const user_words *words, const char *name, char letter);

#endif
