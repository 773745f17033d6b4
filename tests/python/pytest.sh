#!/bin/bash
# Runs each file of Python tests with pytest, and prints TAP.
set -u
tests=$(cd "$(dirname "$0")" && pwd)
python=${BRINK_PYTHON:-/usr/bin/python3}

if [[ ${BRINK_CFLAGS:-} == *-fsanitize=* ]]; then
  echo "1..0 # SKIP Python is not built with the sanitizers; tests/core/door covers the library"
  exit
elif ! "$python" -c 'import pytest, numpy' 2>/dev/null; then
  echo "1..0 # SKIP $python lacks pytest or NumPy"
  exit
fi

count=0
for file in "$tests"/test_*.py; do
  count=$((count + 1))
  verdict=ok
  output=$("$python" -B -m pytest -q -rs -p no:cacheprovider "$file" 2>&1) || verdict="not ok"
  echo "$verdict $count - ${file##*/}"
  echo "# ${output//$'\n'/$'\n'# }"
done
echo "1..$count"
