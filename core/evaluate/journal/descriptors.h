/* brink's own descriptors of journals. Closing any descriptor of a file drops all the locks that
 * SQLite holds on it in this process, also those of another thread in the middle of a commit. So a
 * descriptor stays open until no study or reader in the process uses its file. */
#ifndef BRINK_EVALUATE_JOURNAL_DESCRIPTORS_H
#define BRINK_EVALUATE_JOURNAL_DESCRIPTORS_H

/* As open(2). */
int brink_descriptor_open(const char *path, int flags);
/* Gives up the descriptor's own locks at once, even if a forked child has a copy of it. */
void brink_descriptor_close(int file);

#endif
