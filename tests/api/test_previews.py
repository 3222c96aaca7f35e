"""Previews leave a fit as it is, and a change of seed does not pass for an effect of the prior."""

import pickle
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from scipy.stats import chi2

from semicomp_core import FitCancelled, Prior, Settings, fit, read_trial, simulate
from semicomp_core.analysis.movement import survival_movement, tau_movement
from semicomp_core.analysis.previews import Preview
from semicomp_core.jobs.job import Job, run_job
from semicomp_core.sentences.comparison import movement_in_words
from tests.support import FALSE_ALARM

RUN = Settings(model="bnp", chains=2, iterations=200, burn_in=40, thin=1, most_iterations=400)
SEEDS, TIME = 12, 30.0


@pytest.fixture(scope="module")
def trial():
    return read_trial(simulate(1, 120, seed=1))


def previewed(trial, settings, preview, cancel=None):
    job = pickle.loads(pickle.dumps(Job(trial, settings)))
    return run_job(job, lambda share, stage: None, cancel or Event(), preview)


@pytest.mark.parametrize("change", [{}, {"until_converged": True}, {"model": "best"}])
def test_the_result_is_exactly_that_of_a_fit_with_no_previews(trial, change, monkeypatch):
    monkeypatch.setattr("semicomp_core.jobs.job._SECONDS_A_PREVIEW", 0)
    settings, previews = replace(RUN, **change), []
    result, plain = previewed(trial, settings, previews.append), fit(trial, settings)
    assert result.settings == plain.settings
    assert result.tau().equals(plain.tau())
    assert result.survival().equals(plain.survival())
    assert len(previews) > 1
    assert {type(one) for one in previews} == {Preview}
    assert all(list(one.times) == list(result.times) for one in previews)


def test_a_job_that_goes_on_from_shorter_chains_gives_what_a_fresh_one_does(trial):
    longer = replace(RUN, iterations=300)
    job = pickle.loads(pickle.dumps(Job(trial, longer).going_on_from(shorter := fit(trial, RUN))))
    assert job.start
    assert run_job(job, lambda *_: None, Event(), print).tau().equals(fit(trial, longer).tau())
    assert not Job(trial, replace(longer, seed=2)).going_on_from(shorter).start


def test_a_fit_can_be_cancelled_at_its_first_preview(trial):
    cancel = Event()
    with pytest.raises(FitCancelled):
        previewed(trial, RUN, lambda result: cancel.set(), cancel)


def naive_fit(trial, seed):
    """Naive mixes fast, so that short chains converge."""
    run = Settings(model="naive", chains=2, iterations=800, burn_in=200, thin=1, seed=seed)
    return fit(trial, run, times=TIME)


@pytest.mark.long
def test_the_error_of_a_movement_is_the_spread_between_seeds(trial):
    reseeded = [naive_fit(trial, seed) for seed in range(2 * SEEDS)]
    pairs = list(zip(reseeded[::2], reseeded[1::2], strict=True))
    low, high = chi2.ppf([FALSE_ALARM / 4, 1 - FALSE_ALARM / 4], SEEDS)
    for moves in (
        [tau_movement(*pair, TIME) for pair in pairs],
        [survival_movement(*pair, TIME) for pair in pairs],
    ):
        assert low < np.sum([((one.after - one.before) / one.error) ** 2 for one in moves]) < high


def test_the_words_tell_a_prior_that_matters_from_none(trial):
    first = naive_fit(trial, 0)
    tight = replace(first.settings, prior=Prior(covariance_scale=20))
    moved = fit(trial, tight, times=TIME)
    assert "beyond Monte Carlo error" in movement_in_words(first, moved, TIME)
    assert movement_in_words(first, first, TIME).count("within Monte Carlo error") == 2
