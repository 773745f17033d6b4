-- A small test harness that prints TAP. End each test file with check.done().
local seeds = require "seeds"

local check = {}

local count, failures = 0, 0
local scratch = {}

function check.test(name, body)
  count = count + 1
  local ok, problem = xpcall(body, debug.traceback)
  print(("%s %d - %s"):format(ok and "ok" or "not ok", count, name))
  if not ok then
    failures = failures + 1
    print((("# " .. tostring(problem)):gsub("\n", "\n# ")))
  end
  io.stdout:flush()
end

function check.skip(name, reason)
  count = count + 1
  print(("ok %d - %s # SKIP %s"):format(count, name, reason))
end

-- For a test that takes about half a second or more, mostly in code that quicker tests run too. The
-- sanitizers make numerical code six times as slow, so their run leaves these out.
function check.slow_test(name, body)
  if os.getenv("BRINK_QUICK_TESTS") then return check.skip(name, "it is slow") end
  check.test(name, body)
end

local function fail(format, ...)
  error(format:format(...), 3)
end

function check.that(condition, format, ...)
  if not condition then fail(format or "the condition is false", ...) end
end

local function difference(got, wanted, path)
  if type(got) ~= "table" or type(wanted) ~= "table" then
    return got ~= wanted and ("%s: got %s, wanted %s"):format(path, got, wanted) or nil
  end
  for _, side in ipairs{got, wanted} do
    for key in pairs(side) do
      local found = difference(got[key], wanted[key], ("%s[%s]"):format(path, key))
      if found then return found end
    end
  end
end

-- Compares tables by content.
function check.equal(got, wanted)
  local found = difference(got, wanted, "value")
  if found then fail("%s", found) end
end

function check.near(got, wanted, tolerance)
  local close = math.abs(got - wanted) <= tolerance
  if not close then fail("got %.17g, wanted %.17g within %g", got, wanted, tolerance) end
end

function check.contains(text, part)
  if not text:find(part, 1, true) then fail("%q is not in %q", part, text) end
end

-- The body must raise a message that holds each further argument. Returns the message.
function check.raises(body, ...)
  local ok, message = pcall(body)
  if ok then fail("no error was raised") end
  for _, part in ipairs{...} do
    if not message:find(part, 1, true) then fail("%q is not in %q", part, message) end
  end
  return message
end

local FALSE_ALARM = 1e-4

-- The most failures that may come before so many passes, if each trial fails with the chance `rate`:
-- the negative binomial law leaves under FALSE_ALARM beyond it.
function check.failures_allowed(passes, rate)
  local allowed, term = 0, (1 - rate) ^ passes
  local beyond = 1 - term
  while beyond >= FALSE_ALARM do
    allowed = allowed + 1
    term = term * rate * (passes + allowed - 1) / allowed
    beyond = beyond - term
  end
  return allowed
end

-- The test of a random method. It calls trial(1), trial(2), ... until `passes` of them have raised no
-- error. `rate` is the most that a sound method fails at, which sets how many failures it bears.
function check.over_seeds(passes, rate, trial)
  local allowed, problems, seed = check.failures_allowed(passes, rate), {}, 0
  while seed - #problems < passes do
    seed = seed + 1
    local ok, problem = pcall(trial, seed)
    problems[#problems + 1] = not ok and ("seed %d: %s"):format(seed, problem) or nil
    if #problems > allowed then
      fail("%d of %d seeds failed\n%s", #problems, seed, table.concat(problems, "\n"))
    end
  end
end

-- The body of a test of a random method, for check.test: it passes once `body` has. Each further try
-- shifts the seeds of all its studies, so what must be drawn anew is made inside it.
function check.random(rate, body)
  return function()
    check.over_seeds(1, rate, function(try) seeds.with_shift(seeds.shift + 1000003 * (try - 1), body) end)
  end
end

function check.quote(word)
  return "'" .. word:gsub("'", [['\'']]) .. "'"
end

-- Gives what a shell command prints on both streams, and its exit status.
function check.shell(command)
  local pipe = assert(io.popen("(" .. command .. ") 2>&1"))
  local output = pipe:read("a")
  return output, select(3, pipe:close())
end

-- A fresh directory, which check.done removes.
function check.directory()
  scratch[#scratch + 1] = check.shell("mktemp -d"):match("[^\n]+")
  return scratch[#scratch]
end

function check.write(path, text)
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(text))
  return path
end

function check.read(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read("a")
end

check.source = os.getenv("BRINK_SOURCE")
check.build = os.getenv("BRINK_BUILD")
check.brink = check.quote(check.build .. "/brink")

-- The shell words that run a script, whose studies then have the shift that is in force here.
function check.run()
  if seeds.shift == 0 then return check.brink .. " run" end
  return ("env BRINK_SEED_SHIFT=%d %s run %s"):format(seeds.shift, check.brink,
    check.quote(check.source .. "/tests/support/shifted.lua"))
end

function check.done()
  for _, directory in ipairs(scratch) do os.execute("rm -rf " .. check.quote(directory)) end
  print("1.." .. count)
  if failures > 0 then error(failures .. " failed", 0) end
end

return check
