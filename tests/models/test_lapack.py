"""The calls to LAPACK are right whether SciPy was built with 32-bit or 64-bit integers."""

import ctypes
from pathlib import Path

import numpy as np
import pytest
from numba.extending import get_cython_function_address
from scipy.linalg import cython_blas, cython_lapack

from semicomp_core.models.kernels import lapack


def scipys(name):
    module = cython_lapack if name == "dposv" else cython_blas
    return get_cython_function_address(module.__name__, name)


def numpys(name):
    """NumPy's wheels carry an OpenBLAS of their own, whose integers have 64 bits."""
    for path in Path(np.__file__).parents[1].glob("numpy.libs/*openblas64*"):
        routine = getattr(ctypes.CDLL(str(path)), f"scipy_{name}_64_")
        return ctypes.cast(routine, ctypes.c_void_p).value
    return pytest.skip("This NumPy brings no such library")


@pytest.mark.parametrize("address_of", [scipys, numpys])
def test_either_width_of_integer_gives_the_right_answer(address_of, monkeypatch):
    for name, count in (("dposv", 8), ("dsyrk", 10)):
        routine = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * count)(address_of(name))
        monkeypatch.setattr(lapack, f"_{name}", routine)
    generator = np.random.default_rng(0)
    factor, right = generator.normal(size=(3, 5)), generator.normal(size=(2, 3))
    matrix, solved = np.zeros((3, 3)), right.copy()
    lapack.gram.py_func(factor.T.copy(), matrix, False)
    np.testing.assert_allclose(matrix, np.triu(factor @ factor.T))
    matrix[:] = 0
    lapack.gram.py_func(factor, matrix, True)
    np.testing.assert_allclose(matrix, np.triu(factor @ factor.T))
    lapack.solve_positive.py_func(matrix, solved)
    np.testing.assert_allclose(solved @ factor @ factor.T, right)
    with pytest.raises(FloatingPointError):
        lapack.solve_positive.py_func(-np.eye(3), solved)
