std = "lua54"
max_line_length = 110
read_globals = {math = {fields = {"cosh", "sinh", "tanh"}}}
exclude_files = {"build*/**"}
