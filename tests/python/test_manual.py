"""Runs the Python examples of the README and the manual."""
import re
import sys
from pathlib import Path

import pytest

from conftest import BUILD, SOURCE, output


def examples(page, language="python"):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)


def run(script):
    for package in set(re.findall(r"^(?:from|import) (\w+)", script, re.M)) - {"brink"}:
        pytest.importorskip(package)
    Path("example.py").write_text(script)
    return output(sys.executable, "example.py")


PAGES = [page for page in sorted(SOURCE.glob("share/doc/**/*.md")) if examples(page)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page):
    """Those of one page share their names, but one that tests __name__ is a script of its own."""
    run("\n".join(code for code in examples(page) if "__main__" not in code))
    for code in examples(page):
        if "__main__" in code:
            run(code)


def test_the_readme_prints_the_same_in_both_languages():
    readme = SOURCE / "README.md"
    Path("example.lua").write_text(examples(readme, "lua")[0])
    assert run("\n".join(examples(readme))) == output(BUILD / "brink", "run", "example.lua")
