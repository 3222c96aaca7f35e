from dataclasses import replace

import numpy as np
import pytest

from benchmarks.proof.cases import PRIOR, build_case
from semicomp_core.models.posterior import Posterior, mixtures_at
from tests.support import z_limit


@pytest.mark.parametrize("name", ["low rank", "full rank"])
@pytest.mark.parametrize("shift", [0, 0.6, 5])
def test_the_process_at_a_new_profile_has_the_kernels_covariance(name, shift):
    case = build_case(name)
    settings = replace(case.settings, chains=1, iterations=5000, burn_in=0, thin=1)
    draws, profiles = (
        case.samplers[0].empty_draws((1, settings.draws_a_chain)),
        case.design.profiles,
    )
    draws.coefficients[:] = np.random.default_rng(0).normal(size=draws.coefficients.shape)
    draws.coefficients[..., : profiles.shape[1]] = 0
    posterior = Posterior(settings, case.design, case.basis, (), (), (draws,))
    row = profiles[0] + shift * np.eye(profiles.shape[1])[1]
    new = mixtures_at(posterior, row)[0].means
    old = draws.mixtures(case.basis, slice(None)).means
    products = (new * np.concatenate([new, old], axis=1)).mean(axis=(0, 2, 3))
    expected = PRIOR.amplitude**2 * np.exp(-((np.vstack([row, profiles]) - row) ** 2).sum(axis=1))
    # A product of two normals has a variance of at most twice their own, squared.
    error = PRIOR.amplitude**2 * np.sqrt(2 / new.size)
    assert np.abs(products - expected).max() < z_limit(6 * len(expected)) * error
