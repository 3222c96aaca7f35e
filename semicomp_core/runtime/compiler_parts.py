"""Optimize a kernel only within the one that Python calls. This uses numba's internals.

Left alone, numba would optimize each kernel and make its machine code, and then do both again
within every kernel above it. That doubles the wait after installation.

With a numba that lacks anything that is used here, importing this module raises `ImportError` or
`AttributeError`, and `compiler` leaves the kernels to numba's usual way.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.cpu import CPUContext
from numba.core.registry import CPUDispatcher

# Naming them fails now, and not in the middle of a compilation.
_USED = (
    JITCodeLibrary.add_ir_module,
    JITCodeLibrary.add_linking_library,
    JITCodeLibrary.enable_object_caching,
    Compiler.compile_extra,
    CPUContext.codegen,
    CPUContext.get_executable,
    CPUDispatcher._numba_type_,
    CPUDispatcher.get_call_template,
    CPUDispatcher.targetdescr.options._nrt,
    CPUDispatcher.targetdescr.options.no_cfunc_wrapper,
    CPUDispatcher.targetdescr.options.no_cpython_wrapper,
    types.unliteral,
)
# No class lists the attributes of its instances, but numba's own methods name them.
_ATTRIBUTES = {
    JITCodeLibrary._optimize_functions: {"_codegen", "_data_layout"},
    JITCodeLibrary._raise_if_finalized: {"_finalized"},
    JITCodeLibrary.finalize: {"_raise_if_finalized"},
    Compiler.__init__: {"state", "library", "targetctx"},
}
for _method, _names in _ATTRIBUTES.items():
    if _missing := _names.difference(_method.__code__.co_names):
        raise AttributeError(f"numba's {_method.__qualname__} no longer uses {_missing}")


def compile_in_parts(compile_lazily: Callable[..., Any], leaf: bool, inline: bool) -> Any:
    """`compile_lazily` is `numba.njit`, with the function and the usual options given."""
    options = {"no_cfunc_wrapper": True, "_nrt": not leaf}
    entry = compile_lazily(pipeline_class=WholeCompiler, **options)
    entry.__class__ = Entry
    pipeline = InlineCompiler if inline else PartCompiler
    entry.part = compile_lazily(pipeline_class=pipeline, no_cpython_wrapper=True, **options)
    entry.part.__class__ = Part
    return entry


class Entry(CPUDispatcher):  # type: ignore[misc]
    """A kernel as Python calls it. Other kernels call its `part`."""

    @property
    def _numba_type_(self) -> Any:
        return self.part._numba_type_


class Part(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile it afresh for each constant that it is called with."""
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


class _WholeLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that takes in the parts that it calls, and those that they call."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.called: dict[Any, None] = {}

    def add_linking_library(self, library: Any) -> None:
        for one in (library, *getattr(library, "called", ())):
            if one not in self.called:
                self.called[one] = None
                super().add_linking_library(one)


class _PartLibrary(_WholeLibrary):
    """Code that is left as it is, until it is linked into a whole."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


class _InlineLibrary(_PartLibrary):
    """numba's own option would have it compile `min` and the like once more for these."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.blocks and "noinline" not in function.attributes:
                function.attributes.add("alwaysinline")
        super().add_ir_module(module)


class WholeCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _WholeLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class PartCompiler(Compiler):  # type: ignore[misc]
    library = _PartLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        # The context is this compilation's own copy. Any new built-in function will do as a key.
        self.state.targetctx.get_executable = lambda *_: [].copy
        return super().compile_extra(function)


class InlineCompiler(PartCompiler):
    library = _InlineLibrary
