import numpy as np
import pytest
from scipy.spatial.distance import cdist

from semicomp_core.models.gaussian_process import BLOCK_PROFILES, factor_kernel


@pytest.mark.parametrize(
    ("profiles", "covariates", "exact"), [(300, 9, True), (1500, 1, True), (1500, 9, False)]
)
def test_each_block_holds_the_exact_kernel(profiles, covariates, exact):
    points = np.random.default_rng(0).normal(size=(profiles, covariates))
    blocks = factor_kernel(points, amplitude=2.0)
    assert len(blocks) == (1 if exact else profiles // BLOCK_PROFILES)
    assert sorted(np.concatenate([block.profiles for block in blocks])) == list(range(profiles))
    for block in blocks:
        kernel = 4 * np.exp(-cdist(points[block.profiles], points[block.profiles], "sqeuclidean"))
        assert np.abs(block.factor @ block.factor.T - kernel).max() < 1e-6
