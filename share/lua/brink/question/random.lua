-- Seeded uniform numbers that leave the script's own math.random alone.
---@param seed integer
---@return fun(): number a draw in (0, 1), by Steele, Lea and Flood's SplitMix
return function(seed)
  return function()
    seed = seed + 0x9e3779b97f4a7c15
    local bits = (seed ~ seed >> 30) * 0xbf58476d1ce4e5b9
    bits = (bits ~ bits >> 27) * 0x94d049bb133111eb
    return (((bits ~ bits >> 31) >> 12) + 0.5) / 2 ^ 52
  end
end
