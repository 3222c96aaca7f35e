import numpy as np
import pytest
from scipy.stats import CensoredData, ecdf

from semicomp_core import InputError, kaplan_meier, model_free_alive_after_progression
from semicomp_core.estimands.model_free import survival_curve
from semicomp_core.estimands.product_limit import by_row, product_limit
from tests.support import colon, reference


@pytest.fixture(scope="module")
def trial():
    return colon()


def test_colon_counts(trial):
    counts = [(arm.patients, arm.progressions, arm.deaths) for arm in trial.arms]
    assert counts == [(315, 175, 168), (304, 116, 123)]


@pytest.mark.parametrize("arm", ["Obs", "Lev+5FU"])
def test_colon_equals_r(trial, arm):
    # summary(survfit(Surv(time, status) ~ rx, conf.type = "log-log"), times = ...)
    expected = reference("colon_kaplan_meier").query("arm == @arm")
    table = kaplan_meier(trial, expected["day"]).query("arm == @arm")
    assert table[["estimate", "lower", "upper", "at_risk"]].to_numpy() == pytest.approx(
        expected[["survival", "lower", "upper", "at_risk"]].to_numpy(), abs=1e-5
    )
    after = model_free_alive_after_progression(trial, expected["day"]).query("arm == @arm")
    assert after["estimate"].values == pytest.approx(expected["alive_after_progression"], abs=1e-5)


def test_the_difference_is_treatment_minus_control_with_greenwood_limits(trial):
    expected = reference("colon_kaplan_meier").query("day == 730").set_index("arm")
    gap = expected.loc["Lev+5FU", "survival"] - expected.loc["Obs", "survival"]
    margin = 1.959964 * np.hypot(*expected["se"])
    row = kaplan_meier(trial, 730).iloc[-1]
    assert list(row[["estimate", "lower", "upper"]]) == pytest.approx(
        [gap, gap - margin, gap + margin], abs=1e-5
    )


def test_the_curve_starts_at_one_and_is_unknown_after_follow_up(trial):
    start, end = kaplan_meier(trial, [0, 1e5]).iloc[:2].to_dict("records")
    assert (start["estimate"], start["lower"], start["at_risk"]) == (1, 1, 315)
    assert np.isnan(end["estimate"])


@pytest.mark.parametrize("times", [[-1], [np.nan], [np.inf], [], "soon", list(range(501))])
def test_bad_times_are_refused(trial, times):
    with pytest.raises(InputError, match=r"(?i)time"):
        kaplan_meier(trial, times)


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
@pytest.mark.parametrize("share", [0, 0.6, 1])
def test_the_curve_and_its_limits_match_scipy_with_ties(share):
    rng = np.random.default_rng(0)
    time, event, asked = rng.integers(1, 20, 80) * 1.0, rng.random(80) < share, np.arange(20.0)
    curve = survival_curve(time, event, asked)
    theirs = ecdf(CensoredData.right_censored(time, ~event)).sf
    limits, started = theirs.confidence_interval(method="log-log"), curve.estimate < 1
    assert curve.estimate == pytest.approx(theirs.evaluate(asked))
    for own, limit in ((curve.lower, limits.low), (curve.upper, limits.high)):
        assert own == pytest.approx(np.where(started, limit.evaluate(asked), 1), nan_ok=True)


def test_a_curve_for_each_row_is_that_of_the_row_alone():
    rng, asked = np.random.default_rng(0), np.arange(0, 9, 0.5)
    time, event = rng.integers(8, size=(6, 30)).astype(float), rng.random((6, 30)) < 0.6
    there = rng.random((6, 30)) < 0.8
    alone = [
        product_limit(t[some], e[some]).at(asked)
        for t, e, some in zip(time, event, there, strict=True)
    ]
    np.testing.assert_allclose(by_row(np.where(there, time, np.inf), event & there, asked), alone)
