-- check-plugin must find what is wrong with a posterior, and pass a sound one.
local check = require "check"
local surrogates = require "surrogates"

local function check_plugin(original, ...)
  return check.shell(("%s check-plugin %s 100"):format(check.brink, surrogates.build(original, "tried", ...)))
end

check.test("the example, which has no covariance, passes", function()
  local output, status = check_plugin("kriging")
  check.that(status == 0, "%s", output)
  check.contains(output, "serves the default method")
end)

local VARIANCE = "variance[i] = s->variance[output] * fmax(1 - brink_dot(s->runs, near, near), 0);"
local LEFT_OUT = "variance[i] = s->variance[output] / s->precision[first + i];"
local ROOT = " variance[i] = sqrt(variance[i]);"
local TABLE = "static const void *extension(const char *id) {"
local POSTERIOR = "static const brink_posterior posterior = {"

local function with_formula(nodes)
  return {"#include <brink/posterior.h>", "#include <brink/latents.h>"}, {TABLE, ([[
static size_t formula(const brink_part *self, size_t output, const brink_node **nodes) {
  static const brink_node node[] = {%s};
  (void)self, (void)output;
  *nodes = node;
  return sizeof node / sizeof *node;
}
%s static const brink_latents latents = {sizeof latents, predict, .formula = formula};
  if (strcmp(id, BRINK_LATENTS) == 0) return &latents;]]):format(nodes, TABLE)}
end

local function with_unit_covariance()
  return {TABLE, [[
static brink_status covariance(const brink_part *self, size_t output, size_t rows, const double *a,
                               size_t columns, const double *b, double *result) {
  (void)self, (void)output, (void)a, (void)b;
  for (size_t i = 0; i < rows * columns; i++) result[i] = i / columns == i % columns;
  return BRINK_OK;
}]] .. TABLE}, {POSTERIOR, POSTERIOR .. ".covariance = covariance, "}
end

for _, case in ipairs{
  {"a negative variance", "must be at least 0", {VARIANCE, "variance[i] = -1e-3;"}},
  {"a variance that is not written", "gave the variance nan", {VARIANCE, ""}},
  {"an sd given as a variance", "variances of predict", {VARIANCE, VARIANCE .. ROOT}},
  {"an sd given as a left-out variance", "variances of leave_out", {LEFT_OUT, LEFT_OUT .. ROOT}},
  {"a variance off the covariance's diagonal", "covariance's diagonal", with_unit_covariance()},
  {"a score of another boundary", "contradicts its score", {"(&event, mean);", "(&event, mean) + 0.4;"}},
  {"a formula in prefix order", "not in postfix order", with_formula("{BRINK_LEAST, 0}, {BRINK_LATENT, 0}")},
  {"a formula that repeats a latent", "names a latent twice",
    with_formula("{BRINK_LATENT, 0}, {BRINK_LATENT, 0}, {BRINK_LEAST, 0}")},
} do
  check.slow_test(case[1] .. " is found", function()
    local output, status = check_plugin("kriging", table.unpack(case, 3))
    check.contains(output, case[2])
    check.equal(status, 1)
  end)
end

check.done()
