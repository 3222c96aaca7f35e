"""τ at and near ρ = ±1, where the integrand has a step, against a sum over very narrow cells."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from benchmarks.cells import cut, progressed_in_stratum
from benchmarks.curves import ENDS, NEAR, SOME_TIMES, largest_moves
from benchmarks.trials import grouped_scenario_trial, scenario_trial
from semicomp_core import Settings, fit, load_sample, read_trial
from semicomp_core.assumptions.delta import Delta
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.assumptions.registry import PAPER, Assumptions
from semicomp_core.estimands.quadrature import integrate_mixtures
from semicomp_core.estimands.reference import reference_tau
from semicomp_core.estimands.tau import Stratum, risk_table, stratum_at
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.models.registry import MODELS
from tests.estimands.potential_outcomes import SHARES, mixture
from tests.support import colon, long_except

# In posterior standard deviations, as the manual promises.
MOST_MOVE = 0.2


def by_cells(arms, shares, time, rho):
    cells = cut(arms, 0, np.array([time]), 2000)
    both = (cells, cells[::-1])
    return np.concatenate([progressed_in_stratum(*one, shares, time, [(rho, 0)]) for one in both])


def normal(death):
    means = np.array([[[[0.0, death]]]], np.float32)
    return Mixtures(np.ones((1, 1, 1)), means, np.array([[[[1, 0.75], [0.75, 1]]]]))


def move(trial, model, rhos, assumptions=(PAPER,), draws=200, times=SOME_TIMES):
    settings = Settings(model=model, chains=1, iterations=500 + 3 * draws, burn_in=500, thin=3)
    result = fit(trial, settings)
    cases = list(product(rhos, assumptions))
    return largest_moves(trial, result.curves, result.times[times], cases).max()


def test_the_cells_give_the_formula_as_printed():
    arms = mixture(1), mixture(2)
    control, treatment = by_cells(arms, SHARES, 1.7, 0.97)
    assert treatment / control == pytest.approx(reference_tau(arms, SHARES, 1.7, 0.97), rel=1e-4)


@pytest.mark.parametrize(
    ("rho", "other", "deaths"), [(1, -0.25, (0.25, np.inf)), (-1, 0, (-0.5, 1))]
)
def test_the_cells_give_the_normal_probability_where_one_death_fixes_the_other(rho, other, deaths):
    control, _ = by_cells((normal(0.5), normal(other)), np.ones(1), -0.5, rho)
    law = multivariate_normal([0, 0.5], [[1, 0.75], [0.75, 1]])
    expected = law.cdf([-0.5, deaths[1]], lower_limit=[-np.inf, deaths[0]])
    assert control == pytest.approx(expected, abs=1e-5)


def test_each_draw_can_have_its_own_rho_on_either_side():
    arms = [Mixtures(*(part.repeat(4, axis=0) for part in mixture(seed))) for seed in (1, 2)]
    integrals = integrate_mixtures(*arms, SHARES, np.array([0.0, 1.0]))
    rhos = np.array([-0.998, 0.5, 0.993, 1])
    alone = [stratum_at(integrals, rho).tau[0] for rho in rhos]
    assert stratum_at(integrals, rhos).tau == pytest.approx(np.array(alone))


@pytest.mark.parametrize("model", long_except(MODELS, "naive"))
def test_with_some_profiles(model):
    assert move(grouped_scenario_trial(500, 25), model, (0.99, 0.999, *ENDS), draws=60) < MOST_MOVE


@pytest.mark.long
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("covariates", [0, 2])
def test_with_one_profile_and_with_many(model, covariates):
    assert move(scenario_trial(500, covariates), model, (0.999, *ENDS), draws=100) < MOST_MOVE


def test_between_the_last_nodes_in_a_large_trial_whose_arms_survive_alike():
    arm, rng = np.arange(8000) % 2, np.random.default_rng(0)
    logs = rng.multivariate_normal([5, 5.5], [[1, 0.75], [0.75, 1]], len(arm))
    progression, death = np.exp(logs + np.outer(arm, [0.2, 0.1])).T
    table = pd.DataFrame(
        {
            "arm": arm,
            "progression_time": np.minimum(progression, death),
            "progression_event": progression < death,
            "death_time": death,
            "death_event": True,
        }
    )
    assert move(read_trial(table), "naive", (0.995, 0.999), draws=100) < MOST_MOVE


@pytest.mark.long
def test_under_kappa():
    """Between ρ = −0.99 and −1 the manual promises less, since some draws empty the stratum."""
    opposite = [Assumptions(departure=Kappa(0.6, -0.6)), Assumptions(departure=Kappa(-0.6, 0.6))]
    rhos = (-0.99, -0.97, 0.97, 0.99, 0.999, *ENDS)
    assert move(colon(), "naive", rhos, opposite, times=slice(14, None, 4)) < MOST_MOVE


@pytest.mark.long
def test_under_delta():
    delta = [Assumptions(departure=Delta(0.25, 4))]
    assert move(load_sample("phase3"), "naive", NEAR + ENDS, delta) < MOST_MOVE


def test_risks_are_given_wherever_tau_is_though_a_few_draws_empty_the_stratum():
    size = np.full((200, 1), 0.2)
    size[0] = 0
    table = risk_table(colon(), np.array([365.0]), Stratum(0.5 * size, 0.25 * size, size))
    assert table["supported"].all()
    assert list(table["mean"]) == [0.5, 0.25, -0.25]
