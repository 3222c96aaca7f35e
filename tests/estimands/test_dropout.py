"""δ, at the true parameters, against simulated patients who drop out with a known δ."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.stats import norm

from semicomp_core import InputError, Trial
from semicomp_core.assumptions.delta import Delta
from semicomp_core.estimands.quadrature import RHO_NODES
from semicomp_core.estimands.reference import _Patient
from semicomp_core.estimands.subgroups import subgroup_trial
from semicomp_core.trial import NOT_CENSORED, Arm, Covariate, Reason
from tests.estimands.potential_outcomes import (
    PATIENTS,
    SHARES,
    known_result,
    mixture,
    potential_outcomes,
)
from tests.support import long_except

ARMS = (mixture(2), mixture(1))
PROFILE = np.repeat(np.arange(3), np.round(PATIENTS * SHARES).astype(int))
TIMES, GAP = np.array([1.7, 3.2, 6.0]), 0.5
CASES = {
    "treatment faster": (0.5, (1, 2)),
    "opposite ways": (0.5, (4, 0.25)),
    "at once and never": (0.5, (np.inf, 0)),
    "both faster, tied deaths": (1.0, (3, 3)),
    "both slower, opposed deaths": (-0.6, (0.3, 0.3)),
    "as the paper": (0.8, (1, 1)),
}


def free_until(arm, profile, death):
    """Pr[P > a log time | D], for each patient."""
    weights, means = arm.weights[0, profile], arm.means[0, profile].astype(float)
    (var_p, cov), (_, var_d) = arm.covariances[0].transpose(1, 2, 0)
    shares = weights * norm.pdf(death[:, None], means[..., 1], var_d**0.5)
    centres = means[..., 0] + cov / var_d * (death[:, None] - means[..., 1])
    spread = (var_p - cov**2 / var_d) ** 0.5
    return lambda time: (shares * norm.sf(time[:, None], centres, spread)).sum(1) / shares.sum(1)


def followed(rng, arm, outcomes, delta):
    """Who has progressed by each time, and what a trial with scans sees of the same patients."""
    onset, death = np.exp(outcomes).T
    # Patients leave at a scan, the baseline's included, and some profiles sooner than others.
    leaves = GAP * (rng.geometric(np.array([0.08, 0.2, 0.35])[PROFILE]) - 1)
    left = leaves < np.minimum(onset, death)
    free = free_until(arm, PROFILE[left], outcomes[left, 1])
    with np.errstate(divide="ignore"):
        # A hazard is δ times as high if δ times the cumulative one passes an exponential.
        patience = rng.standard_exponential(left.sum()) / delta
        start = np.log(free(np.log(leaves[left])))
    by = onset[:, None] < TIMES
    for place, time in enumerate(TIMES):
        spent = start - np.log(free(np.full(left.sum(), np.log(time))))
        by[left, place] = (leaves[left] < time) & (spent >= patience)
    last = np.minimum(death, rng.uniform(0.2, 12, len(death)))
    left &= leaves < last
    found = GAP * np.ceil(onset / GAP)
    progressed = ~left & (found < last)
    clear = np.where(left, leaves, GAP * (np.ceil(np.minimum(onset, last) / GAP) - 1))
    recorded = np.where(progressed, found, np.maximum(clear, np.minimum(last, 0.01)))
    reason = np.where(progressed, NOT_CENSORED, left)
    # Whoever would have left after their last contact has not, as far as the trial goes.
    by = np.where(left[:, None], by, onset[:, None] < TIMES)
    return by, (recorded, progressed, last, death == last, PROFILE[:, None], clear, reason)


@cache
def simulated(case, every=5):
    """The true risks, and a result with the true parameters and a part of the patients."""
    (rho, delta), rng = CASES[case], np.random.default_rng(0)
    outcomes = potential_outcomes(ARMS, rho, seed=1)
    by, seen = zip(*map(lambda *own: followed(rng, *own), ARMS, outcomes, delta), strict=True)
    alive = (np.exp(outcomes[..., 1:]) > TIMES).all(axis=0)
    risks = (np.array(by) & alive).sum(axis=1) / alive.sum(axis=0)
    arms = [Arm("", *(part[z::every] for part in own)) for z, own in enumerate(seen)]
    reasons = (Reason("Cut", False), Reason("Left", True))
    trial = Trial(*arms, (Covariate("x"),), reasons=reasons)
    profiles = tuple(PROFILE[z::every] for z in (0, 1))
    return risks, known_result(trial, ARMS, TIMES, draws=2, profile_of=profiles)


@pytest.mark.parametrize("case", long_except(CASES, "opposite ways", "at once and never"))
def test_tau_is_within_a_hundredth_of_the_simulated_patients(case):
    (rho, delta), (risks, result) = CASES[case], simulated(case)
    for arm in result.trial.arms:
        left = arm.censoring_reason == 1
        assert left.mean() > 0.3
        assert 0.1 < arm.died[left].mean() < 0.9, "some deaths are seen, and some are not"
    relaxed, truth = result.with_delta(delta), risks[1] / risks[0]
    assert relaxed.tau(rho)["median"].to_numpy() == pytest.approx(truth, abs=0.01)
    assert relaxed.stratum_risks(rho)["mean"][:6].to_numpy() == pytest.approx(
        risks.ravel(), abs=0.01
    )
    assert relaxed.survival().equals(result.survival())


def plain_addition(own, other, arm, dropped, time, rho, delta):
    """The formula as the manual prints it, by a sum over a fine grid of times of death."""
    total, u = 0.0, np.log(time)
    for row in np.flatnonzero(dropped & (arm.clear_until < time)):
        profile, last = int(arm.covariates[row, 0]), np.log(arm.death_time[row])
        patient = _Patient(own, 0, profile)
        deaths = last + (np.zeros(1) if arm.died[row] else np.linspace(0, 12, 4000))
        density = patient.progressed(np.inf, deaths)
        with np.errstate(divide="ignore"):
            clear = density - patient.progressed(np.log(arm.clear_until[row]), deaths)
        r = (density - patient.progressed(u, deaths)) / clear
        b = rho * patient.score(deaths) - _Patient(other, 0, profile).score(np.array([u]))
        terms = (deaths >= u) * norm.cdf(b / (1 - rho**2) ** 0.5) * (r - r**delta)
        total += np.average(terms, weights=clear)
    return total / arm.patients


def test_the_fast_sum_is_the_formula_with_an_error_far_below_any_posteriors_spread():
    trial = simulated("opposite ways")[1].trial
    few = [np.arange(arm.patients) % 1000 == 0 for arm in trial.arms]
    trial = subgroup_trial(trial, few)
    profiles = tuple(arm.covariates[:, 0].astype(int) for arm in trial.arms)
    curves = known_result(trial, ARMS, TIMES, profile_of=profiles).curves
    added = curves.under_delta(trial, TIMES, np.array([(1, 3)]), None).progressed
    added = (added - curves.at(TIMES).progressed)[:, 1]
    arm = trial.treatment
    for rho in (-0.9, 0, 0.5, 0.9):
        fast = added[..., RHO_NODES.tolist().index(rho)]
        plain = [
            plain_addition(*ARMS[::-1], arm, arm.censoring_reason == 1, u, rho, 3) for u in TIMES
        ]
        # A share of 200 patients has a standard error of about 0.03.
        assert np.sqrt(((fast - plain) ** 2).mean(axis=0)).max() < 0.003
        assert fast.mean(axis=0) == pytest.approx(plain, rel=0.01)


def test_the_table_over_delta_has_the_values_of_each_delta():
    result = simulated("opposite ways")[1]
    table = result.with_delta(7).tau_by_delta(0.5, TIMES[1])
    assert len(table) == 3 * len(Delta.scale)
    for row in table.iloc[[0, 15, 31, 40, 90]].itertuples():
        alone = result.with_delta([row.delta_control, row.delta_treatment]).tau(0.5, TIMES[1])
        assert row.median == pytest.approx(alone["median"].item(), rel=1e-4)
    rising = table.query("arms == 'treatment'")["median"]
    assert rising.is_monotonic_increasing
    assert rising.iloc[15] == result.tau(0.5, TIMES[1])["median"].item()


def test_other_dropouts_need_no_refit():
    result = simulated("opposite ways")[1]
    before = result.with_delta(4).tau(0.5)
    nobody = replace(result.trial, reasons=(Reason("Cut", False), Reason("Left", False)))
    other = type(result)(nobody, result.curves, result.times)
    assert nobody.digest == result.trial.digest
    assert other.with_delta(4).tau(0.5).equals(result.tau(0.5))
    assert not before.equals(result.tau(0.5))


def test_a_delta_that_cannot_be_is_refused():
    result = simulated("opposite ways")[1]
    for delta in (-1, np.nan, [1, 2, 3], "twice"):
        with pytest.raises(InputError, match="δ"):
            result.with_delta(delta)
    with pytest.raises(InputError, match="cannot be combined"):
        result.with_delta(2).with_kappa(0.3)
