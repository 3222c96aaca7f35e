"""Each summary of known parameters, against patients simulated from them."""

import numpy as np
import pandas as pd
import pytest

from semicomp_core import RhoPrior, read_trial
from semicomp_core.estimands import model_free
from semicomp_core.simulation.log_normal import observe
from tests.estimands.potential_outcomes import DRAWS, known_result, mixture, potential_outcomes
from tests.support import z_limit

ARMS, RHO, TIME = (mixture(1), mixture(2)), 0.6, 8.0
LIMIT = z_limit(40)


@pytest.fixture(scope="module")
def times():
    return np.exp(potential_outcomes(ARMS, RHO, seed=0))


@pytest.fixture(scope="module")
def result(times):
    """Every draw holds the true parameters, and the trial is a censored sample of them."""
    rng = np.random.default_rng(1)
    seen = np.concatenate([arm[rng.choice(len(arm), 20_000)] for arm in times])
    columns = observe(seen, rng.uniform(2, 100, len(seen)))
    trial = read_trial(pd.DataFrame({"arm": np.repeat([0, 1], 20_000), **columns}))
    return known_result(trial, ARMS, [2.0, TIME])


def assert_matches(rows, values, model_free=True):
    """Each arm's row against the mean of simulated values, of shape (arms, patients)."""
    mean, spread = values.mean(axis=1), values.std(axis=1)
    rows = rows.set_index("role")
    arms = rows.loc[["control", "treatment"]]
    assert (np.abs(arms["mean"] - mean) < LIMIT * spread / values.shape[1] ** 0.5).all()
    assert rows.loc["difference", "mean"] == pytest.approx(np.diff(arms["mean"])[0], abs=1e-6)
    if model_free:
        # Nine in ten of an arm's 20,000 patients are followed up to this time.
        assert (np.abs(arms["model_free"] - mean) < LIMIT * spread / 18_000**0.5).all()


def test_survival_and_its_restricted_mean(result, times):
    table = result.survival_contrasts(TIME)
    assert_matches(table.query("measure == 'survival'"), times[..., 1] > TIME)
    means = table.query("measure == 'restricted mean survival'")
    assert_matches(means, np.minimum(times[..., 1], TIME))
    control, treatment, _, ratio = means["median"]
    assert ratio == pytest.approx(treatment / control)


def test_half_are_alive_at_the_median(result, times):
    rows = result.survival_contrasts(TIME).query("measure == 'median survival'").head(2)
    for column, patients in (("median", times.shape[1]), ("model_free", 10_000)):
        alive = (times[..., 1] > rows[[column]].to_numpy()).mean(axis=1)
        assert (np.abs(alive - 0.5) < LIMIT * 0.5 / patients**0.5).all()


def test_progression_free_survival(result, times):
    assert_matches(result.progression_free_survival([TIME]), times.min(axis=-1) > TIME)


def test_cumulative_incidence(result, times):
    table = result.cumulative_incidence()
    for time in result.times:
        progressed = times[..., 0] < np.minimum(times[..., 1], time)
        assert_matches(table[table["time"] == time], progressed)


def test_risks_and_progression_free_time_in_the_stratum(result, times):
    stratum = times[:, (times[..., 1] > TIME).all(axis=0), 0]
    assert_matches(result.stratum_risks(RHO, [TIME]), stratum < TIME, model_free=False)
    table = result.progression_free_time(RHO, TIME)
    assert_matches(table, np.minimum(stratum, TIME), model_free=False)


def test_the_model_free_time_is_that_of_each_arms_survivors(result, times):
    for arm, own in zip(result.trial.arms, times, strict=True):
        free = np.minimum(own[own[:, 1] > TIME, 0], TIME)
        error = free.std() / (arm.death_time > TIME).sum() ** 0.5
        estimate = model_free.survivors_progression_free_time(arm, TIME)
        assert abs(estimate - free.mean()) < LIMIT * error


def test_a_prior_on_rho_carries_its_quantiles_to_tau(result):
    prior = RhoPrior.beta(-0.5, 0.9, 2, 3)
    pooled = result.tau_under(prior, [TIME]).iloc[0]
    taus = result.tau(prior.draw(DRAWS, seed=5), [TIME])["median"]
    assert pooled["upper"] > pooled["lower"]
    assert list(pooled[["lower", "median", "upper"]]) == pytest.approx(
        list(taus.quantile([0.025, 0.5, 0.975]))
    )
    point = result.tau_under(RhoPrior.uniform(RHO, RHO), [TIME])
    assert point["median"][0] == pytest.approx(result.tau(RHO, [TIME])["median"][0])
