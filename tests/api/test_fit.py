import threading

import pytest

from semicomp_core import FitCancelled, InputError, Prior, Settings, fit, read_trial, simulate
from tests.support import SHORT

TRIAL = read_trial(simulate(1, 100, seed=1))


def test_progress_rises_to_one():
    seen = []
    fit(TRIAL, SHORT, progress=lambda fraction, stage: seen.append(fraction))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, pytest.approx(1))


def test_cancel_stops_the_fit_early():
    cancel, seen = threading.Event(), []

    def progress(fraction, stage):
        seen.append(fraction)
        if fraction > 0.1:
            cancel.set()

    with pytest.raises(FitCancelled):
        fit(TRIAL, SHORT, progress=progress, cancel=cancel)
    assert seen[-1] < 0.2


def test_times_keep_their_order_and_new_ones_agree_with_the_grid():
    result = fit(TRIAL, SHORT)
    early, late = result.times[[8, 20]]
    on_grid = result.survival([late, early])
    assert on_grid["time"].tolist() == [late, early] * 3
    nearby = result.survival([late * (1 + 1e-9), early])
    assert nearby["mean"].values == pytest.approx(on_grid["mean"].values, abs=1e-5)
    assert result.tau(0.5, [early * (1 + 1e-9)])["median"][0] == pytest.approx(
        result.tau(0.5, [early])["median"][0], rel=1e-3
    )


def test_a_result_refuses_another_trial_and_a_bad_rho():
    result = fit(TRIAL, SHORT)
    with pytest.raises(InputError, match="differ"):
        result.for_trial(read_trial(simulate(1, 100, seed=2)))
    for rho in (1.01, float("nan"), "high", []):
        with pytest.raises(InputError, match="ρ"):
            result.tau(rho)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"model": "cox"}, "model must be"),
        ({"chains": 0}, "Chains must be"),
        ({"iterations": 100.5}, "whole number"),
        ({"iterations": 100, "burn_in": 100}, "leaves none"),
        ({"iterations": 100, "thin": 50}, "at least 10"),
        ({"iterations": 1_000_000}, "Iterations × chains"),
        ({"iterations": 50_000, "thin": 1}, "Thin more"),
        ({"seed": -1}, "Seed must be"),
    ],
)
def test_bad_settings_are_refused(choices, message):
    with pytest.raises(InputError, match=message):
        Settings(**choices)


def test_a_bad_prior_is_refused():
    with pytest.raises(InputError, match="Nugget"):
        Prior(nugget=float("nan"))
