"""SciPy's BLAS and LAPACK, callable from kernels that are cached on disk.

numba's own `np.linalg` has no Cholesky solve, and it cannot cache calls through ctypes.

SciPy can be built with integers of 32 or of 64 bits. Each is passed here in 64 bits, whose first
four bytes are the same number in 32, so that either build reads it rightly.
"""

import sys
from typing import Any

import numpy as np
from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address

from semicomp_core.arrays import Floats
from semicomp_core.runtime.compiler import inline_kernel, kernel

if sys.byteorder != "little":
    raise ImportError("semicomp's calls to LAPACK need a little-endian processor.")


def _routine(library: str, name: str, arguments: int) -> Any:
    symbol = f"semicomp_{name}"
    binding.add_symbol(symbol, get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    return types.ExternalFunction(symbol, types.void(*[types.uintp] * arguments))


_dposv = _routine("lapack", "dposv", 8)
_dsyrk = _routine("blas", "dsyrk", 10)
# Fortran reads a row-major array as its transpose, so its lower triangle is our upper one.
_LOWER, _TRANSPOSED, _AS_IT_IS = ord("L"), ord("T"), ord("N")


@kernel
def solve_positive(matrix: Floats, rows: Floats) -> None:
    """Overwrite the start r of each row with matrix⁻¹·r. Reads and spoils the upper triangle."""
    if len(matrix) == 1:  # With no covariates, calling LAPACK would be most of the work.
        for row in range(len(rows)):
            rows[row, 0] /= matrix[0, 0]
        return
    letter = np.empty(1, np.uint8)
    sizes = np.empty(4, np.int64)
    letter[0], sizes[0], sizes[1], sizes[2], sizes[3] = (
        _LOWER,
        len(matrix),
        len(rows),
        0,
        rows.shape[1],
    )
    order, count, status = sizes.ctypes.data, sizes[1:].ctypes.data, sizes[2:].ctypes.data
    _dposv(
        letter.ctypes.data, order, count, matrix.ctypes.data, order, rows.ctypes.data,
        sizes[3:].ctypes.data, status,
    )  # fmt: skip
    # Reading the arguments here also keeps them alive until the call has returned.
    if sizes[2] != 0 or letter[0] != _LOWER:
        raise FloatingPointError("A covariance matrix is not positive definite.")


@kernel
def gram(rows: Floats, result: Floats, of_rows: bool) -> bool:
    """Write into `result` the upper triangle of rows·rows', or else of rows'·rows."""
    if len(result) == 1 and of_rows:
        result[0, 0] = dot(rows[0], rows[0], rows.shape[1])
        return True
    letters = np.empty(2, np.uint8)
    sizes = np.empty(3, np.int64)
    scales = np.empty(2)
    letters[0], letters[1] = _LOWER, _TRANSPOSED if of_rows else _AS_IT_IS
    scales[0], scales[1] = 1.0, 0.0
    sizes[0], sizes[1], sizes[2] = (
        len(result),
        rows.shape[1] if of_rows else len(rows),
        rows.shape[1],
    )
    order, length, step = sizes.ctypes.data, sizes[1:].ctypes.data, sizes[2:].ctypes.data
    _dsyrk(
        letters.ctypes.data, letters[1:].ctypes.data, order, length,
        scales.ctypes.data, rows.ctypes.data, step, scales[1:].ctypes.data, result.ctypes.data,
        order,
    )  # fmt: skip
    # Reading the arguments keeps them alive until the call has returned.
    return bool(letters[0] + sizes[0] + scales[0] > 0)


@inline_kernel
def dot(left: Floats, right: Floats, length: int) -> float:
    """The inner product of the first `length` entries. Too short to be worth a call to BLAS."""
    total = 0.0
    for index in range(length):
        total += left[index] * right[index]
    return total


@inline_kernel
def add_multiple(target: Floats, scale: float, source: Floats, length: int) -> None:
    for index in range(length):
        target[index] += scale * source[index]
