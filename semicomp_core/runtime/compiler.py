"""Compile numerical kernels with numba."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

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
    compile_lazily = partial(
        numba.njit, function, nogil=True, fastmath=_FAST_MATH, error_model="numpy",
        no_cfunc_wrapper=True, **options,
    )  # fmt: skip
    dispatcher = compile_lazily()
    if dispatcher is not function:  # as it is under NUMBA_DISABLE_JIT
        keep_on_disk(dispatcher)
        dispatcher.__class__ = _Entry
        dispatcher.part = compile_lazily(no_cpython_wrapper=True, pipeline_class=_PartCompiler)
    return cast(Function, dispatcher)


class _Entry(CPUDispatcher):  # type: ignore[misc]
    """A kernel as Python calls it. Other kernels call its `part`.

    Left alone, numba would optimize each kernel and make its machine code, and then do both again
    within every kernel above it. That was most of the wait after installation.
    """

    @property
    def _numba_type_(self) -> Any:
        return self.part._numba_type_


class _PartLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only linked into its callers."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PartCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        # The context is this compilation's own copy. Any new built-in function will do as a key.
        self.state.targetctx.get_executable = lambda *_: [].copy
        return super().compile_extra(function)
