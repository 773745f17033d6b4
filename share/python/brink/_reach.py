"""A digest of all that a Python function reaches, and what it cannot see into.

Installed libraries count by their names alone. Addresses and hash seeds do not count.
"""
from __future__ import annotations

import copyreg
import functools
import hashlib
import importlib.util
import io
import os
import random
import sys
import sysconfig
import threading
import types
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _bytecode

MAX_OBJECTS, MAX_DEPTH = 200_000, 100

# Each completes "the model ...". The engine knows READS, which is no fault in a command's reader.
READS, RUNS = "opens files", "runs other programs"
LOADS, COMPILED = "loads code by a name that it works out", "calls compiled code"
_DOUBTFUL_NAMES = {name: doubt for doubt, names in {
    READS: "open load loadtxt genfromtxt fromfile loadmat read_text read_bytes read_csv read_table "
           "read_excel read_json read_parquet read_pickle read_hdf",
    RUNS: "subprocess system popen Popen execv spawnv posix_spawn",
    LOADS: "eval exec globals __import__ import_module run_path",
    COMPILED: "ctypes cffi CDLL"}.items() for name in names.split()}
# These count only as a library's functions, since an engineer's own names are often the same.
_COMMON_NAMES = {"load", "system"}

_PLAIN = (type(None), type(...), bool, float, complex, str, bytes)
# Their state is no part of a model, and differs from one process to the next.
_STATELESS = (type(threading.Lock()), type(threading.RLock()), threading.local, threading.Thread,
              type(os.environ), random.Random, np.random.Generator, np.random.RandomState,
              types.GetSetDescriptorType, types.MemberDescriptorType)
# What Python itself writes into a class.
_BOOKKEEPING = {"__module__", "__doc__", "__dict__", "__weakref__", "__slotnames__", "_abc_impl",
                "__firstlineno__", "__annotations__", "__annotate_func__", "__dataclass_fields__",
                "__dataclass_params__", "__orig_bases__", "__parameters__"}
_STANDARD = os.path.join(os.path.realpath(sysconfig.get_path("stdlib")), "")


@functools.cache
def _is_installed(path: str) -> bool:
    path = os.path.realpath(path)
    return (path.startswith(_STANDARD)
            or not {"site-packages", "dist-packages"}.isdisjoint(path.split(os.sep)))


def _is_library(name: object) -> bool:
    """Whether the module of this name is installed, and not the user's own. It imports nothing."""
    top = name.partition(".")[0] if isinstance(name, str) else "__main__"
    if top in ("brink", "__main__", "__mp_main__"):
        return top == "brink"
    try:
        spec = importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return False
    if spec is None or spec.origin in ("built-in", "frozen"):
        return spec is not None
    paths = [spec.origin] if spec.origin else list(spec.submodule_search_locations or ())
    return bool(paths) and all(map(_is_installed, paths))


def _hash(*parts: bytes) -> bytes:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(len(part).to_bytes(8, "little"))
        digest.update(part)
    return digest.digest()


def _sorted(namespace: Mapping[str, Any], keep: Any) -> dict[str, Any]:
    return {name: namespace[name] for name in sorted(filter(keep, namespace))}


