"""κ against simulated potential outcomes, from a mixture of three components at three profiles."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from semicomp_core import read_trial, simulate
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.estimands.quadrature import RHO_NODES
from semicomp_core.estimands.support import SMALLEST_STRATUM
from semicomp_core.estimands.tau import stratum_at
from tests.estimands.potential_outcomes import (
    SHARES,
    known_result,
    mixture,
    potential_outcomes,
    share_and_error,
)
from tests.support import long_except, z_limit

ARMS, TIMES = (mixture(1), mixture(2)), np.exp([1.0, 1.7, 2.5])
AGES, SITES = np.array([45.0, 70, 58]), np.array(["north", "south", "north"])
CASES = {
    "opposite": (0.5, (-0.6, 0.6)),
    "opposite, the other way": (0.2, (0.4, -0.3)),
    "far apart": (0.8, (-0.9, 0.9)),
    "far apart, the other way": (0.8, (0.9, -0.9)),
    "alike": (-0.4, (0.7, 0.7)),
    "one arm": (0.93, (0, -0.5)),
}


@pytest.fixture(scope="module")
def result():
    profiles = np.tile(np.repeat([0, 1, 2], (100 * SHARES).astype(int)), 2)
    table = simulate(1, 200, seed=1).assign(
        arm=np.repeat([0, 1], 100), age=AGES[profiles], site=SITES[profiles]
    )
    trial = read_trial(table, covariates=["age", "site"])
    profile_of = [(arm.covariates[:, :1] == AGES).argmax(axis=1) for arm in trial.arms]
    return known_result(trial, ARMS, TIMES, 2, profile_of)


@cache
def margins(z, profile):
    """On a grid of log death time: its normal score, and V at each of the times."""
    arm = ARMS[z]
    grid, weights = np.linspace(-7, 13, 8001)[:, None], arm.weights[0, profile]
    (progression, death), covariance = arm.means[0, profile].T, arm.covariances[0]
    spread = np.sqrt(covariance[:, 1, 1])
    scores, slope = (grid - death) / spread, covariance[:, 0, 1] / spread
    density = weights * np.exp(-(scores**2) / 2) / spread
    centred = np.log(TIMES)[:, None, None] - progression - slope * scores
    given = ndtr(centred / np.sqrt(covariance[:, 0, 0] - slope**2))
    dead = np.clip(ndtr(scores) @ weights, 1e-15, 1 - 1e-15)
    return grid[:, 0], ndtri(dead), (density * given).sum(axis=-1) / density.sum(axis=-1)


def evenly_simulated_tau(rho, kappa, seed, power):
    """Patients from a scrambled Sobol sequence, whose error is far below that of random ones."""
    counts = np.zeros((2, len(TIMES)))
    for profile, share in enumerate(SHARES):
        first, noise, *own = ndtri(qmc.Sobol(4, rng=[seed, profile]).random_base2(power).T + 1e-12)
        scores = first, rho * first + np.sqrt(1 - rho**2) * noise
        tables = [margins(z, profile) for z in (0, 1)]
        deaths = [np.interp(z, table[1], table[0]) for z, table in zip(scores, tables, strict=True)]
        alive = np.minimum(*deaths) > np.log(TIMES)[:, None]
        for z, (grid, _, given) in enumerate(tables):
            left = (scores[1 - z] - rho * scores[z]) / np.sqrt(1 - rho**2)
            place = ndtr(kappa[z] * left + np.sqrt(1 - kappa[z] ** 2) * own[z])
            progressed = [place < np.interp(deaths[z], grid, at_time) for at_time in given]
            counts[z] += share * (alive & progressed).mean(axis=1)
    return counts[1] / counts[0]


@pytest.mark.parametrize("case", long_except(CASES, "opposite"))
def test_tau_is_within_five_thousandths_of_the_truth(result, case):
    rho, kappa = CASES[case]
    repeats, power = (8, 14) if case == "opposite" else (16, 17)
    simulated = np.array([evenly_simulated_tau(rho, kappa, seed, power) for seed in range(repeats)])
    truth, error = simulated.mean(axis=0), simulated.std(axis=0, ddof=1) / repeats**0.5
    computed, paper = (one.tau(rho)["median"] for one in (result.with_kappa(kappa), result))
    assert (z_limit(18) * error < 0.005).all(), "the simulation is too rough to judge"
    assert computed.tolist() == pytest.approx(truth, abs=0.005)
    assert np.abs(paper - truth).max() > 0.01


def test_risks_and_free_time_match_patients_who_were_simulated_with_no_formula(result):
    rho, kappa, time = 0.6, (0.5, -0.7), TIMES[1]
    times = np.exp(potential_outcomes(ARMS, rho, seed=4, kappa=kappa))
    stratum, relaxed = times[:, (times[..., 1] > time).all(axis=0), 0].T, result.with_kappa(kappa)
    risks, error = share_and_error(stratum < time)
    assert (np.abs(relaxed.stratum_risks(rho, time)["mean"][:2] - risks) < z_limit(4) * error).all()
    free = np.minimum(stratum, time)
    gap = relaxed.progression_free_time(rho, time)["mean"][:2] - free.mean(axis=0)
    assert (np.abs(gap) < z_limit(4) * free.std(axis=0) / len(free) ** 0.5).all()


def test_every_rho_and_kappa_lies_within_the_bounds_and_not_by_their_force(result):
    for time in TIMES:
        integrals = result.curves.under_kappa(
            np.array([time]), np.outer(Kappa.scale, [1, -1]), None
        )
        (bounds,) = result.tau_bounds(time).to_dict("records")
        occupied = integrals.stratum[0, 0] > SMALLEST_STRATUM
        for node, rho in zip(np.flatnonzero(occupied), RHO_NODES[occupied], strict=True):
            tau, (control, treatment) = stratum_at(integrals, rho).tau[0], integrals.progressed[0]
            assert ((bounds["lower"] <= tau) & (tau <= bounds["upper"])).all()
            # Each N is clipped to its bounds, which must not be what puts it there.
            assert treatment[:, node] / control[:, node] == pytest.approx(tau, abs=0.005)
        assert np.ptp(stratum_at(integrals, 1.0).tau) == 0, "at ρ = 1, κ has nothing to act on"


def test_the_stratums_covariates_are_those_of_simulated_patients(result):
    rho, time = 0.6, TIMES[2]
    alive = (potential_outcomes(ARMS, rho, seed=5)[..., 1] > np.log(time)).all(axis=0)
    profiles = np.repeat([0, 1, 2], np.round(len(alive) * SHARES).astype(int))
    patients = pd.DataFrame({"age": AGES[profiles], "site": SITES[profiles] == "south"})
    table = result.stratum_covariates(rho, time).set_index("covariate")
    assert table["level"].tolist() == [None, "south"]
    assert table["patients"].tolist() == [200, 60]
    assert table["all_patients"].tolist() == pytest.approx(patients.mean().tolist())
    limit = z_limit(2) * patients[alive].std() / alive.sum() ** 0.5
    assert ((table["mean"] - patients[alive].mean()).abs() < limit).all()
    assert ((table["mean"] - table["all_patients"]).abs() > limit).all()
