/* core.scan: a sample of posterior/scan.h. It is read under whatever law its query has. */
#include "posterior/scan.h"

#include "lua/binding.h"
#include "study/query.h"

#define SCAN "brink.scan"

typedef struct scan {
  const brink_query *query;
  size_t fits; /* of the study, when the points were drawn */
  event_posterior posterior;
  particles points;
} scan;

static scan *check_scan(lua_State *L) {
  scan *s = luaL_checkudata(L, 1, SCAN);
  luaL_argcheck(L, s->points.count && s->fits == s->query->study->fits, 1,
                "the sample belongs to an earlier fit");
  return s;
}

static int free_scan(lua_State *L) {
  scan *s = luaL_checkudata(L, 1, SCAN);
  particles_clear(&s->points);
  posterior_clear(&s->posterior);
  return 0;
}

/* scan:level(sds, p) */
static int level(lua_State *L) {
  scan *s = check_scan(L);
  double found = 0;
  brink_lua_check(L, scan_level(&s->posterior, &s->points, luaL_checknumber(L, 2),
                                luaL_checknumber(L, 3), &found));
  lua_pushnumber(L, found);
  return 1;
}

/* scan:probability() gives that of the posterior mean. */
static int probability(lua_State *L) {
  scan *s = check_scan(L);
  brink_lua_check(L, posterior_assess(&s->posterior, &s->points, false));
  lua_pushnumber(L, particles_masses(&s->points).inside);
  return 1;
}

/* scan:misjudgement(unknown) gives the three figures of scan_misjudgement. */
static int misjudged(lua_State *L) {
  scan *s = check_scan(L);
  misjudgement found = {0};
  brink_lua_check(L, scan_misjudgement(&s->posterior, &s->points, lua_toboolean(L, 2), &found));
  lua_pushnumber(L, found.inside);
  lua_pushnumber(L, found.wrongly_inside);
  lua_pushnumber(L, found.wrongly_outside);
  return 3;
}

/* scan:resample(count) gives about so many equally likely points of the event as the last
 * `probability` saw it, by systematic resampling: working rows, and standard normal ones. */
static int resample(lua_State *L) {
  const scan *s = check_scan(L);
  const particles *set = &s->points;
  size_t dim = s->posterior.dim;
  double step = particles_masses(set).inside / luaL_checknumber(L, 2), due = 0.5;
  lua_Integer taken = 0;
  lua_newtable(L);
  lua_newtable(L);
  for (size_t i = 0; step > 0 && i < set->count; i++) {
    due += set->depth[i] >= 0 ? set->weight[i] / step : 0;
    while (taken < (lua_Integer)due) {
      brink_lua_push_list(L, dim, set->x + i * dim);
      lua_rawseti(L, -3, ++taken);
      brink_lua_push_list(L, dim, set->z + i * dim);
      lua_rawseti(L, -2, taken);
    }
  }
  return 2;
}

/* core.scan(query, count, whether it is about the event's complement) */
static int new_scan(lua_State *L) {
  static const luaL_Reg methods[] = {{"__gc", free_scan},
                                     {"__close", free_scan},
                                     {"level", level},
                                     {"probability", probability},
                                     {"resample", resample},
                                     {"misjudgement", misjudged},
                                     {NULL, NULL}};
  brink_query *query = brink_lua_query(L, 1);
  size_t count = (size_t)luaL_checkinteger(L, 2);
  bool complement = lua_toboolean(L, 3);
  scan *s = brink_lua_new_object(L, sizeof *s, 1, SCAN, methods);
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, -2, 1);
  brink_lua_check(L, brink_query_posterior(query, &s->posterior));
  s->query = query;
  s->fits = query->study->fits;
  posterior_flip(&s->posterior, complement);
  const brink_host *host = &query->context.host;
  brink_rng rng = host->stream(host, "scan", 0);
  brink_lua_check(L, scan_draw(&s->posterior, count, &rng, &s->points));
  return 1;
}

void brink_lua_open_scan(lua_State *L) {
  lua_pushcfunction(L, new_scan);
  lua_setfield(L, -2, "scan");
}