class _Walk:
    def __init__(self) -> None:
        self.doubts: list[str] = []
        self._seen: dict[int, tuple[object, bytes]] = {}  # holds each, so that no id comes twice
        self._depth = 0

    def digest(self, value: Any) -> bytes:
        kind = type(value)
        if kind is int:
            return hex(value).encode()
        if kind in _PLAIN:
            return ascii(value).encode()
        if id(value) in self._seen:
            return self._seen[id(value)][1]
        if len(self._seen) > MAX_OBJECTS or self._depth > MAX_DEPTH:
            self.doubts.append("reaches more values than brink follows")
            return b""
        self._seen[id(value)] = value, b"cycle %d" % self._depth
        self._depth += 1
        try:
            found = _hash(*map(self.digest, self._parts(value)))
        except Exception:
            self.doubts.append(f"holds a {kind.__name__}, which brink cannot see into")
            state = vars(value) if hasattr(value, "__dict__") else {}
            found = _hash(self.digest(kind), self.digest(dict(state)))
        finally:
            self._depth -= 1
        self._seen[id(value)] = value, found
        return found

    def _parts(self, value: Any) -> Iterable[Any]:
        kind = type(value)
        if kind in (tuple, list):
            return kind.__name__, *value
        if kind in (dict, types.MappingProxyType):
            return "dict", *value, *value.values()
        if isinstance(value, (set, frozenset)):
            return kind, *sorted(map(self.digest, value))
        if kind is np.ndarray:
            cells = value.tolist() if value.dtype.hasobject else _hash(value.tobytes())
            return "array", str(value.dtype), value.shape, cells
        if isinstance(value, types.FunctionType):
            return self._function(value)
        if isinstance(value, types.MethodType):
            return "method", value.__func__, value.__self__
        if isinstance(value, types.BuiltinFunctionType):
            return self._builtin(value)
        if isinstance(value, types.ModuleType):
            return self._module(value)
        if isinstance(value, type):
            return self._class(value)
        return self._object(value)

    def _suspect(self, *names: object) -> None:
        self.doubts += [_DOUBTFUL_NAMES[name] for name in map(str, names)
                        if name in _DOUBTFUL_NAMES]

    def _builtin(self, function: types.BuiltinFunctionType) -> Iterable[Any]:
        owner = function.__self__
        self._suspect(function.__name__)
        if function.__module__ and not _is_library(function.__module__):
            self.doubts.append(COMPILED)
        return function.__name__, owner.__name__ if isinstance(owner, types.ModuleType) else owner

    def _function(self, function: types.FunctionType) -> Iterable[Any]:
        cells = []
        for cell in function.__closure__ or ():
            try:
                cells.append([cell.cell_contents])
            except ValueError:  # it has no value yet
                cells.append([])
        home = function.__globals__.get("__name__")
        if not _is_library(home):
            return (self._code(_bytecode.read(function.__code__), function.__globals__), cells,
                    function.__defaults__, function.__kwdefaults__, vars(function))
        self._suspect(function.__name__, home)
        # A library's decorator or factory may hold the user's functions and numbers.
        is_own = _is_library(function.__module__) and "<locals>" not in function.__qualname__
        return home, function.__qualname__, None if is_own else cells

    def _code(self, code: _bytecode.Code, scope: dict[str, Any]) -> list[Any]:
        self._suspect(*sorted(code.names - _COMMON_NAMES))
        for name, member in code.members:
            if isinstance(scope.get(name), types.ModuleType) and _is_library(scope[name].__name__):
                self._suspect(member)
        named = {name: scope[name] for name in code.globals if name in scope}
        parts: list[Any] = [code.steps, named]
        # These are loaded now, so that the digest is the same before and after the first run.
        for name, names, level in code.imports:
            if level or not _is_library(name):
                try:
                    __import__(name, scope, None, names, level)
                    full = importlib.util.resolve_name("." * level + name, scope.get("__package__"))
                    parts.append(sys.modules[full if names else full.partition(".")[0]])
                except Exception:
                    self.doubts.append(f"imports {name}, which cannot be loaded here")
        if not code.names.isdisjoint(("environ", "getenv")):
            parts.append([os.environ.get(text) for text in sorted(code.strings) if text.isascii()])
        if "argv" in code.names:
            parts.append(sys.argv[1:])
        return parts

    def _module(self, module: types.ModuleType) -> Iterable[Any]:
        if _is_library(module.__name__):
            self._suspect(module.__name__)
            return "library", module.__name__
        if str(vars(module).get("__file__")).endswith(".so"):
            self.doubts.append(COMPILED)
        return "module", _sorted(vars(module), lambda name: not name.startswith("__"))

    def _class(self, kind: type) -> Iterable[Any]:
        if _is_library(kind.__module__):
            self._suspect(kind.__name__, kind.__module__)
            return kind.__module__, kind.__qualname__
        return kind.__bases__, _sorted(vars(kind), lambda name: name not in _BOOKKEEPING)

    def _object(self, value: Any) -> Iterable[Any]:
        kind = type(value)
        if isinstance(value, _STATELESS) or value is sys.stdout or value is sys.stderr:
            return ["stateless"]
        if isinstance(value, io.IOBase) and not isinstance(value, (io.StringIO, io.BytesIO)):
            self.doubts.append(READS)
            return ["file"]
        if isinstance(value, property):
            return value.fget, value.fset
        if isinstance(value, (staticmethod, classmethod)):
            return kind, value.__func__
        if isinstance(value, functools.cached_property):
            return kind, value.func
        if kind.__module__.startswith("numba.") and hasattr(value, "py_func"):
            return [value.py_func]
        # What a pickle would hold is what makes an object the one that it is.
        reducer = copyreg.dispatch_table.get(kind)
        made = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(made, str):
            return kind, made, getattr(value, "__wrapped__", None)
        return kind, *made[:3], *(list(items or ()) for items in made[3:5])


def fingerprint(function: Any) -> str:
    """The digest, and on a second line what it may miss, as brink_callback's hook gives them."""
    walk = _Walk()
    digest = walk.digest(function).hex()
    return "\n".join([digest, *sorted(walk.doubts, key=lambda doubt: doubt == READS)[:1]])
