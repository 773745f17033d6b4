"""Finds libbrink-call, and declares what brink/call.h does."""
from __future__ import annotations

import ctypes as c
import os
import sys

FILE = "libbrink-call.so.0"

OK, FAILED, NO_MEMORY, INTERRUPTED = 0, 2, 3, 5
NIL, BOOLEAN, INTEGER, NUMBER, TEXT, ARRAY, TABLE, CALLBACK, HANDLE = range(9)
WHOLE, POINT = 1, 2
MOST_RESULTS = 8


class Value(c.Structure):
    """brink_any"""


Value._fields_ = [
    ("type", c.c_int32), ("flags", c.c_int32), ("key", c.c_char_p), ("integer", c.c_int64),
    ("number", c.c_double), ("count", c.c_size_t), ("columns", c.c_size_t), ("text", c.c_void_p),
    ("numbers", c.c_void_p), ("items", c.POINTER(Value)), ("callback", c.c_void_p)]


class Runs(c.Structure):
    """brink_model_runs"""
    _fields_ = [
        ("size", c.c_size_t), ("count", c.c_size_t), ("inputs", c.c_size_t),
        ("outputs", c.c_size_t), ("names", c.POINTER(c.c_char_p)), ("x", c.c_void_p),
        ("fields", c.POINTER(Value)), ("value", c.c_void_p), ("gradient", c.c_void_p),
        ("failure", c.c_char_p)]


Call = c.CFUNCTYPE(c.c_int32, c.c_void_p, c.c_size_t, c.POINTER(Value), c.POINTER(Value))
Batch = c.CFUNCTYPE(c.c_int32, c.c_void_p, c.POINTER(Runs))
Fingerprint = c.CFUNCTYPE(c.c_void_p, c.c_void_p)
Release = c.CFUNCTYPE(None, c.c_void_p)
Warn = c.CFUNCTYPE(None, c.c_void_p, c.c_char_p, c.c_char_p)
Progress = c.CFUNCTYPE(None, c.c_void_p, c.c_char_p, c.c_double, c.c_double, c.c_double)
Cancelled = c.CFUNCTYPE(c.c_bool, c.c_void_p)


class Callback(c.Structure):
    """brink_callback"""
    _fields_ = [
        ("size", c.c_size_t), ("context", c.c_void_p), ("call", Call), ("batch", Batch),
        ("outputs", c.c_size_t), ("gradient", c.c_bool), ("vectorized", c.c_bool),
        ("fingerprint", Fingerprint), ("release", Release), ("executor", c.c_void_p),
        ("jobs", c.c_size_t)]


Start = c.CFUNCTYPE(c.c_int32, c.c_void_p, c.c_size_t, c.POINTER(Callback), c.POINTER(Callback),
                    c.POINTER(Runs))
Wait = c.CFUNCTYPE(c.c_int32, c.c_void_p, c.c_double, c.POINTER(c.c_size_t), c.POINTER(c.c_double))
Collect = c.CFUNCTYPE(c.c_int32, c.c_void_p, c.c_size_t, c.POINTER(Runs))
Cancel = c.CFUNCTYPE(c.c_bool, c.c_void_p, c.c_size_t)
Forget = c.CFUNCTYPE(None, c.c_void_p, c.c_size_t)


class Executor(c.Structure):
    """brink_callback_executor"""
    _fields_ = [("size", c.c_size_t), ("start", Start), ("wait", Wait), ("collect", Collect),
                ("cancel", Cancel), ("forget", Forget)]


class Hooks(c.Structure):
    """brink_hooks"""
    _fields_ = [("size", c.c_size_t), ("context", c.c_void_p), ("warn", Warn),
                ("progress", Progress), ("cancelled", Cancelled)]


def places() -> list[str]:
    """The folders that may hold the library, in order. The loader's own come after them."""
    package = os.path.dirname(os.path.realpath(__file__))
    build = os.environ.get("BRINK_BUILD")
    share, python = os.path.split(os.path.dirname(package))
    if not build and python == "python" and os.path.basename(share) == "share":
        build = os.path.join(os.path.dirname(share), "build")
    built = [os.path.join(build, ".libs")] if build else []
    return [os.path.join(package, "_native", "lib"), *built, os.path.join(sys.prefix, "lib")]


def load() -> c.CDLL:
    """The library. Its calls release the GIL."""
    paths = (os.path.join(folder, FILE) for folder in places())
    try:
        library = c.CDLL(next((path for path in paths if os.path.exists(path)), FILE))
    except OSError as error:
        raise ImportError(f"cannot load brink's library: {error}. It is sought in "
                          f"{', '.join(places())} and the system's folders") from None
    library.brink_engine_open.argtypes = [c.POINTER(Hooks)]
    library.brink_engine_open.restype = c.c_void_p
    library.brink_call.argtypes = [c.c_void_p, c.c_char_p, c.c_size_t, c.POINTER(Value),
                                   c.POINTER(c.POINTER(Value))]
    library.brink_call.restype = c.c_int32
    library.brink_results_free.argtypes = [c.POINTER(Value)]
    library.brink_results_free.restype = None
    library.brink_handle_release.argtypes = [c.c_void_p, c.c_int64]
    library.brink_handle_release.restype = None
    return library
