"""Keep what a page works out from a result, since every click runs the page again."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar, TypeVarTuple
from weakref import WeakKeyDictionary

from semicomp_core import Result

Value = TypeVar("Value")
Arguments = TypeVarTuple("Arguments")

# Streamlit's caches would keep a result alive past the bound of the fit cache.
_LATEST: WeakKeyDictionary[Result, dict[Hashable, tuple[object, Any]]] = WeakKeyDictionary()


def remembered(
    result: Result, compute: Callable[[Result, *Arguments], Value], *arguments: *Arguments
) -> Value:
    """`compute(result, *arguments)`, kept for the latest arguments while the result lives."""
    latest = _LATEST.setdefault(result, {})
    entry = latest.get(compute)
    if entry is None or entry[0] != arguments:
        entry = latest[compute] = (arguments, compute(result, *arguments))
    value: Value = entry[1]
    return value
