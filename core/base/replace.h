/* Writing that leaves nothing half done. */
#ifndef BRINK_BASE_REPLACE_H
#define BRINK_BASE_REPLACE_H

#include <stdbool.h>
#include <stddef.h>

#include <brink/status.h>

/* Goes on after short writes and signals. If it fails, errno tells why. */
bool brink_write_all(int file, const char *bytes, size_t count);
/* Writes all of the bytes, or fails and leaves the file as it was. */
brink_status brink_replace_file(const char *path, const char *bytes, size_t count);

#endif
