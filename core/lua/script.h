/* Running Lua for the command line, in a fresh state in which `require "brink"` works. */
#ifndef BRINK_LUA_SCRIPT_H
#define BRINK_LUA_SCRIPT_H

#include <brink/status.h>

/* Runs the script words[0], with the other words as its arguments. Gives BRINK_INVALID if the file
 * cannot be read. */
brink_status brink_run_script(int count, char **words);

/* Calls a function of one of brink's own modules with the words. If it returns a message, gives
 * BRINK_INVALID with that message. */
brink_status brink_run_function(const char *module, const char *function, int count, char **words);

/* Runs the conformance suite on a plugin file, which wins over any other of its name. */
brink_status brink_run_conformance(const char *path);

#endif
