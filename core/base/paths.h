/* Where brink's own files are: installed, or in the build tree that holds this code. */
#ifndef BRINK_BASE_PATHS_H
#define BRINK_BASE_PATHS_H

const char *brink_plugin_directory(void);
const char *brink_share_directory(void);
const char *brink_pkgconfig_directory(void);

#endif
