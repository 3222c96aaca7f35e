"""What the adaptive model is for: curved effects, cured shares, wild times and heaps."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.adaptive import DAYS, with_wild_time
from benchmarks.agreement import standard_error
from benchmarks.trials import NINE_COVARIATES
from semicomp_core import Settings, fit
from semicomp_core.checks.lpml import rank_models
from semicomp_core.estimands.quadrature import integrate_mixtures
from semicomp_core.estimands.tau import stratum_at
from semicomp_core.models.adaptive.curvature import curvature_at, curvature_block
from semicomp_core.models.adaptive.heaps import spread_heaps
from semicomp_core.models.adaptive.kernels.types import WIDTHS
from semicomp_core.models.design import build_design
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.study.replicate import simulated_trial
from tests.estimands.potential_outcomes import SHARES, mixture, potential_outcomes, share_and_error
from tests.support import SHORT, assert_usable, colon, z_limit

ADAPTIVE = replace(SHORT, model="adaptive")


def test_the_process_is_learnt_where_the_effect_is_curved_and_only_there():
    straight, curved = (simulated_trial(scenario, 300, seed=1) for scenario in (1, 5))
    results = [fit(trial, ADAPTIVE, times=[20]) for trial in (straight, curved)]
    flat, bent = (result.curves.posterior.draws[0].scales[..., 1] for result in results)
    assert np.quantile(flat, 0.95) < np.quantile(bent, 0.05)
    naive = fit(curved, replace(SHORT, model="naive"), times=[20])
    both = {"adaptive": results[1], "naive": naive}
    ranking = rank_models({name: one.scores.joint() for name, one in both.items()})
    assert ranking.set_index("model")["beyond_noise"]["naive"]


@pytest.mark.parametrize("covariates", [[], ["sex"], ["age"]])
def test_no_trace_is_flat_like_a_stuck_chain(covariates):
    traces = fit(colon(*covariates), ADAPTIVE, times=[365]).traces()
    assert traces.groupby(["quantity", "chain"])["value"].nunique().min() > 1


@pytest.mark.long
@pytest.mark.parametrize("factor", [1e3, 1e-6])
def test_a_wild_time_moves_survival_by_under_a_point(factor):
    settings = Settings(model="adaptive", chains=2, iterations=1500, thin=5)
    clean, wild = (
        fit(trial, settings, times=DAYS).curves.survival(DAYS)[:, 0].reshape(2, -1, len(DAYS))
        for trial in (colon(), with_wild_time(colon(), factor))
    )
    error = np.hypot(standard_error(clean), standard_error(wild))
    assert (error < 0.003).all(), "too noisy to tell anything"
    moved = np.abs(clean.mean(axis=(0, 1)) - wild.mean(axis=(0, 1)))
    assert (moved < 0.01 + z_limit(2 * len(DAYS)) * error).all()


def with_progression(retime):
    def retimed(arm):
        times = np.where(arm.progressed, retime(arm), arm.progression_time)
        seen = arm.progressed & (times < arm.death_time)
        return replace(arm, progression_time=np.minimum(times, arm.death_time), progressed=seen)

    return replace(colon(), control=retimed(colon().control), treatment=retimed(colon().treatment))


def test_no_component_shrinks_onto_a_scheduled_scan():
    trial = with_progression(lambda arm: 182 * np.ceil(arm.progression_time / 182))
    result = fit(trial, Settings(model="adaptive", chains=2, iterations=1000), times=[400])
    assert np.isfinite(result.lpml()["joint"]).all()
    for draws in result.curves.posterior.draws:
        assert draws.covariance[..., 0, 0].min() > 0.01**2


def test_heaps_are_spread_around_their_time_and_nothing_else_moves():
    times = np.repeat([1.0, 1.1, 3.0, 4.0, 5.0], [6, 8, 20, 4, 9])[:, None].repeat(2, axis=1)
    shifts = spread_heaps(times, times < 5)
    assert not shifts[times > 3].any()
    for heap, reach in [(1.0, 0.05), (1.1, 0.05), (3.0, 0.1 * 3**0.5)]:
        own = shifts[times[:, 0] == heap]
        assert own.mean(axis=0) == pytest.approx(0, abs=1e-12)
        assert own.max(axis=0) == pytest.approx(reach * (1 - 1 / len(own)))
    assert abs(np.corrcoef(own.T)[0, 1]) < 0.5


@pytest.mark.long
def test_times_that_follow_an_exact_rule_cannot_collapse_a_component():
    trial = with_progression(lambda arm: np.ceil(arm.death_time / 2))
    result = fit(trial, Settings(model="adaptive", chains=2, iterations=1000), times=[400])
    assert_usable(result)
    for draws in result.curves.posterior.draws:
        assert np.linalg.eigvalsh(draws.covariance).min() > 0.01**2


@pytest.mark.parametrize("covariates", [["age"], ["sex", "age", "nodes"], NINE_COVARIATES])
def test_a_new_patient_like_an_old_one_has_the_same_curvature(covariates):
    design = build_design(colon(*covariates))
    factor = curvature_block(design, ADAPTIVE.prior).factor
    for profile in (0, len(factor) // 2):
        values = curvature_at(design, ADAPTIVE.prior, factor, design.profiles[profile])
        assert values == pytest.approx(factor[profile], abs=1e-3)


def test_the_curvature_between_two_patients_lies_between_theirs():
    design = build_design(colon("age"))
    factor = curvature_block(design, ADAPTIVE.prior).factor
    values = curvature_at(design, ADAPTIVE.prior, factor, design.profiles[30:32].mean(axis=0))
    assert np.abs(values - factor[30:32].mean(axis=0)).max() < 0.1 * np.ptp(factor[30:32], 0).max()


def test_the_quadrature_holds_across_the_ladder_of_widths():
    def heavy_tailed(arm):
        weights = np.broadcast_to([0.3, 0.68, 0.02], arm.weights.shape)
        return Mixtures(weights, arm.means, arm.covariances * WIDTHS[[0, 1, 4], None, None])

    arms, log_times = [heavy_tailed(mixture(seed)) for seed in (1, 2)], np.array([0.0, 2.0, 5.0])
    stratum = stratum_at(integrate_mixtures(*arms, SHARES, log_times), 0.5)
    outcomes = potential_outcomes(arms, 0.5, seed=3)
    alive = (outcomes[..., 1:] > log_times).all(axis=0)
    for computed, arm in zip((stratum.control, stratum.treatment), outcomes, strict=True):
        share, error = share_and_error(alive & (arm[:, :1] < log_times))
        assert (np.abs(computed[0] - share) < z_limit(6) * error).all()
