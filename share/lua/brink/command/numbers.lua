-- Numbers as solvers print them. Whatever could be read in two ways is refused, never guessed.
local numbers = {}

local LONGEST_WORD, BLOCK = 1 << 16, 1 << 17
local SEPARATORS = "%s%z=:;()%[%]{}<>|\"'"

local function shown(word)
  return ("'%s%s'"):format(word:sub(1, 40):gsub("[^ -~]", "?"), #word > 40 and "..." or "")
end

-- Reads one number at `at`, and gives it, where it ends, and whether it had a decimal point.
local function scan(word, at)
  local mantissa, stop = word:match("^([+-]?%d*%.?%d*)()", at)
  if not mantissa:find("%d") then return nil end
  local pointed = mantissa:find(".", 1, true)
  local exponent, after = word:match("^[EeDdQq]([+-]?%d+)()", stop)
  if not exponent and pointed then -- Fortran drops the letter from an exponent of three digits
    exponent, after = word:match("^([+-]%d%d%d)()%f[^%d.]", stop)
  end
  return tonumber(mantissa .. "e" .. (exponent or 0)) or math.huge, after or stop, pointed
end

local function marks_failure(word)
  local bare = word:lower():match("^[+-]?(%a+)[.!]?$")
  return bare == "nan" or bare == "nanq" or bare == "nans" or bare == "qnan" or bare == "snan"
    or bare == "inf" or bare == "infinity" or word:find("**", 1, true) and not word:find("%a")
    or word:find("^[+-]?1%.#")
end

-- Adds the numbers of a word without commas to `found`, and for a fault its description. Returns
-- false if the word is plain text. Fixed-width columns may touch: 1.5E+00-2.5E+00.
local function read_field(word, found)
  word = word:gsub("\u{2212}", "-"):gsub("^\u{2013}", "-")
  if marks_failure(word) then
    found[#found + 1] = shown(word) .. " where a number should be"
    return true
  end
  local values, at, whole = {}, 1, true
  repeat
    local value, stop, pointed = scan(word, at)
    if not value then break end
    values[#values + 1], at, whole = value, stop, whole and pointed
  until not word:find("^[+-]", at)
  if #values == 0 then return false end
  if not word:find("^%.?$", at) or #values > 1 and not whole then
    found[#found + 1] = shown(word) .. ", which is not a plain number"
    return true
  end
  for _, value in ipairs(values) do
    found[#found + 1] = value - value == 0 and value or shown(word) .. ", which overflows"
  end
  return true
end

local function has_ambiguous_comma(word)
  local rest = word:match("^[+-]?%d[%d.]*,(%d.*)$")
  if not rest then return false end
  local head = word:match("^[+-]?([^,]*)")
  local grouped = head:find("^%d%d?%d?$") and rest:find("^%d%d%d%f[%D]")
  local decimal = not rest:find("[.,]%d")
    and (not head:find(".", 1, true) or head:find("^[1-9]%d?%d?%.%d%d%d%f[%D]"))
  return grouped or decimal
end

-- Returns false if the word has plain text, which it adds to `texts` if that is given.
local function read_word(word, found, texts)
  if #word > LONGEST_WORD then
    found[#found + 1] = ("a word of more than %d bytes"):format(LONGEST_WORD)
    return true
  end
  if has_ambiguous_comma(word) then
    found[#found + 1] = shown(word) .. ", whose comma may be a decimal one or part two numbers"
    return true
  end
  local numeric = true
  for field in word:gmatch("[^,]+") do
    if not read_field(field, found) then
      numeric = false
      if texts then texts[#texts + 1] = field end
    end
  end
  return numeric
end

-- A terminal's colours are no part of a word. A no-break space parts words, unless it may group digits.
local function words(text)
  if text:find("\27", 1, true) then text = text:gsub("\27%[[%d;]*[mK]", "") end
  if text:find("\u{A0}", 1, true) then
    text = text:gsub("(%d)\u{A0}%f[%d]", "%1_"):gsub("\u{A0}", " ")
  end
  return text:gsub("([nN][aA][nN])%(%w*%)", "%1"):gmatch("[^" .. SEPARATORS .. "]+")
end

local function finite(found)
  for _, value in ipairs(found) do
    if type(value) == "string" then return nil, value end
  end
  return found
end

---Reads text that holds numbers and nothing else.
---@param text string
---@return number[]? values
---@return string? fault what the text has instead
function numbers.all(text)
  local found = {}
  for word in words(text) do
    if not read_word(word, found) then return nil, shown(word) .. " where a number should be" end
    if type(found[#found]) == "string" then break end
  end
  if #found == 0 then return nil, "nothing where a number should be" end
  return finite(found)
end

---What a spreadsheet or a script writes for no value. Among other text these are plain words.
---@param word string
---@return boolean
function numbers.is_gap(word)
  word = word:lower()
  return word == "n/a" or word == "na" or word == "null" or word == "none" or word == "#n/a"
    or word:find("^#[%w/]+[!?]$") ~= nil
end

---Reads a row of a table. A line with plain text in it gives neither values nor a fault.
---@param line string
---@return number[]? values
---@return string? fault
function numbers.row(line)
  local found, gap = {}, nil
  for word in words(line) do
    local texts = {}
    read_word(word, found, texts)
    for _, text in ipairs(texts) do
      if not numbers.is_gap(text) then return nil end
      gap = gap or text
    end
  end
  if found[1] and gap then return nil, shown(gap) .. " where a number should be" end
  if found[1] then return finite(found) end
end

---How many of a line's words are numbers, and how many are text.
---@param line string
---@return integer numbers
---@return integer texts
function numbers.count(line)
  local found, texts = {}, {}
  for word in words(line) do read_word(word, found, texts) end
  return #found, #texts
end

---The last numbers among other text. It reads from the end, so a long log costs little.
---@param text string
---@param count integer
---@return number[]? values
---@return string? fault what the text has instead
function numbers.last(text, count)
  local last, stop = {}, #text
  while #last < count and stop > 0 do
    local block = text:sub(math.max(1, stop - BLOCK + 1), stop)
    if #block < stop then -- leaves the first word, which may be cut, to the next block
      block = block:sub(block:find("%s.") or 1)
    end
    stop = stop - #block
    local found = {}
    local lower = block:lower()
    if lower:find("[%d*]") or lower:find("nan", 1, true) or lower:find("inf", 1, true) then
      for word in words(block) do read_word(word, found) end
    end
    last = table.move(last, 1, #last, #found + 1, found)
  end
  if #last == 0 then return nil, "no number" end
  if #last < count then return nil, ("%d of the %d numbers needed"):format(#last, count) end
  return finite(table.move(last, #last - count + 1, #last, 1, {}))
end

return numbers
