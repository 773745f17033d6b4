/* A Lua function as a model plugin. */
#ifndef BRINK_LUA_FUNCTION_MODEL_H
#define BRINK_LUA_FUNCTION_MODEL_H

#include "lua/binding.h"

/* Pushes a userdata that holds the descriptor, which lasts as long as it does. The table at `index`
 * has `names`, `outputs`, `value` (Q), `point` (the metatable of Q's argument) and, if Q has a
 * gradient, `with_gradient`, which gives the value and the gradient as checked lists. */
const brink_plugin *brink_lua_function_model(lua_State *L, int index);

/* What the definition's `batch` gets, as a light userdata. The buffers are brink_model's. */
typedef struct brink_lua_batch {
  size_t count, inputs, outputs;
  const double *x;
  double *value, *gradient;
} brink_lua_batch;

#endif
