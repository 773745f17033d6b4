-- Random fields: their correlations, the terms that they leave out, their basis, and their journals.
local brink = require "brink"
local check = require "check"
local core = require "brink.core"

local STANDARD = {"normal", mean = 0, sd = 1}
local KERNELS = {
  gaussian = function(r) return math.exp(-r ^ 2) end,
  exponential = function(r) return math.exp(-r) end,
  matern32 = function(r) return (1 + math.sqrt(3) * r) / math.exp(math.sqrt(3) * r) end,
  matern52 = function(r) return (1 + math.sqrt(5) * r + 5 * r ^ 2 / 3) / math.exp(math.sqrt(5) * r) end,
}

local function list(n, f)
  local made = {}
  for k = 1, n do made[k] = f(k) end
  return made
end

local function field(name, options)
  local all = {name, points = {0, 1, 2, 3}, length = 2, marginal = STANDARD}
  for key, value in pairs(options or {}) do all[key] = value end
  return brink.field(all)
end

local function grid(side, dim)
  return list(side ^ dim, function(i)
    return list(dim, function(k) return (i - 1) // side ^ (k - 1) % side end)
  end)
end

local function sum_problem(inputs, more)
  local all = {inputs = inputs, model = function(x) return x.c[1] + x.d[1] end, event = brink.at_least(3)}
  for key, value in pairs(more or {}) do all[key] = value end
  return brink.problem(all)
end

-- The values of standard normal fields are linear in the working coordinates, so this is exact.
local function covariance(problem, a, b)
  local dim = #problem.names
  local axes = list(dim, function(k) return list(dim, function(j) return j == k and 1 or 0 end) end)
  local of_a, of_b = {}, {}
  for k, point in ipairs(problem._handle:to_physical(axes)) do
    local x = {}
    for j, name in ipairs(problem.names) do x[name] = point[j] end
    of_a[k], of_b[k] = a:values(x), b:values(x)
  end
  return function(i, j)
    local sum = 0
    for k = 1, dim do sum = sum + of_a[k][i] * of_b[k][j] end
    return sum
  end
end

local function run(script, ...)
  return check.shell(("%s run %s %s"):format(check.brink, check.quote(script), table.concat({...}, " ")))
end

check.test("fields have their kernel within and its multiple across, at random points", function()
  for seed = 1, 24 do
    math.randomseed(seed)
    local kernel = ({"gaussian", "exponential", "matern32", "matern52"})[seed % 4 + 1]
    local dim, length, with = seed % 3 + 1, 0.2 + 2 * math.random(), 1.9 * math.random() - 0.95
    local points = seed > 18 and grid(3, dim)
      or list(math.random(2, 20), function() return list(dim, function() return math.random() end) end)
    local c = field("c", {points = points, length = length, kernel = kernel, with = {d = with}})
    local d = field("d", {points = points, length = length, kernel = kernel})
    local matrix = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
    local problem = sum_problem({c, brink.gumbel{"S", mean = 1, sd = 1}, d},
      ({{}, {correlation = matrix}, {rank_correlation = matrix}})[math.random(3)])
    problem = seed % 5 == 0 and problem:with{event = brink.at_least(2)} or problem
    for _, pair in ipairs{{c, c, 1}, {d, d, 1}, {c, d, with}} do
      local found = covariance(problem, pair[1], pair[2])
      for i, a in ipairs(points) do
        for j, b in ipairs(points) do
          local square = 0
          for k = 1, dim do square = square + (a[k] - b[k]) ^ 2 end
          check.near(found(i, j), pair[3] * KERNELS[kernel](math.sqrt(square) / length), 2e-4)
        end
      end
    end
  end
end)

check.test("two correlated fields give the exact P", check.random(0.05, function()
  local problem = sum_problem{field("c", {with = {d = 0.8}}), field("d")}
  local r, exact = brink.estimate(problem, {quiet = true}), core.normal_below(-3 / math.sqrt(3.6))
  check.that(r.low <= exact and exact <= r.high, "%s", tostring(r))
  local path = check.directory() .. "/saved"
  r.surrogate:save(path)
  check.equal(brink.load_surrogate(path).problem.correlation, problem.correlation)
  check.equal(problem:with{inputs = {field("c"), field("d")}}.correlation, nil)
end))

check.slow_test("the correlation holds for a quantile and an optimum", check.random(0.1, function()
  local inputs, exact = {field("c", {with = {d = -0.8}}), field("d")}, 3.0902 * math.sqrt(0.4)
  check.near(brink.quantile(sum_problem(inputs), {p = 1e-3, quiet = true}).value, exact, 0.03)
  local sized = sum_problem(inputs, {design = {brink.range{"a", min = -2, max = 6}},
    model = function(x) return x.c[1] + x.d[1] - x.a end, event = brink.at_least(0)})
  local best = brink.optimise(sized, {cost = function(d) return d.a end, alpha = 1e-3, quiet = true})
  check.near(best.design.a, exact, 0.06)
  check.contains(tostring(best), "too small to matter")
end))

check.test("correlations that cannot be had are refused with their cause", function()
  local function refused(cause, inputs, more)
    check.raises(function() sum_problem(inputs, more) end, cause)
  end
  local c = field("c", {with = {d = 0.8}})
  refused("with = {", {field("c"), field("d")}, {correlation = {{1, 0.8}, {0.8, 1}}})
  refused("zeros for the field 'd'", {brink.normal{"c", mean = 0, sd = 1}, field("d")},
    {rank_correlation = {{1, 0.8}, {0.8, 1}}})
  refused("no field among the inputs", {c, brink.normal{"d", mean = 0, sd = 1}})
  refused("the same points", {c, field("d", {length = 2.1})})
  refused("two correlations", {c, field("d", {with = {c = 0.7}})})
  refused("cannot all hold", {c, field("d"), field("e", {with = {c = 0.8, d = -0.8}})})
  check.raises(function() field("c", {with = {d = 1}}) end, "strictly between")
  check.raises(function() field("c", {with = {"d"}}) end, "by name")
end)

local function average_problem(options)
  options.points = list(50, function(i) return i / 5 end)
  options.marginal = {"lognormal", mean = 30, cov = 0.2}
  return brink.problem{inputs = {field("E", options)}, event = brink.at_most(21), model = function(x)
    local sum = 0
    for i = 1, 50 do sum = sum + x.E[i] / 50 end
    return sum
  end}
end

check.slow_test("the interval holds the P of the whole field's average", check.random(0.05, function()
  -- By importance sampling of all 50 terms, to 0.4%.
  local r, exact = brink.estimate(average_problem{}, {quiet = true}), 7.96e-4
  check.that(r.low <= exact and exact <= r.high, "%s", tostring(r))
  check.equal({r.covers, r.warnings}, {"total", {}})
  check.contains(tostring(r), "too small to matter")
end))

check.test("a result says that the terms left out may matter", function()
  local problem = average_problem{variance = 0.95}
  local r = brink.estimate(problem, {budget = 20, quiet = true})
  check.equal({#problem.names, r.covers}, {5, "truncated"})
  check.contains(table.concat(r.warnings), "left out of E may matter")
  check.contains(tostring(r), "all error but")
  check.contains(check.read(r:report(check.directory() .. "/r.html")[1]), "left out of E may matter")
  check.contains(tostring(brink.quantile(problem, {p = 0.01, budget = 20, quiet = true})), "may matter")
end)

check.test("by default steps keep their variance, and a rough field stops at 100 terms", function()
  local smooth = field("c", {points = list(200, function(i) return i / 20 end)})
  local found = covariance(sum_problem{smooth}, smooth, smooth)
  for i = 1, 199 do check.near((1 - found(i, i + 1)) / (1 - KERNELS.gaussian(0.025)), 1, 2e-4) end
  local rough = field("c", {points = list(200, function(i) return i / 20 end), kernel = "exponential"})
  check.equal(#rough.terms, 100)
  check.contains(tostring(rough), "may matter")
end)

-- Makes a field as another LAPACK might: from a permuted matrix with other last digits.
local function elsewhere(options)
  local eigen = core.eigen
  function core.eigen(matrix)
    local size = #matrix
    local order = list(size, function(i) return i end)
    for i = size, 2, -1 do
      local j = math.random(i)
      order[i], order[j] = order[j], order[i]
    end
    local values, vectors = eigen(list(size, function(i)
      return list(size, function(j) return matrix[order[i]][order[j]] * (1 + 4e-16 * math.random()) end)
    end))
    return values, list(size, function(k)
      local vector, sign = {}, math.random(0, 1) * 2 - 1
      for i = 1, size do vector[order[i]] = sign * vectors[k][i] end
      return vector
    end)
  end
  local made = field("E", options)
  core.eigen = eigen
  return made
end

check.test("the basis and the journal's name for it do not depend on LAPACK's choices", function()
  math.randomseed(1)
  local ring = list(12, function(i) return {math.cos(i * math.pi / 6), math.sin(i * math.pi / 6)} end)
  for _, points in ipairs{grid(9, 1), grid(6, 2), grid(3, 3), ring} do
    for _, options in ipairs{{}, {kernel = "exponential"}, {length = 0.01}, {length = 30},
      {variance = 0.8}} do
      options.points = points
      local here, there, x = field("E", options), elsewhere(options), {}
      check.equal({#there.terms, there._identity}, {#here.terms, here._identity})
      for _, term in ipairs(here.terms) do x[term.name] = 4 * math.random() - 2 end
      local wanted = here:values(x)
      for i, value in ipairs(there:values(x)) do check.near(value, wanted[i], 1e-6) end
    end
  end
end)

check.test("only terms cuts between equal eigenvalues, and it warns", function()
  local first = field("E", {points = grid(4, 2), terms = 1}).variance
  check.equal(#field("E", {points = grid(4, 2), variance = first + 0.001}).terms, 3)
  local script = check.write(check.directory() .. "/cut.lua", [[
    print(#require("brink").field{"E", points = {{0, 0}, {0, 1}, {1, 0}, {1, 1}}, length = 2,
      marginal = {"normal", mean = 0, sd = 1}, terms = tonumber(arg[1])}.terms)]])
  check.contains(run(script, 2), "take 1 or 3\n2\n")
  check.equal((run(script, 3)), "3\n")
end)

check.test("a journal refuses the same options with other values", function()
  local options = {method = "monte_carlo", budget = 10, journal = check.directory() .. "/j", quiet = true}
  local function reused(c)
    return brink.estimate(sum_problem({c}, {model = function(x) return x.E[1] end}), options).reused
  end
  reused(field("E", {points = grid(3, 2)}))
  check.equal(reused(elsewhere{points = grid(3, 2)}), 10)
  local expansion = require "brink.problem.inputs.karhunen_loeve"
  local expand = expansion.expand
  function expansion.expand(...)
    local made = expand(...)
    for _, row in ipairs(made.loadings) do row[2], row[3] = row[3], row[2] end
    return made
  end
  local swapped = field("E", {points = grid(3, 2)})
  expansion.expand = expand
  check.raises(function() reused(swapped) end, "different model")
end)

check.test("an older journal is reused if its basis was certain, and else stays whole", function()
  local folder, directory = check.source .. "/tests/share/fields/", check.directory()
  local function resume(case)
    local path = check.write(directory .. "/" .. case, check.read(folder .. case .. ".journal"))
    return run(folder .. "study.lua", case, check.quote(path))
  end
  check.equal((resume("line")), "20 reused\n")
  check.contains(resume("square"), "different model")
  local exported = check.shell(("%s export %s"):format(check.brink, check.quote(directory .. "/square")))
  check.equal(select(2, exported:gsub("\n", "")), 21)
end)

check.done()
