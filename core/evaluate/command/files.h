/* Files and whole directories. */
#ifndef BRINK_EVALUATE_COMMAND_FILES_H
#define BRINK_EVALUATE_COMMAND_FILES_H

#include <limits.h>
#include <stddef.h>

#include <brink/status.h>

brink_status brink_join(char path[PATH_MAX], const char *directory, const char *name);
/* Makes the directories above `path`. */
brink_status brink_make_parents(const char *path);
brink_status brink_write_file(const char *path, const char *bytes, size_t count, unsigned mode);
/* Reads the last size - 1 bytes at most, as a string: an empty one if that fails. */
void brink_read_end(const char *path, char *text, size_t size);

/* These two follow symbolic links. Copies keep their permissions, and their owner may write. */
brink_status brink_copy_tree(const char *from, const char *to);
/* Of the contents and the names below `path`, in no matter what order the directory lists them. */
brink_status brink_digest_tree(const char *path, uint64_t *digest);
/* Changes whenever a file below `path` is written, without reading any. */
brink_status brink_stamp_tree(const char *path, uint64_t *stamp);
/* Removes what lies below `path` and matches no pattern. These are a shell's, for a name or for a
 * path from there on. Each is ended by a zero byte, and an empty one ends the list. */
void brink_prune_tree(const char *path, const char *patterns);
/* As far as it can, and never through a symbolic link. */
void brink_remove_tree(const char *path);

#endif
