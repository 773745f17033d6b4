-- What worked with release 0.4.0 still does.
local brink = require "brink"
local check = require "check"
local planes = require "planes"
local releases = require "releases"

local release, folder, run = releases.open("0.4"), check.directory(), releases.run

check.slow_test("a posterior, a merit and presets built against 0.4.0 answer a question", function()
  check.equal(release:load_plugins(2), {"frozen_04", "frozen_04", "frozen_04"})
  -- The classifier fits a plane to log Q, and so is exact.
  local problem = planes.normal(2, function(x) return math.exp(0.6 * x[1] + 0.8 * x[2]) end)
    :with{event = brink.at_least(math.exp(2))}
  check.over_seeds(1, 0.05, function(seed)
    local r = planes.estimate(problem, "frozen_learner", {budget = 40, seed = seed})
    check.that(r.converged and r.low <= planes.tail[2] and planes.tail[2] <= r.high, "%s", r)
    check.equal({r.details.frozen_kappa, r.history[1].calls}, {3, 8})
    local mean, sd = r.surrogate:posterior{{1, 2}}
    check.near(mean[1], 2.2, 1e-4)
    check.near(r.surrogate:unwarp(mean)[1], math.exp(2.2), 1e-3)
    local errors, error_sd = r.surrogate:leave_one_out()
    check.that(sd[1] > 0 and #errors == r.calls and math.abs(errors[1]) < error_sd[1])
    local form = r.surrogate:fitted_form()
    check.equal({form.warp, form.terms}, {"log", 3})
    check.near(form.slopes[2], 0.8, 1e-4)
  end)
  local counted = planes.estimate(problem, {"frozen_count", population = 3000}, {budget = 8, tolerance = 0})
  check.equal(counted.details.samples, 3000)
  check.equal(planes.estimate(problem, {"auto", criterion = {"frozen_04", kappa = 1, candidates = 64}},
    {budget = 14}).details.frozen_kappa, 1)
end)

check.test("a classifier built against 0.4.0 may hand its own copy of the event to gp", function()
  local source = check.write(folder .. "/copier.c", [[
    #include <string.h>
    #include <brink/classifier.h>
    typedef struct state { brink_part *inner; brink_event event; char after[64]; } state;
    static brink_status fit(brink_part *self, const brink_data *data) {
      state *s = self->state;
      if (!s->inner)
        BRINK_TRY(self->host->make(self->host, "classifier", "gp", &s->inner));
      s->event = *data->event;
      memset(s->after, 1, sizeof s->after);
      brink_data own = *data;
      own.event = &s->event;
      return brink_fit(s->inner, &own);
    }
    static brink_status score(const brink_part *self, size_t count, const double *x, double *to) {
      return brink_score(((state *)self->state)->inner, count, x, to);
    }
    static void destroy(brink_part *self) {
      self->host->release(self->host, ((state *)self->state)->inner);
    }
    static const brink_classifier methods = {sizeof methods, fit, score};
    const brink_plugin brink_entry = {BRINK_PLUGIN_HEAD, .kind = "classifier", .name = "copier",
      .summary = "A test", .state_size = sizeof(state), .destroy = destroy, .methods = &methods};
  ]])
  run("cc -shared -fPIC -I%s -o %s/copier.so %s", release:quoted("include"), folder, source)
  local r = planes.estimate(planes.normal(2, function(x) return 1 - x[1] end),
    {sampler = "sobol", classifier = brink.load(folder .. "/copier.so")}, {budget = 20})
  check.near(r.p, planes.tail[1], 0.01)
end)

check.slow_test("the script of 0.4.0, which asks every question, runs", function()
  release:run_api()
end)

-- A later release may look for the quantile at other points, so its path need not replay.
check.slow_test("the estimate and the quantile in the journal of 0.4.0 keep and reuse every run", function()
  local journal = release:copy("study.journal")
  local function ask(question)
    local said = release:resume("study.lua", journal, question)
    local new, reused, known = said:match("(%d+) new, (%d+) reused, (%d+) in the data")
    return tonumber(new), tonumber(reused), tonumber(known)
  end
  local before = run("%s export %s", check.brink, journal)
  check.equal({ask("all")}, {0, 26, 26})
  local new, reused = ask("estimate")
  check.that(new == 0 and reused >= 14, "%d runs are new and %d reused", new, reused)
  local added, _, known = ask("quantile")
  check.equal(known, 26 + added)
  check.equal(run("%s export %s", check.brink, journal):sub(1, #before), before)
end)

check.test("a journal of 0.4.0 whose model held brink's own code resumes, with one warning", function()
  local journal = release:copy("holder.journal")
  local command = ("%s run %s %s "):format(check.brink, release:quoted("holder.lua"), journal)
  check.that(run(command .. 1):find("^20 calls, 20 reused\n[^\n]*cannot tell"))
  check.equal(run(command .. 1), "20 calls, 20 reused\n")
  check.that(check.shell(command .. 2):find("different model"))
end)

check.test("the surrogates of an `outside` event and of an optimum of 0.4.0 score as they did", function()
  local outside = release:surrogate("outside.txt")
  check.equal(outside:predict{{-3.5, 0}, {0, 0}, {3, 0}}, {1, -1, 1})
  for side = 1, 2 do check.near(outside:unwarp(outside:posterior({{1, 0}}, side), side)[1], 1, 0.01) end
  check.equal(release:surrogate("optimum.txt"):predict{{1.2, 4, 7}, {2, 5, 4}}, {1, -1})
end)

check.done()
