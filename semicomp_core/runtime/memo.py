"""Keep what has been worked out from a value, for as long as that value lives."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, TypeVar, TypeVarTuple
from weakref import WeakKeyDictionary

Source = TypeVar("Source")
Value = TypeVar("Value")
Arguments = TypeVarTuple("Arguments")

_MOST_REMEMBERED = 32


class Cache:
    """The `most` values that were used last, by key."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, Lock()
        self.values: OrderedDict[Hashable, Any] = OrderedDict()

    def recall(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        try:
            value: Value = self.values[key]
        except KeyError:
            value = compute()  # Outside the lock, since it may be long and may recall others.
        with self._lock:
            value = self.values.setdefault(key, value)
            self.values.move_to_end(key)
            if len(self.values) > self._most:
                self.values.popitem(last=False)
        return value


# The usual caches would keep a result alive past the bound of the fit cache.
_CACHES: WeakKeyDictionary[Any, Cache] = WeakKeyDictionary()


def remembered(
    source: Source, compute: Callable[[Source, *Arguments], Value], *arguments: *Arguments
) -> Value:
    """`compute(source, *arguments)`. A value that held its source would keep it for ever."""
    cache = _CACHES.setdefault(source, Cache(_MOST_REMEMBERED))
    return cache.recall((compute, arguments), lambda: compute(source, *arguments))
