"""SVM prediction beside scikit-learn's: 10^6 points, 6 inputs, about 150 support vectors.

Usage: svm.py [POINTS]. Both sides run on one thread, and the times are CPU seconds.
"""
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy
from sklearn.svm import SVC  # type: ignore

INPUTS, RUNS, COST, GAMMA = 6, 500, 10, 1

SCRIPT = """
local brink = require "brink"
local function rows(path, width)
  local bytes, list = assert(io.open(path, "rb")):read("a"), {}
  for at = 1, #bytes, 8 * width do
    list[#list + 1] = {string.unpack(("d"):rep(width), bytes, at)}
    table.remove(list[#list])
  end
  return list
end
local width, inputs = tonumber(arg[2]), {}
for k = 1, width do inputs[k] = brink.uniform{"x" .. k, min = 0, max = 1} end
local data = {x = rows(arg[1] .. "/runs", width + 1), label = {}}
for i, row in ipairs(data.x) do data.label[i] = table.remove(row) end
local points = rows(arg[1] .. "/points", width)
local svm = brink.fit({"svm", C = tonumber(arg[3]), gamma = tonumber(arg[4])}, data,
  {problem = brink.problem{inputs = inputs, event = brink.at_least(0)}})
collectgarbage()
local started = os.clock()
local labels = svm:predict(points)
print(os.clock() - started, table.concat(labels, " "))
"""


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 10**6
    random = numpy.random.default_rng(1)
    runs, points = random.random((RUNS, INPUTS)), random.random((count, INPUTS))
    labels = numpy.where(((runs - 0.5) ** 2).sum(axis=1) > 0.5, 1.0, -1.0)
    peer = SVC(C=COST, gamma=GAMMA).fit(runs, labels)
    started = time.process_time()
    theirs = peer.predict(points)
    peer_seconds = time.process_time() - started

    with tempfile.TemporaryDirectory() as directory:
        numpy.column_stack([runs, labels]).tofile(Path(directory, "runs"))
        points.tofile(Path(directory, "points"))
        Path(directory, "predict.lua").write_text(SCRIPT)
        words = subprocess.check_output(
            [os.environ.get("BRINK", "build/brink"), "run", f"{directory}/predict.lua", directory,
             str(INPUTS), str(COST), str(GAMMA)],
            env={**os.environ, "BRINK_THREADS": "1"}).split()
    seconds, ours = float(words[0]), numpy.array(words[1:], dtype=float)
    print("| support vectors | brink | scikit-learn | ratio | labels that agree |")
    print("|---|---|---|---|---|")
    print(f"| {len(peer.support_)} | {seconds:.2f} s | {peer_seconds:.2f} s "
          f"| {peer_seconds / seconds:.1f} | {(ours == theirs).mean():.3%} |")


if __name__ == "__main__":
    main()
