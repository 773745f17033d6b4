"""What worked with the Python package of a release still does."""
import shutil
import sys
from importlib.util import find_spec

from conftest import SEED, SOURCE, output

RELEASE = SOURCE / "tests/frozen/0.5"


def run(script, *arguments):
    return output(sys.executable, "-B", RELEASE / script, *arguments)


def test_the_script_of_0_5_runs():
    libraries = [name for name in ("scipy", "pandas", "matplotlib", "sklearn") if find_spec(name)]
    run("api.py", SEED, *libraries)


def test_the_journal_of_0_5_resumes_with_every_run():
    journal = shutil.copyfile(RELEASE / "python.journal", "python.journal")
    assert run("study.py", journal, 8) == "8 calls, 8 reused\n"
    assert run("study.py", journal, 10) == "10 calls, 8 reused\n"
