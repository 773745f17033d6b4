-- The promise that what worked with a release works with every later one. The stored journal and
-- surrogate have their tests beside the journal's and the surrogates' own.
local brink = require "brink"
local check = require "check"
local planes = require "planes"
local records = require "brink.surrogate.records"
local seeds = require "seeds"

local frozen = check.source .. "/tests/frozen/0.1"
local second = check.source .. "/tests/frozen/0.2"
local third = check.source .. "/tests/frozen/0.3"
local fourth = check.source .. "/tests/frozen/0.4"
local folder = check.directory()

local function run(command, ...)
  local output, status = check.shell(command:format(...))
  check.that(status == 0, "%s", output)
  return output
end

local function load_surrogate(path)
  return seeds.with_shift(0, brink.load_surrogate, path)
end

local function headers(root)
  return run("cd %s && find brink -name '*.h' | sort", check.quote(root))
end

-- A program that prints the offset and size of each member, and each constant, of the old headers.
local function layout_program(release)
  local lines, body = {"#include <stdio.h>"}, {}
  for header in headers(release .. "/include"):gmatch("[^\n]+") do
    lines[#lines + 1] = ("#include <%s>"):format(header)
    local text = check.read(release .. "/include/" .. header):gsub("/%*.-%*/", "")
    for name, members in text:gmatch("struct (brink_[%w_]+) (%b{})") do
      for declaration in members:gsub("BRINK_PRINTF%b()", ""):gsub("%b[]", ""):gmatch("[^;{}]+;") do
        local pointer = declaration:match("%(%*([%w_]+)%)")
        for member in (pointer and pointer .. ";" or declaration):gmatch("([%a_][%w_]*)[%d%[%]]*[,;]") do
          body[#body + 1] = ('printf("%s.%s %%zu %%zu\\n", offsetof(%s, %s), sizeof ((%s *)0)->%s);')
            :format(name, member, name, member, name, member)
        end
      end
    end
    for constants in text:gmatch("enum (%b{})") do
      for constant in constants:gmatch("BRINK_[%u_]+") do
        body[#body + 1] = ('printf("%s %%d\\n", %s);'):format(constant, constant)
      end
    end
  end
  check.that(#body > 150, "only %d members were found", #body)
  return ("%s\nint main(void) {\n%s\n}\n"):format(table.concat(lines, "\n"), table.concat(body, "\n"))
end

check.slow_test("every member and constant of the released headers is where it was", function()
  for _, release in ipairs{frozen, second, fourth} do
    local program = check.write(folder .. "/layout.c", layout_program(release))
    local function layout(include)
      return run("cc -I%s -o %s/layout %s && %s/layout", check.quote(include), folder, program, folder)
    end
    check.equal(layout(check.source .. "/core/include"), layout(release .. "/include"))
  end
end)

check.slow_test("plugins built against the released headers load and give the same answers", function()
  for kind = 0, 6 do
    run("cc -shared -fPIC -DKIND=%d -I%s -o %s/%d.so %s -lm", kind,
      check.quote(frozen .. "/include"), folder, kind, check.quote(frozen .. "/plugin.c"))
    check.equal(brink.load(("%s/%d.so"):format(folder, kind)), "frozen")
  end
  local corner = brink.problem{
    inputs = {brink.uniform{"a", min = 0, max = 1}, brink.uniform{"b", min = 0, max = 1}},
    model = brink.model("frozen"), event = brink.at_most(0),
  }
  local function estimate(method, budget)
    local r = brink.estimate(corner, {method = method, budget = budget, quiet = true})
    check.near(r.p, 1 / 8, 0.03)
    return r
  end
  local recorded = seeds.with_shift(0, estimate, {sampler = "frozen", classifier = "frozen"}, 400)
  check.equal(recorded.details.frozen_draw, 0.6260406328084319)
  check.random(0.1, function()
    estimate({sampler = "darts", classifier = {"ppsvmg", edited_set = "frozen"}}, 100)
    estimate({classifier = "gp", criterion = "frozen"}, 20)
    check.equal(estimate({estimator = "frozen"}, 5000).warnings[1], "frozen margin -0.5")
  end)()
  local echoed = brink.sample("sobol", corner:with{model = brink.command{run = {"false", "{{a}}"}}},
    3, {executor = "frozen", journal = folder .. "/a.journal"})
  check.equal(echoed.value, {echoed.x[1][1], echoed.x[2][1], echoed.x[3][1]})
end)

check.slow_test("the released script, which uses the whole Lua API, runs", function()
  for _, release in ipairs{frozen, second} do
    check.random(0.1, function()
      run("cd %s && %s %s", check.directory(), check.run(), check.quote(release .. "/api.lua"))
    end)()
  end
end)

check.slow_test("a posterior, a merit and presets built against 0.4.0 answer a question", function()
  for kind = 0, 2 do
    run("cc -shared -fPIC -DKIND=%d -I%s -o %s/fourth-%d.so %s -lm", kind,
      check.quote(fourth .. "/include"), folder, kind, check.quote(fourth .. "/plugin.c"))
    check.equal(brink.load(("%s/fourth-%d.so"):format(folder, kind)), "frozen_04")
  end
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
  run("cc -shared -fPIC -I%s -o %s/copier.so %s", check.quote(fourth .. "/include"), folder, source)
  local r = planes.estimate(planes.normal(2, function(x) return 1 - x[1] end),
    {sampler = "sobol", classifier = brink.load(folder .. "/copier.so")}, {budget = 20})
  check.near(r.p, planes.tail[1], 0.01)
end)

check.slow_test("the script of 0.4.0, which asks every question, runs", function()
  run("cd %s && %s %s", check.directory(), check.run(), check.quote(fourth .. "/api.lua"))
end)

check.test("the journal and the surrogate of 0.2.0 open whole", function()
  local journal = check.write(folder .. "/second.journal", check.read(second .. "/study.journal"))
  check.equal(run("%s run %s %s", check.brink, check.quote(second .. "/study.lua"), journal),
    "16 calls, 16 reused, 16 in the data\n")
  local loaded = load_surrogate(second .. "/surrogate.txt")
  check.equal(loaded.problem.copula, {{"frank", "r", "S", tau = 0.2}})
  check.near(loaded:score{{9, 58, 6}}[1], 4, 0.5)
end)

check.test("the journal and the surrogate of 0.3.0 open whole", function()
  local journal = check.write(folder .. "/third.journal", check.read(third .. "/study.journal"))
  check.equal(run("%s run %s %s", check.brink, check.quote(third .. "/study.lua"), journal),
    "10 calls, 10 reused, 10 in the data\n")
  check.near(load_surrogate(third .. "/surrogate.txt"):score{{9, 10}}[1], 1, 0.01)
end)

-- A later release may look for the quantile at other points, so its path need not replay.
check.slow_test("the estimate and the quantile in the journal of 0.4.0 keep and reuse every run", function()
  local journal = check.write(folder .. "/fourth.journal", check.read(fourth .. "/study.journal"))
  local function ask(question)
    local said = run("%s run %s %s %s", check.brink, check.quote(fourth .. "/study.lua"), journal, question)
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
  local journal = check.write(folder .. "/holder.journal", check.read(fourth .. "/holder.journal"))
  local command = ("%s run %s %s "):format(check.brink, check.quote(fourth .. "/holder.lua"), journal)
  check.that(run(command .. 1):find("^20 calls, 20 reused\n[^\n]*cannot tell"))
  check.equal(run(command .. 1), "20 calls, 20 reused\n")
  check.that(check.shell(command .. 2):find("different model"))
end)

check.test("the surrogates of an `outside` event and of an optimum of 0.4.0 score as they did", function()
  local function open(name)
    local loaded = load_surrogate(fourth .. name)
    for _, probe in ipairs(records.decode(check.read(fourth .. name)).probe) do
      check.near(loaded:score{{table.unpack(probe, 2)}}[1], probe[1], 1e-5)
    end
    return loaded
  end
  local outside = open("/outside.txt")
  check.equal(outside:predict{{-3.5, 0}, {0, 0}, {3, 0}}, {1, -1, 1})
  for side = 1, 2 do check.near(outside:unwarp(outside:posterior({{1, 0}}, side), side)[1], 1, 0.01) end
  check.equal(open("/optimum.txt"):predict{{1.2, 4, 7}, {2, 5, 4}}, {1, -1})
end)

check.slow_test("an inversion that a release finished costs no new run", function()
  local journal = check.write(folder .. "/inversion.journal",
    check.read(frozen .. "/inversion/study.journal"))
  local function resume(budget)
    return run("%s run %s %s %d", check.brink, check.quote(frozen .. "/inversion/study.lua"), journal, budget)
  end
  check.equal(resume(24), "24 calls, 24 reused, 24 in the data\n")
  check.equal(resume(26), "26 calls, 24 reused, 26 in the data\n")
end)

check.done()
