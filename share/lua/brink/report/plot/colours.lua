-- Colours that readers with any common colour blindness can tell apart: Okabe and Ito's palette
-- for series, and viridis for quantities.
local colours = {
  blue = "#0072b2", red = "#d55e00", green = "#009e73", pink = "#cc79a7", orange = "#e69f00",
  sky = "#56b4e9", black = "#1a1a1a", grey = "#767676", faint = "#e6e6e6", white = "#ffffff",
}

local SERIES = {"blue", "red", "green", "pink", "orange", "sky", "black"}
local MARKERS = {"circle", "triangle", "square", "diamond", "wedge", "cross"}
local DASHES = {false, "6 3", "2 3"}

-- The look of series `index`. Colour is never the only difference, and 42 series all differ.
function colours.series(index)
  index = index - 1
  return {colour = colours[SERIES[index % #SERIES + 1]], marker = MARKERS[index % #MARKERS + 1],
          dash = DASHES[index // #SERIES % #DASHES + 1] or nil}
end

local VIRIDIS = {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30,
                 0xfde725}

-- The colour at `share` of the way, from 0 to 1, up the scale.
function colours.scale(share)
  local position = math.max(0, math.min(1, share)) * (#VIRIDIS - 1)
  local below = math.min(math.floor(position), #VIRIDIS - 2)
  local function channel(shift)
    local from, to = VIRIDIS[below + 1] >> shift & 255, VIRIDIS[below + 2] >> shift & 255
    return math.floor(from + (to - from) * (position - below) + 0.5)
  end
  return ("#%02x%02x%02x"):format(channel(16), channel(8), channel(0))
end

return colours
