import numpy as np
import pytest

from benchmarks.agreement import baseline_curves, curve_draws, gap_in_errors, standard_error
from semicomp_core import Prior, Settings, fit, read_trial, simulate
from semicomp_core.models.posterior import start_posterior
from tests.support import z_limit


@pytest.mark.long
def test_the_fast_sampler_agrees_with_appendix_a2():
    trial = read_trial(simulate(1, 50, seed=1), covariates=["x1", "x2"])
    # A tighter prior than the paper's lets the slow steps of A2 mix within a test's time.
    prior = Prior(components=3, coefficient_variance=0.5, nugget=0.3)
    settings = Settings(model="bnp", chains=2, iterations=3000, thin=4, prior=prior)
    times = np.exp([2.5, 3.5])
    fast = curve_draws(fit(trial, settings, times=times).curves.at(times), settings.chains)
    slow = baseline_curves(start_posterior(trial, settings), settings, times)
    assert standard_error(slow["survival"]).max() < 0.005, "too noisy to tell anything"
    for name in fast:
        assert np.abs(gap_in_errors(fast[name], slow[name])).max() < z_limit(6)
