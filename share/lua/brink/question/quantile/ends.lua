-- Tests the ends of a quantile's interval.
--
-- They were read off the tail of one smooth process, which is far too steep where P hardly moves with
-- the bound, as across a jump of Q. So an end stands only if the study at that bound, with all its
-- doubts, says that P is on the other side of p. Otherwise the end moves out. No test runs Q.
local ends = {}

-- The first test lies this many times as far out as the end, so that sampling noise does not fail it.
local ALLOWANCE = 1.3
-- Each further test lies this many times as far out as the last.
local WIDENING, MOST_TESTS = 2, 12

-- Gives the end that stands, and adds the tests that failed to `open`.
local function test_end(studies, p, value, proposed, open)
  local distance = ALLOWANCE * (proposed - value)
  if distance == 0 or math.abs(distance) == math.huge then return proposed end
  for test = 1, MOST_TESTS do
    local outcome = studies:estimate(value + distance, 0)
    local rarer = studies.sign * distance > 0
    if rarer and outcome.high < p or not rarer and outcome.low > p then
      return test == 1 and proposed or value + distance
    end
    open[#open + 1] = {bound = value + distance, outcome = outcome}
    distance = WIDENING * distance
  end
  return distance * math.huge
end

-- The most that an outcome's P may be off p, in logs.
local function misfit(outcome, p)
  return math.max(math.log(outcome.high / p), math.log(p / outcome.low))
end

---@param studies brink.Bounds
---@param p number
---@param at {bound: number, outcome: table} the quantile, and the study there
---@param low number
---@param high number
---@return number value the bound, of those tested, whose P is most surely near p
---@return number low
---@return number high either end may be infinite
function ends.test(studies, p, at, low, high)
  local open = {}
  low, high = test_end(studies, p, at.bound, low, open), test_end(studies, p, at.bound, high, open)
  for _, test in ipairs(open) do
    if misfit(test.outcome, p) < misfit(at.outcome, p) then at = test end
  end
  return at.bound, low, high
end

return ends
