/* Opening one shared object. */
#ifndef BRINK_REGISTRY_LIBRARY_H
#define BRINK_REGISTRY_LIBRARY_H

#include <brink/plugin.h>

/* Gives the file's unchecked descriptor, or the real reason why there is none. The file stays
 * loaded for good: the libraries that plugins use may have started threads. */
brink_status brink_open_library(const char *path, const brink_plugin **plugin);

#endif
