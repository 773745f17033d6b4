/* Replacing a file in one step. */
#ifndef BRINK_BASE_REPLACE_H
#define BRINK_BASE_REPLACE_H

#include <stddef.h>

#include <brink/status.h>

/* Writes all of the bytes, or fails and leaves the file as it was. */
brink_status brink_replace_file(const char *path, const char *bytes, size_t count);

#endif
