/* Calling the methods of a part that is written in Lua. */
#ifndef BRINK_LUA_PARTS_H
#define BRINK_LUA_PARTS_H

#include <brink/merit.h>

#include "base/error.h"
#include "lua/binding.h"

enum { MAX_OPTIONS = 16 };

/* What a classifier with a posterior keeps of its last fit. */
typedef struct lua_fit {
  size_t runs;
  brink_event event;
  double *numbers; /* for each output its noise's variance, and then the event's bounds */
} lua_fit;

typedef struct lua_state {
  brink_learning learning;
  double option[MAX_OPTIONS];
  int instance; /* a reference, or 0 before the first call */
  int pairs;    /* a reference to the last edited set, or 0 */
  lua_fit fit;
} lua_state;

/* One call of a method. `body` runs protected, with the method and its instance on the stack. */
typedef struct call call;
struct call {
  const brink_part *self;
  const char *method;
  void (*body)(lua_State *L, call *);
  const void *in;
  const double *x;
  size_t count;
  double *numbers;
  void *out;
};

brink_status brink_lua_run_method(call *job);

/* A classifier's own `fit` and `score`. */
brink_status brink_lua_fit(brink_part *self, const brink_data *data);
brink_status brink_lua_score(const brink_part *self, size_t count, const double *x, double *scores);

#endif
