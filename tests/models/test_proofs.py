"""The short form of `python -m benchmarks.proof`, and samplers with errors that must fail it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from benchmarks.proof.cases import CASES, SCAN_CASES, TRAJECTORIES, build_case, with_data
from benchmarks.proof.geweke import geweke_scores
from benchmarks.proof.paper_prior import draw_unknowns
from benchmarks.proof.ranks import rank_p_values
from semicomp_core.models.bnp import sampler as paper_sampler
from semicomp_core.models.bnp.kernels import iteration
from tests.support import FALSE_ALARM, long_except, z_limit

GEWEKE_REPLICATES, RANK_REPLICATES = 2500, 150
EVERY = [*CASES, TRAJECTORIES, *SCAN_CASES]


def passes_geweke(name, *fault):
    scores = geweke_scores(build_case(name), GEWEKE_REPLICATES, 1, *fault)
    return max(map(abs, scores.values())) < z_limit(len(EVERY) * len(scores))


def passes_ranks(name, *fault, replicates=RANK_REPLICATES):
    p_values = rank_p_values(build_case(name), replicates, 1, *fault)
    return min(p_values.values()) > FALSE_ALARM / (len(EVERY) * len(p_values))


def wrong(**changes):
    return lambda sampler: replace(sampler, hyper=sampler.hyper._replace(**changes))


def progression_followed_until_death(sampler):
    limits, observed, *_ = sampler.patients
    limits = np.where(observed, limits, limits[:, 1:])
    return replace(sampler, patients=sampler.patients._replace(limits=limits))


def censoring_taken_for_events(sampler):
    return replace(
        sampler, patients=sampler.patients._replace(observed=sampler.patients.observed | True)
    )


def precision_too_high(sampler):
    return replace(sampler, own=sampler.own._replace(precision=2 * sampler.own.precision))


def scan_taken_for_onset(sampler):
    return replace(sampler, patients=sampler.patients._replace(spans=0 * sampler.patients.spans))


def clear_scan_forgotten(sampler):
    spans = np.where(sampler.patients.spans > 0, 1e4, 0)
    return replace(sampler, patients=sampler.patients._replace(spans=spans))


def test_the_scanned_trials_hold_exact_times_and_every_kind_of_interval():
    case, rng = build_case("full rank, scans"), np.random.default_rng(0)
    trials = [
        with_data(case.samplers[0], draw_unknowns(rng, case, 0).times, case.scans).patients
        for _ in range(40)
    ]
    limits, observed, _, spans = map(np.concatenate, zip(*trials, strict=True))
    (progressed, died), kinds = observed.T, np.digitize(spans, [1e-9, 100])
    assert len(set(zip(kinds[progressed], died[progressed], strict=True))) == 6
    assert (~progressed & died & (limits[:, 0] < -100)).any()


def test_the_trials_hold_every_pattern_and_early_censoring():
    case, rng = build_case("full rank"), np.random.default_rng(0)
    trials = [
        with_data(case.samplers[0], draw_unknowns(rng, case, 0).times).patients for _ in range(20)
    ]
    limits, observed, *_ = map(np.concatenate, zip(*trials, strict=True))
    assert len(np.unique(observed, axis=0)) == 4
    assert (~observed[:, 0] & observed[:, 1] & (limits[:, 0] < limits[:, 1])).any()


@pytest.mark.parametrize(
    "name",
    long_except(EVERY, "naive", "low rank", "adaptive, scans"),
)
def test_the_joint_distribution_is_kept(name):
    assert passes_geweke(name)


@pytest.mark.parametrize(
    "name", long_except([name for name in EVERY if TRAJECTORIES not in name], "naive, scans")
)
def test_the_truth_has_uniform_ranks(name):
    assert passes_ranks(name)


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("naive", wrong(covariance_df=7.0)),
        ("naive", progression_followed_until_death),
        ("naive, scans", clear_scan_forgotten),
    ],
)
def test_a_planted_error_in_naive_fails_the_joint_test(name, fault):
    assert not passes_geweke(name, fault)


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("low rank", wrong(alpha_shape=1.3)),
        ("low rank", wrong(nugget_variance=0.01)),
        ("full rank", precision_too_high),
        ("adaptive", wrong(log_amplitude_mean=-0.4)),
        ("adaptive", wrong(tilt_rate=1.5)),
        ("adaptive, no covariates", wrong(weight_shape=0.2)),
        ("adaptive, no covariates", wrong(psi_mean=0.9)),
        (TRAJECTORIES, wrong(log_degrees_mean=1.2)),
        (TRAJECTORIES, wrong(slope_rate=0.6)),
        (TRAJECTORIES, progression_followed_until_death),
        ("low rank, scans", progression_followed_until_death),
        ("full rank, scans", clear_scan_forgotten),
        ("adaptive, scans", clear_scan_forgotten),
    ],
)
def test_a_planted_error_fails_the_joint_test(name, fault):
    assert not passes_geweke(name, fault)


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("low rank", censoring_taken_for_events),
        ("adaptive, no covariates", wrong(level_sd=0.1)),
    ],
)
def test_a_planted_error_fails_the_ranks(name, fault):
    assert not passes_ranks(name, fault)


@pytest.mark.long
def test_taking_the_scan_for_the_onset_fails_the_ranks():
    # With ten patients an arm this bias is small beside the posterior's spread.
    assert not passes_ranks("naive, scans", scan_taken_for_onset, replicates=4 * RANK_REPLICATES)


def nugget_left_in(step, rng, state, hyper):
    step(rng, state, hyper._replace(nugget_variance=0.0, psi=2 * hyper.psi))


def censoring_forgotten(step, rng, state, patients, *rest):
    step(rng, state, patients._replace(limits=patients.limits - 3 * ~patients.observed), *rest)


def alpha_held_down(step, rng, state, hyper):
    return step(rng, state, hyper._replace(alpha_rate=30.0))


def counts_reversed(step, rng, state, counts):
    step(rng, state, counts[::-1].copy())


def times_shifted(step, rng, state, *rest):
    step(rng, state._replace(times=state.times + 1), *rest)


STEPS = {
    "update_covariance": nugget_left_in,
    "update_labels": censoring_forgotten,
    "update_alpha": alpha_held_down,
    "update_weights": counts_reversed,
    "update_components": times_shifted,
}


@pytest.mark.long
@pytest.mark.parametrize(
    "passes", [passes_geweke, partial(passes_ranks, replicates=80)], ids=["joint", "ranks"]
)
@pytest.mark.parametrize("step", [None, *STEPS])
def test_an_error_in_any_one_step_fails_both_proofs(monkeypatch, step, passes):
    """The sweep runs in Python, so that one of its steps can be replaced."""
    monkeypatch.setattr(paper_sampler, "iterate", iteration.iterate.py_func)
    if step:
        monkeypatch.setattr(iteration, step, partial(STEPS[step], getattr(iteration, step)))
    assert passes("low rank") == (step is None)
