"""With a numba that lacks one of the internals that we use, kernels compile in its usual way."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import long_except

# numba has loaded all that it needs itself by then, as a new one would have under other names.
START = """
import sys, numba
from numba.core import caching, codegen, registry
numba.njit(lambda: 0)()
"""
REMOVALS = {
    "a class": "del codegen.JITCodeLibrary",
    "a module": "sys.modules['numba.core.codegen'] = None",
    "a method": """
library = codegen.CPUCodeLibrary
optimize = library._optimize_functions
del library._optimize_functions
library.__getattr__ = lambda self, name: (
    optimize.__get__(self) if name == '_optimize_functions' else object.__getattribute__(self, name)
)
""",
    "an attribute": "codegen.CPUCodeLibrary._raise_if_finalized = lambda self: None",
    "a part of the cache": """
del codegen.JITCodeLibrary, caching.Cache.cache_path, caching._Cache.cache_path
""",
}
END = """
import json
print(json.dumps([numbers, "semicomp_core.runtime.compiler_parts" in sys.modules]))
"""
KERNELS = """
import numpy as np
from semicomp_core.estimands.kernels.death import profile_survival
times, ones = np.linspace(-2, 2, 16, dtype="f4"), np.ones((1, 1, 3), "f4")
survival, scores = np.empty((2, 1, 16), "f4")
profile_survival(times, ones[..., 0].copy(), ones[..., :2].copy(), ones[0], survival, scores)
numbers = [*survival[0].tolist(), *scores[0].tolist()]
"""
FIT = """
from semicomp_core import Settings, fit, load_sample
result = fit(load_sample("colon"), Settings(model="bnp", chains=1, iterations=20), times=[365, 730])
numbers = [*result.tau(0.5)["median"], *result.with_kappa(0.3).tau(0.5)["median"]]
"""


def run(code, **environment):
    """The numbers, and whether they were compiled in parts."""
    command = [sys.executable, "-c", code + END]
    return json.loads(subprocess.check_output(command, env=os.environ | environment))


def assert_falls_back(removal, code, cache, tolerance):
    usual = {}
    exec(code, usual)
    assert "semicomp_core.runtime.compiler_parts" in sys.modules
    numbers, in_parts = run(START + removal + code, NUMBA_CACHE_DIR=str(cache))
    assert not in_parts
    assert numbers == pytest.approx(usual["numbers"], rel=tolerance)


@pytest.mark.parametrize("lacking", long_except(REMOVALS, "a class"))
def test_kernels_that_call_each_other_give_the_same_numbers(lacking, tmp_path):
    assert_falls_back(REMOVALS[lacking], KERNELS, tmp_path, 1e-5)


@pytest.mark.long
def test_a_fit_gives_the_same_numbers(tmp_path):
    assert_falls_back(REMOVALS["a class"], FIT, tmp_path, 1e-3)
