"""Compile numerical kernels with numba, and keep the machine code on disk."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough freedom to vectorize sums, while infinities and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}


def _cache_folder() -> str:
    """A folder named for the source of all kernels.

    numba notices a change to a kernel's own file only, and would otherwise go on running the
    old code of a kernel that it calls in another file.
    """
    digest = hashlib.sha256(Path(__file__).read_bytes())
    for path in sorted(Path(__file__).parents[1].rglob("kernels/*.py")):
        digest.update(path.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("semicomp")
    return str(Path(root) / digest.hexdigest()[:16])


_CACHE_FOLDER = _cache_folder()


def kernel(function: Function) -> Function:
    """Compile a serial function that releases the GIL, so that threads can run it side by side."""
    return _compile(function)


def leaf_kernel(function: Function) -> Function:
    """A kernel that makes no array, and so is spared numba's counting of references."""
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """A leaf kernel so short that a call would cost more than its work."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_FOLDER
    try:
        compile_lazily = numba.njit(
            nogil=True,
            cache=True,
            fastmath=_FAST_MATH,
            error_model="numpy",
            no_cfunc_wrapper=True,
            **options,
        )
        return cast(Function, compile_lazily(function))
    finally:
        numba.config.CACHE_DIR = previous
