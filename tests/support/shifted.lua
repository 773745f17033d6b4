-- `brink run shifted.lua SCRIPT [ARGS]` runs the script under BRINK_SEED_SHIFT.
require "seeds"

local words = {table.unpack(arg, 2)}
words[0] = arg[1]
_G.arg = words
assert(loadfile(words[0], "t"))(table.unpack(words))
