"""Other processes compile, a fit waits for just what it needs, and no failure leaves it waiting."""

from threading import Event

import pytest

from benchmarks.trials import scenario_trial
from semicomp_core import FitCancelled, Settings, fit, load_sample
from semicomp_core.analysis.warming import WARMERS
from semicomp_core.jobs import compiling
from semicomp_core.models.registry import MODELS
from semicomp_core.runtime import compile_cache
from semicomp_core.runtime.compile_cache import UNDER_WAY, mark_of
from semicomp_core.runtime.threads import COMPILING

PATIENCE = 300
SHORT = {"chains": 1, "iterations": 20}


@pytest.fixture
def under_way():
    before = dict(UNDER_WAY)
    UNDER_WAY.clear()
    yield UNDER_WAY
    UNDER_WAY.clear()
    UNDER_WAY.update(before)


@pytest.fixture
def helper(under_way, tmp_path, monkeypatch):
    """Gives the helpers other work than compiling, and an empty cache."""

    def set_work(code):
        warmers = "from semicomp_core.analysis.warming import WARMERS"
        assert warmers in compiling._HELPER
        monkeypatch.setattr(compiling, "_HELPER", compiling._HELPER.replace(warmers, code))

    monkeypatch.setattr(compile_cache, "_folder", lambda: tmp_path)
    return set_work


def compiled(*names):
    compiling.compile_ahead(names)
    assert all(done.wait(PATIENCE) for done in UNDER_WAY.values())
    return [name for name in names if mark_of(name).exists()]


def test_noise_as_python_starts_stops_nothing_and_nothing_is_compiled_twice(helper):
    helper("os.write(1, b'Welcome \\xff'); WARMERS = dict.fromkeys('abc', int)")
    assert compiled("a", "b", "c") == ["a", "b", "c"]
    UNDER_WAY.clear()
    compiling.compile_ahead("abc")
    assert not UNDER_WAY


def test_a_helper_that_fails_leaves_nobody_waiting(helper):
    helper("WARMERS = {}")
    assert compiled("a", "b", "c", "d", "e") == []


def test_a_fit_waits_for_its_own_kernels_alone_and_can_be_cancelled(under_way):
    under_way["rough bnp"], cancel = Event(), Event()

    def fitted(covariates):
        def cancel_the_wait(_, stage):
            if stage == COMPILING:
                cancel.set()

        trial = scenario_trial(60, covariates)
        return fit(trial, Settings(model="bnp", **SHORT), progress=cancel_the_wait, cancel=cancel)

    assert fitted(0)
    with pytest.raises(FitCancelled):
        fitted(6)


@pytest.mark.long
def test_the_sets_hold_all_that_any_fit_compiles(monkeypatch):
    assert set(compiling.FOR_THE_DASHBOARD) == set(WARMERS)
    for warm in WARMERS.values():
        warm()
    asked = []
    load = compile_cache._Forgiving.load_overload
    monkeypatch.setattr(
        compile_cache._Forgiving,
        "load_overload",
        lambda cache, *arguments: asked.append(cache.cache_path) or load(cache, *arguments),
    )
    for trial in (scenario_trial(240, 2), scenario_trial(60, 6), load_sample("phase3")):
        for model in MODELS:
            result = fit(trial, Settings(model=model, **SHORT))
            assert result.curves.posterior.samplers[0].kernels in MODELS[model].kernels
            result.survival(1.234), result.with_kappa(0.5).tau(), result.cumulative_incidence()
    result.with_delta(2).tau()
    assert not asked


def test_best_gives_the_same_fit_while_the_rival_is_still_compiled(under_way):
    trial, stages = scenario_trial(60, 0), []
    settings = Settings(model="best", most_iterations=20, **SHORT)
    usual, under_way["adaptive"] = fit(trial, settings), Event()

    def end_the_wait(_, stage):
        stages.append(stage)
        if stage == COMPILING:
            under_way["adaptive"].set()

    early = fit(trial, settings, progress=end_the_wait)
    assert stages.index("Sampling BNP to 20 iterations") < stages.index(COMPILING)
    assert early.model_choice == usual.model_choice
    assert early.tau().equals(usual.tau())
