"""Keep what a page works out from a result or a trial, since every click runs the page again."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar, TypeVarTuple
from weakref import WeakKeyDictionary

from semicomp_core import Result, Trial

Source = TypeVar("Source", Result, Trial)
Value = TypeVar("Value")
Arguments = TypeVarTuple("Arguments")

# Streamlit's caches would keep a result alive past the bound of the fit cache.
_LATEST: WeakKeyDictionary[Result | Trial, dict[Hashable, tuple[object, Any]]] = WeakKeyDictionary()


def remembered(
    source: Source, compute: Callable[[Source, *Arguments], Value], *arguments: *Arguments
) -> Value:
    """`compute(source, *arguments)`, kept for the latest arguments while the source lives."""
    latest = _LATEST.setdefault(source, {})
    entry = latest.get(compute)
    if entry is None or entry[0] != arguments:
        entry = latest[compute] = (arguments, compute(source, *arguments))
    value: Value = entry[1]
    return value
