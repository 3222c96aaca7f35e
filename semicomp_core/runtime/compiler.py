"""Compile numerical kernels with numba.

Kernels go in a folder named `kernels/`, and check no bounds. Their machine code is cached under a
digest of every such file. Each kernel that Python calls is optimized as a whole, with all that it
calls, so keep those few. They are compiled in named sets: a model names its own in `kernels`, and
`jobs.compiling` gives their order.
"""

from collections.abc import Callable
from functools import partial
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
    return _compile(function, leaf=True)


def inline_kernel(function: Function) -> Function:
    """A leaf kernel so short that a call would cost more than its work."""
    return _compile(function, leaf=True, inline=True)


def _compile(function: Function, leaf: bool = False, inline: bool = False) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    compile_lazily = partial(
        numba.njit, function, nogil=True, fastmath=_FAST_MATH, error_model="numpy"
    )
    try:
        from semicomp_core.runtime.compiler_parts import compile_in_parts
    except (ImportError, AttributeError):  # This numba's internals are not those that it knows.
        dispatcher = compile_lazily(forceinline=inline)
    else:
        dispatcher = compile_in_parts(compile_lazily, leaf, inline)
    keep_on_disk(dispatcher)
    return cast(Function, dispatcher)
