"""Compile numerical kernels with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from semicomp_core.runtime.compile_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough freedom to vectorize sums, while infinities and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}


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
    compile_lazily = numba.njit(
        nogil=True, fastmath=_FAST_MATH, error_model="numpy", no_cfunc_wrapper=True, **options
    )
    dispatcher = compile_lazily(function)
    if dispatcher is not function:  # as it is under NUMBA_DISABLE_JIT
        keep_on_disk(dispatcher)
    return cast(Function, dispatcher)
