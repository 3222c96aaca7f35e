"""Awkward trials give finite results, or a message that says what is wrong."""

from dataclasses import replace

import numpy as np
import pytest

from semicomp_core import InputError, Prior, Settings, fit, read_trial, simulate
from semicomp_core.models.prior import ranges
from semicomp_core.models.registry import MODELS
from semicomp_core.simulation.log_normal import observe
from tests.support import SHORT, assert_usable, fit_table, long_except

TABLE = simulate(1, 120, seed=1)
TIMES = ["progression_time", "death_time"]


def retimed(function, patients=120, censoring=np.inf):
    errors = np.random.default_rng(0).multivariate_normal([0, 0.5], [[1, 0.6], [0.6, 1]], patients)
    return simulate(1, patients, seed=1).assign(**observe(function(errors), censoring))


HARD = {
    "no covariates": (TABLE, []),
    "collinear covariates": (TABLE.assign(twice=2 * TABLE["x1"]), ["x1", "twice", "x2"]),
    "a huge covariate": (TABLE.assign(x1=1e12 * TABLE["x1"]), ["x1"]),
    "no censoring": (retimed(np.exp), ["x1"]),
    "times from 1e-6 to 1e6": (retimed(lambda e: 10 ** np.clip(3 * e, -6, 6)), ["x1"]),
    "heavy ties": (retimed(lambda e: np.ceil(np.exp(e / 2))), ["x2"]),
    "95% censoring": (retimed(np.exp, 400, np.exp(0.5 - 1.645)), ["x1"]),
    "15 patients an arm": (TABLE.groupby("arm").head(15), ["x1", "x2"]),
}


@pytest.mark.parametrize("model", long_except(MODELS, "adaptive"))
@pytest.mark.parametrize("name", HARD)
def test_a_hard_trial_gives_finite_results(name, model):
    table, covariates = HARD[name]
    assert_usable(fit_table(table, replace(SHORT, model=model), covariates))


@pytest.mark.parametrize("end", ["lowest", "highest"])
@pytest.mark.parametrize("model", ["bnp", "adaptive"])
def test_the_ends_of_every_slider_give_finite_results(end, model):
    prior = Prior(**{name: getattr(limits, end) for name, limits in ranges(Prior).items()})
    assert_usable(fit_table(TABLE, replace(SHORT, model=model, prior=prior), ["x1", "x2"]))


def test_a_constant_covariate_is_left_out_with_a_warning():
    result = fit_table(TABLE.assign(site=3), covariates=["site"])
    assert any("site" in warning for warning in result.warnings)
    assert result.survival().equals(fit_table(TABLE).survival())


def test_a_wild_time_is_pointed_out():
    table = TABLE.copy()
    table.loc[0, TIMES] *= 1e-9
    assert any("very far from the rest" in warning for warning in fit_table(table).warnings)


def test_too_few_components_are_pointed_out():
    table = retimed(lambda e: np.exp(e / 4 + 4 * (np.arange(120) % 4)[:, None]))
    result = fit_table(table, replace(SHORT, prior=Prior(components=2)))
    assert any("may need more (--components)" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("column", "message"),
    [("death_event", "survival curve cannot be"), ("progression_event", "risk of progression")],
)
def test_an_arm_without_events_is_told_what_cannot_be_estimated(column, message):
    table = TABLE.assign(**{column: TABLE[column] * TABLE["arm"]})
    with pytest.raises(InputError, match=f"Arm 0 has no .*{message}"):
        fit_table(table, no_events="keep")


def test_many_profiles_are_fitted_in_blocks_and_the_result_says_so():
    table = simulate(1, 1100, seed=1)
    noise = {f"z{k}": np.random.default_rng(k).normal(size=len(table)) for k in range(5)}
    result = fit_table(
        table.assign(**noise), Settings(model="bnp", chains=1, iterations=30), list(noise)
    )
    assert any("approximate" in warning for warning in result.warnings)
    assert_usable(result)


def test_draws_that_would_not_fit_in_memory_are_refused():
    trial = read_trial(simulate(1, 20_000, seed=1))
    with pytest.raises(InputError, match=r"over the limit of 1\.5 GB"):
        fit(trial, Settings(model="bnp", iterations=5000, thin=1))


def test_too_many_levels_in_all_are_refused():
    rng = np.random.default_rng(0)
    factors = {f"f{k}": [f"level {n}" for n in rng.integers(40, size=600)] for k in range(7)}
    with pytest.raises(InputError, match="273 columns, over the limit of 250"):
        fit_table(simulate(1, 600, seed=1).assign(**factors), covariates=list(factors))
