/* core.files: the file system calls that Lua lacks. */
#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/sha256.h"
#include "evaluate/command/command.h"
#include "evaluate/command/workspace.h"
#include "evaluate/source/digest.h"
#include "lua/binding.h"

/* The start of 2000, which any file system can store. */
enum { BACKDATED = 946684800 };

/* files.facts(path) gives {path = the absolute one, directory, regular, runnable, size, mode,
 * backdated}, or nil. */
static int facts(lua_State *L) {
  const char *path = luaL_checkstring(L, 1);
  char absolute[PATH_MAX];
  struct stat file;
  if (stat(path, &file) != 0 || !realpath(path, absolute))
    return luaL_fileresult(L, 0, path);
  lua_newtable(L);
  brink_lua_set_text(L, "path", absolute);
  brink_lua_set_flag(L, "directory", S_ISDIR(file.st_mode));
  brink_lua_set_flag(L, "regular", S_ISREG(file.st_mode));
  brink_lua_set_flag(L, "runnable", S_ISREG(file.st_mode) && access(path, X_OK) == 0);
  brink_lua_set_count(L, "size", (size_t)file.st_size);
  brink_lua_set_count(L, "mode", file.st_mode);
  brink_lua_set_flag(L, "backdated", file.st_mtime == BACKDATED);
  return 1;
}

/* files.backdate(path) marks a file until it is next written. */
static int backdate(lua_State *L) {
  const char *path = luaL_checkstring(L, 1);
  const struct timespec times[] = {{.tv_nsec = UTIME_OMIT}, {.tv_sec = BACKDATED}};
  return luaL_fileresult(L, utimensat(AT_FDCWD, path, times, 0) == 0, path);
}

/* files.list(directory) gives the names in it, in no order. */
static int list(lua_State *L) {
  struct dirent **entries = NULL;
  int count = scandir(luaL_checkstring(L, 1), &entries, NULL, NULL);
  lua_createtable(L, count > 0 ? count : 0, 0);
  for (int i = 0; i < count; i++) {
    const char *name = entries[i]->d_name;
    if (strcmp(name, ".") != 0 && strcmp(name, "..") != 0) {
      lua_pushstring(L, name);
      lua_rawseti(L, -2, luaL_len(L, -2) + 1);
    }
    free(entries[i]);
  }
  free(entries);
  return 1;
}

/* files.write(path, text, mode) */
static int write_file(lua_State *L) {
  size_t length = 0;
  const char *path = luaL_checkstring(L, 1);
  const char *text = luaL_checklstring(L, 2, &length);
  unsigned mode = (unsigned)luaL_checkinteger(L, 3);
  brink_lua_check(L, brink_make_parents(path));
  brink_lua_check(L, brink_write_file(path, text, length, mode));
  return 0;
}

/* files.copy(from, to) */
static int copy(lua_State *L) {
  const char *from = luaL_checkstring(L, 1);
  const char *to = luaL_checkstring(L, 2);
  brink_lua_check(L, brink_make_parents(to));
  brink_lua_check(L, brink_copy_tree(from, to));
  return 0;
}

static int push_digest(lua_State *L, uint64_t digest) {
  char digits[32];
  snprintf(digits, sizeof digits, "%016" PRIx64, digest);
  lua_pushstring(L, digits);
  return 1;
}

static int digest_path(lua_State *L) {
  uint64_t digest = 0;
  brink_lua_check(L, brink_digest_tree(luaL_checkstring(L, 1), &digest));
  return push_digest(L, digest);
}

static int digest_text(lua_State *L) {
  size_t length = 0;
  const char *text = luaL_checklstring(L, 1, &length);
  return push_digest(L, brink_digest(BRINK_EMPTY_DIGEST, text, length));
}

/* files.sha256(text) */
static int sha256(lua_State *L) {
  size_t length = 0;
  const char *text = luaL_checklstring(L, 1, &length);
  char digits[BRINK_SHA256_DIGITS + 1];
  brink_sha256(text, length, digits);
  lua_pushstring(L, digits);
  return 1;
}

/* files.stamp(path), as brink_stamp_tree; nil if it cannot be read. */
static int stamp(lua_State *L) {
  uint64_t marks = 0;
  return brink_stamp_tree(luaL_checkstring(L, 1), &marks) == BRINK_OK ? push_digest(L, marks) : 0;
}

void brink_lua_open_files(lua_State *L) {
  static const luaL_Reg files[] = {{"facts", facts},   {"backdate", backdate},
                                   {"list", list},     {"write", write_file},
                                   {"copy", copy},     {"digest_path", digest_path},
                                   {"stamp", stamp},   {"digest_text", digest_text},
                                   {"sha256", sha256}, {NULL, NULL}};
  luaL_newlib(L, files);
  brink_lua_set_text(L, "STDOUT", BRINK_STDOUT_FILE);
  brink_lua_set_text(L, "STDERR", BRINK_STDERR_FILE);
  brink_lua_set_text(L, "SNAPSHOT", BRINK_SNAPSHOT);
  lua_setfield(L, -2, "files");
}
