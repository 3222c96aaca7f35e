"""Running on until the chains agree."""

from dataclasses import replace
from threading import Event

import pytest

from semicomp_core import FitCancelled, InputError, Settings, fit, read_trial, simulate
from semicomp_core.analysis.running import doubled
from semicomp_core.checks import convergence

TRIAL, TIMES = read_trial(simulate(1, 80, seed=1)), [20, 60]
TOO_SHORT = Settings(model="adaptive", iterations=50, until_converged=True)


@pytest.fixture(scope="module")
def result():
    return fit(TRIAL, TOO_SHORT, times=TIMES)


def test_it_stops_at_the_first_length_that_converges(result):
    length = result.settings.iterations
    assert result.diagnostics().converged
    assert (result.requested, result.model_choice) == (TOO_SHORT, None)
    shorter = fit(TRIAL, replace(TOO_SHORT, most_iterations=length // 2), times=TIMES)
    assert shorter.settings.iterations == length // 2 > TOO_SHORT.iterations
    assert not shorter.diagnostics().converged


def test_the_thinned_draws_are_those_of_one_long_run(monkeypatch):
    monkeypatch.setattr(convergence, "LEAST_ESS", 1e9)
    result = fit(TRIAL, replace(TOO_SHORT, most_iterations=2000), times=TIMES)
    assert (result.settings.iterations, result.settings.thin) == (2000, 4)
    straight = fit(TRIAL, replace(result.settings, until_converged=False), times=TIMES)
    assert straight.tau().equals(result.tau())
    assert straight.nbytes == result.nbytes


@pytest.mark.parametrize("model", ["bnp", pytest.param("best", marks=pytest.mark.long)])
def test_a_seed_repeats_whatever_the_cores(model):
    settings = replace(TOO_SHORT, model=model, most_iterations=400)
    one, two = (fit(TRIAL, settings, times=TIMES, workers=workers) for workers in (1, 2))
    assert (one.settings, one.model_choice) == (two.settings, two.model_choice)
    assert one.tau().equals(two.tau())


@pytest.mark.parametrize(
    "settings",
    [
        Settings(),
        Settings(chains=1),
        Settings(chains=16, most_iterations=1_000_000),
        Settings(iterations=1000, burn_in=900, thin=7, most_iterations=100_001),
        Settings(iterations=5100, burn_in=100, thin=1),
    ],
)
def test_the_draws_stay_bounded_up_to_the_budget(settings):
    first = settings
    while longer := doubled(settings):
        assert (longer.discarded - settings.discarded) % settings.stride == 0
        assert longer.stride % settings.stride == 0
        assert longer.chains * longer.draws_a_chain <= max(2400, first.chains * first.draws_a_chain)
        settings = longer
    assert settings.chains * settings.draws_a_chain >= 1200
    budget = min(first.most_iterations, 2_000_000 // first.chains)
    assert budget - 2 * settings.stride < settings.iterations <= budget


def test_progress_never_goes_back_and_says_why_the_run_goes_on():
    seen = []
    settings = replace(TOO_SHORT, most_iterations=200)
    fit(TRIAL, settings, times=TIMES, progress=lambda *now: seen.append(now))
    shares, stages = zip(*seen, strict=True)
    assert list(shares) == sorted(shares)
    assert shares[-1] == pytest.approx(1)
    sampling = [one for one in dict.fromkeys(stages) if one.startswith("Sampling")]
    assert sampling[0].endswith(f"to {TOO_SHORT.iterations} iterations")
    assert sampling[-1].endswith("to 200 iterations, as the chains do not agree yet")


def test_it_can_be_cancelled_in_a_later_round():
    cancel = Event()
    with pytest.raises(FitCancelled):
        fit(TRIAL, TOO_SHORT, cancel=cancel, progress=lambda _, s: "100" in s and cancel.set())


def test_the_flag_must_be_a_flag():
    with pytest.raises(InputError, match="True or False"):
        Settings(until_converged="no")
