from dataclasses import replace

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from benchmarks.agreement import curve_draws, gap_in_errors
from semicomp_core import Settings, fit, read_trial, simulate
from semicomp_core.models.registry import MODELS
from tests.support import SHORT, fit_table, long_except, z_limit

TABLE, COVARIATES = simulate(1, 160, seed=1), ["x1", "x2"]
TIMES = np.exp([2.5, 3.5])


def curves(table, model, times=TIMES, **reading):
    settings = Settings(model=model, chains=2, iterations=4000)
    result = fit_table(table, settings, COVARIATES, times, **reading)
    return curve_draws(result.curves.at(times), settings.chains)


def assert_same_answer(first, second):
    assert_frame_equal(first.survival(), second.survival(), check_exact=True)
    assert_frame_equal(first.tau(), second.tau(), check_exact=True)


@pytest.mark.parametrize("model", long_except(MODELS, "adaptive"))
def test_the_time_unit_changes_nothing(model):
    years = TABLE.copy()
    years[["progression_time", "death_time"]] /= 365.25
    one, other = curves(TABLE, model), curves(years, model, TIMES / 365.25)
    for name in one:
        assert np.abs(gap_in_errors(one[name], other[name])).max() < z_limit(12)


@pytest.mark.parametrize("model", long_except(MODELS, "bnp"))
def test_swapping_the_arms_inverts_tau(model):
    one, other = curves(TABLE, model), curves(TABLE, model, control="1", treatment="0")
    assert np.abs(gap_in_errors(one["log τ"], -other["log τ"])).max() < z_limit(4)
    assert np.abs(gap_in_errors(one["log τ"], other["log τ"])).min() > z_limit(4)


@pytest.fixture(params=["bnp", "adaptive"])
def short(request):
    return replace(SHORT, model=request.param)


def test_the_order_of_rows_changes_nothing(short):
    shuffled = TABLE.sample(frac=1, random_state=0)
    assert_same_answer(*(fit_table(table, short, COVARIATES) for table in (TABLE, shuffled)))


def test_the_seed_decides_the_answer_and_the_cores_do_not(short):
    trial = read_trial(TABLE, covariates=COVARIATES)
    alone = fit(trial, short, workers=1)
    assert_same_answer(alone, fit(trial, short, workers=3))
    assert not alone.survival().equals(fit(trial, replace(short, seed=2)).survival())


def test_running_on_equals_a_longer_fit_and_leaves_the_first_alone(short):
    trial = read_trial(TABLE, covariates=COVARIATES)
    first = fit(trial, short)
    longer = first.run_on(501)
    assert longer.settings.draws_a_chain > short.draws_a_chain
    assert_same_answer(longer, fit(trial, longer.settings))
    assert_same_answer(longer, first.run_on(501))
