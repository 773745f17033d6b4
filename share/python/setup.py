"""Builds the wheel: the Python package, with an installed brink inside it at brink/_native/.

BRINK_BUILD names a configured build tree to use. Without it brink is built afresh, and
CONFIGURE_FLAGS holds options for configure.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NoReturn

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # setuptools before 70.1
    from wheel.bdist_wheel import bdist_wheel

SOURCE = Path(__file__).resolve().parent.parent.parent

# Each program, with the Debian package that has it.
COMPILING = {"make": "make", "pkg-config": "pkg-config"}
GENERATING = {"autoreconf": "autoconf", "automake": "automake", "libtoolize": "libtool"}

# pip hides configure's summary, so a plugin is left out only on request.
EVERY_PLUGIN = ["--with-nlopt", "--with-svm", "--with-glpk", "--with-xgboost"]

# The installed files that only the command, C callers and stock Lua use.
UNUSED = ["bin/brink", "include", "lib/libbrink.*", "lib/*.a", "lib/*.la", "lib/lua",
          "lib/pkgconfig", "lib/python3", "share/bash-completion", "share/brink/template",
          "share/man"]


def stop(cause: str) -> NoReturn:
    sys.exit(f"brink cannot be built: {cause}\nSee share/doc/installing.md.")


def version() -> str:
    script = SOURCE / "configure.ac"
    found = script.exists() and re.search(r"AC_INIT\(\[brink\], \[(.+?)\]", script.read_text())
    if not found:
        stop("share/python needs the rest of brink's source tree around it")
    return found[1]


def require(programs: dict[str, str]) -> None:
    missing = [name for name in programs if not shutil.which(name)]
    if missing:
        packages = " ".join(programs[name] for name in missing)
        stop(f"cannot find {', '.join(missing)} (Debian: {packages})")


def run(command: list[str], folder: Path) -> None:
    done = subprocess.run(command, cwd=folder, text=True, errors="replace",
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    if done.returncode != 0:
        stop(f"{shlex.join(command)} failed:\n" + "\n".join(done.stderr.splitlines()[-30:]))


def configure(folder: Path) -> Path:
    require(COMPILING)
    if not (SOURCE / "configure").exists():
        require(GENERATING)
        run(["autoreconf", "--install"], SOURCE)
    folder.mkdir()
    flags = shlex.split(os.environ.get("CONFIGURE_FLAGS", ""))
    run([str(SOURCE / "configure"), "--disable-dependency-tracking", "--without-criterion",
         *EVERY_PLUGIN, *flags], folder)
    return folder


def install(build: Path, stage: Path) -> Path:
    """Returns the installed prefix, cut down to what Python uses."""
    run(["make", f"-j{len(os.sched_getaffinity(0))}", "install-strip", f"DESTDIR={stage}",
         "prefix=/usr/local", "libdir=/usr/local/lib"], build)
    prefix = stage / "usr/local"
    for path in [path for pattern in UNUSED for path in prefix.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
    # A wheel cannot hold links, so the library goes by its soname alone.
    library = prefix / "lib/libbrink-call.so.0"
    library.resolve().replace(library)
    (prefix / "lib/libbrink-call.so").unlink()
    return prefix


class BuildWithEngine(build_py):
    def run(self) -> None:
        if sys.platform != "linux":
            stop("it needs Linux")
        super().run()
        if self.editable_mode:  # the package then uses the checkout's build tree
            return
        given = os.environ.get("BRINK_BUILD")
        if given and not Path(given, "Makefile").exists():
            stop(f"BRINK_BUILD is {given}, which is no configured build tree")
        build = Path(given) if given else configure(Path(scratch, "engine"))
        shutil.move(install(build, Path(scratch, "stage")), Path(self.build_lib, "brink/_native"))


class NativeDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class PlatformWheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        """The library is called through ctypes, so one wheel serves every Python 3."""
        return "py3", "none", super().get_tag()[2]


with tempfile.TemporaryDirectory() as scratch:
    setup(version=version(), distclass=NativeDistribution,
          cmdclass={"build_py": BuildWithEngine, "bdist_wheel": PlatformWheel},
          options={"build": {"build_base": scratch}, "egg_info": {"egg_base": scratch}})
