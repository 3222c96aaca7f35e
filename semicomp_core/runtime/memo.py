"""Keep what has been worked out from a value, for as long as that value lives."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar, TypeVarTuple
from weakref import WeakKeyDictionary

Source = TypeVar("Source")
Value = TypeVar("Value")
Arguments = TypeVarTuple("Arguments")


class Memo:
    """For each function, its value at the latest arguments."""

    def __init__(self) -> None:
        self._latest: dict[Hashable, tuple[object, Any]] = {}

    def recall(
        self, compute: Callable[[Source, *Arguments], Value], source: Source, *arguments: *Arguments
    ) -> Value:
        entry = self._latest.get(compute)
        if entry is None or entry[0] != arguments:
            entry = self._latest[compute] = (arguments, compute(source, *arguments))
        value: Value = entry[1]
        return value


# The usual caches would keep a result alive past the bound of the fit cache.
_MEMOS: WeakKeyDictionary[Any, Memo] = WeakKeyDictionary()


def remembered(
    source: Source, compute: Callable[[Source, *Arguments], Value], *arguments: *Arguments
) -> Value:
    """`compute(source, *arguments)`. A value that held its source would keep it for ever."""
    return _MEMOS.setdefault(source, Memo()).recall(compute, source, *arguments)
