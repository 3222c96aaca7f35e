"""Names for the array types that the package passes around."""

from dataclasses import is_dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Words = NDArray[np.uint32]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def count_bytes(holder: object) -> int:
    """The size of all arrays within nested dataclasses, dictionaries, tuples and lists."""
    if is_dataclass(holder):
        return count_bytes(vars(holder))
    if isinstance(holder, dict):
        return count_bytes(list(holder.values()))
    if isinstance(holder, tuple | list):
        return sum(map(count_bytes, holder))
    return holder.nbytes if isinstance(holder, np.ndarray) else 0


def runs(flags: np.ndarray) -> list[slice]:
    """The stretches over which `flags` is true."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], flags.astype(int), [0]])))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]
