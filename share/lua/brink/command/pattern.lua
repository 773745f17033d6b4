-- Numbers found by a Lua pattern. A solver's columns shift with its numbers, and a pattern that
-- then misses or cuts a number must not pass for a result.
local numbers = require "brink.command.numbers"

local pattern = {}

-- A SPICE suffix that is no unit of its own.
local MULTIPLIERS = {k = true, meg = true, Meg = true, MEG = true, u = true, n = true, p = true}

-- The pattern's items, or nil if it is malformed: Lua finds a fault only on reaching it.
local function split(text)
  local items, depth, at = {}, 0, 1
  while at <= #text do
    local first, char = at, text:sub(at, at)
    if text:find("^%%b", at) then
      at = at + 3
    elseif text:find("^%%f[^[]", at) or text:find("^%(%)", at) then
      return nil
    elseif char == "%" then
      at = at + 1
    elseif char == "[" then
      at = text:match("^%[%^?()", at)
      repeat at = at + (text:sub(at, at) == "%" and 2 or 1)
      until at > #text or text:sub(at, at) == "]"
    else
      depth = depth + (char == "(" and 1 or char == ")" and -1 or 0)
    end
    if at > #text or depth < 0 then return nil end
    if not char:find("[()]") and text:find("^[*+?-]", at + 1) then at = at + 1 end
    items[#items + 1], at = text:sub(first, at), at + 1
  end
  return depth == 0 and items or nil
end

-- Spaces before a capture stand for any number of them: a sign or a long number takes their place.
local function loosen(items)
  for i, item in ipairs(items) do
    if item == "(" and items[i - 1] == " " then
      local first = i - 1
      while items[first - 1] == " " do first = first - 1 end
      for k = first, i - 1 do items[k] = "" end
      local before = items[first - 1] or ")"
      items[first] = before:find("^[=:]$") and "[ \t]*" or before:find("^%a$") and "%f[^%w_][ \t]*"
        or "[ \t]+"
    end
  end
end

---@class brink.Pattern
---@field text string as it was given
---@field plain string as it is matched
---@field search string? the same with the position before each capture, if Lua has room for those
---@field by_line boolean
---@field open {left: boolean, right: boolean}[] whether each capture may have cut a number there
---@field label string? the pattern up to its first capture, if that names something
---@field bare boolean nothing follows its one capture

---@param text string
---@return brink.Pattern? nil if it is malformed
function pattern.new(text)
  local items = split(text)
  if not items then return nil end
  if not ("\0" .. table.concat(items, "\0")):find("\0(\0", 1, true) then
    table.insert(items, items[1] == "^" and 2 or 1, "(")
    table.insert(items, #items + (items[#items] == "$" and 0 or 1), ")")
  end
  loosen(items)
  local made, depth, count = {text = text, open = {}}, 0, 0
  local pieces, renumbered = {}, {}
  for i, item in ipairs(items) do
    local reference = tonumber(item:match("^%%([1-9])$") or "")
    pieces[i] = reference and "%" .. (renumbered[reference] or 0) or item
    if item == "(" then
      made.label = made.label or table.concat(items, "", 1, i - 1)
      depth, count, pieces[i] = depth + 1, count + 1, "()("
      renumbered[count] = 2 * count
      made.open[count] = {left = (items[i - 1] or ".*"):find("^%.[*+-]$") ~= nil}
    elseif item == ")" then
      local follower = items[i + 1] or ""
      made.open[count].right = depth == 1 and items[i - 1]:find(".[*+?-]$") ~= nil
        and (follower == "" or follower:find("^%.[*-]$") ~= nil)
      made.bare, depth = count == 1 and follower == "", depth - 1
    end
  end
  made.by_line = items[1] == "^" or items[#items] == "$"
  made.search = count <= 16 and table.concat(pieces) or nil
  made.plain = table.concat(items)
  made.label = made.label:gsub("%%.", ""):find("%a") and made.label or nil
  return made
end

-- Widens a capture to the whole of the number that it lies in.
local function whole_number(text, first, capture, open, warn)
  local after = first + #capture
  local before = open.left and capture:find("^[%d.]")
    and text:sub(math.max(1, first - 40), first - 1):match("%f[%w.+-]([-+]?[%d.]*)$") or ""
  if not open.right or not capture:find("%d%.?[EeDdQq]?$") then return before .. capture end
  local more = text:match("^%.?%d+", after) or ""
  more = more .. (text:match("^[EeDdQq][-+]?%d+", after + #more)
    or capture:find("%a$") and text:match("^[-+]%d+", after)
    or capture:find("%.%d*$") and text:match("^[-+]%d%d%d%f[^%d.]", after + #more) or "")
  local suffix = text:match("^%a+", after + #more) or not capture:find("%.") and text:match("^,%d+", after)
  if MULTIPLIERS[suffix] then return before .. capture .. more .. suffix end
  if suffix then
    warn(("the pattern reads a number from text like '1%s', and leaves '%s' out; if that is right, "
      .. "put it in the pattern"):format(suffix:gsub("%d+", "5"), (suffix:gsub("%d+", "5"))))
  end
  return before .. capture .. more
end

-- Calls visit(subject, offset, captures with their positions) for each match. Anchors hold at each line.
local function each_match(made, text, visit)
  local search = made.search or made.plain
  local function scan(subject, offset)
    local at = 1
    repeat
      local found = {subject:find(search, at)}
      if found[1] then visit(subject, offset + found[2], found) end
      at = found[1] and math.max(found[2] + 1, at + 1)
    until made.by_line or not at or at > #subject
  end
  if not made.by_line then return scan(text, 0) end
  for first, line in text:gmatch("()([^\n]+)") do scan(line, first - 1) end
end

-- A line that starts as the pattern does, comes after its last match, and goes on like a result.
local function later_result(made, text, from)
  for line in text:sub(from + 1):gmatch("[^\n]+") do
    local after = select(2, line:find(made.label))
    local word = after and line:match("^%s*([^%s,;]+)", after + 1)
    local values, fault = numbers.row(word or "")
    if values or fault or numbers.is_gap(word or "") then
      return line:match("^%s*(.-)%s*$"):sub(1, 80), fault
    end
  end
end

---The captures of the last matches, the last one first.
---@param made brink.Pattern
---@param text string
---@param most integer
---@param warn fun(text: string)
---@return string[][]? matches
---@return string? fault
function pattern.last_matches(made, text, most, warn)
  local latest, total, stop = {}, 0, 0
  each_match(made, text, function(subject, last, found)
    total, stop = total + 1, last
    latest[total], latest[total - most] = {subject, found}, nil
  end)
  if total == 0 then return nil, ("nothing matches '%s'"):format(made.text) end
  local line, broken = nil, nil
  if made.label then line, broken = later_result(made, text, stop) end
  local complaint = line and ("the line '%s' comes after the last match of '%s', and does not match it")
    :format(line, made.text)
  if line and (broken or made.bare) then return nil, complaint end
  if line then
    warn(("lines that start like '%s' follow its last match, and do not match it"):format(made.text))
  end
  local matches = {}
  for i = total, math.max(1, total - most + 1), -1 do
    local subject, found = table.unpack(latest[i])
    local captures = {}
    for k, open in ipairs(made.open) do
      captures[k] = made.search and whole_number(subject, found[2 * k + 1], found[2 * k + 2], open, warn)
        or found[k + 2]
    end
    matches[#matches + 1] = captures
  end
  return matches
end

return pattern
