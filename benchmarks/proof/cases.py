"""Small models with fixed priors, one for each path through the sampler."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.adaptive import sampler as adaptive
from semicomp_core.models.adaptive.curvature import curvature_block
from semicomp_core.models.adaptive.sampler import AdaptiveSampler
from semicomp_core.models.bnp import sampler as bnp
from semicomp_core.models.bnp.sampler import BnpSampler
from semicomp_core.models.design import LOG_BASELINE, Design, arm_data, build_design
from semicomp_core.models.gaussian_process import Block, block_of, pivoted_cholesky
from semicomp_core.models.mixtures import Basis, build_basis
from semicomp_core.models.prior import Prior
from semicomp_core.models.registry import MODELS
from semicomp_core.models.settings import Settings
from semicomp_core.trial import Arm, Covariate, Trial

# Takes a sampler to one with a planted error.
Fault = Callable[[Any], Any]

CASES = ("naive", "low rank", "full rank", "blocks", "adaptive", "adaptive, no covariates")
# For the joint test alone: beside the Gibbs steps, an error in a trajectory would be half undone.
TRAJECTORIES = "adaptive, trajectories alone"
PATIENTS = 10
PRIOR = Prior(components=4, covariance_df=6, coefficient_variance=0.5, nugget=0.4, amplitude=0.8)
PSI = np.array([[1.5, 0.9], [0.9, 1.2]])
# So that ten patients feel the tilts, slopes, process and tails, which the default shrinks.
LIVELY = {
    "tilt_rate": 2.0,
    "slope_rate": 0.3,
    "log_amplitude_mean": -0.7,
    "log_amplitude_sd": 0.8,
    "level_sd": 1.5,
    "heavy_chance": 0.7,
}
_LAST_CONTACT = np.linspace(-1, 2.5, PATIENTS)
# Follow-up for progression ends early for every third patient.
CENSORING = np.column_stack([_LAST_CONTACT - (np.arange(PATIENTS) % 3 == 0), _LAST_CONTACT])
# In these, all but two patients' progression is seen only at scans, each with their own.
SCANNED = ("naive", "low rank", "full rank", "adaptive", "adaptive, no covariates", TRAJECTORIES)
SCAN_CASES = tuple(f"{name}, scans" for name in SCANNED)
_AT_SCANS = np.arange(PATIENTS) % 5 != 2
_SCANS = np.linspace(-0.6, 0.6, PATIENTS)[:, None] + [-1.5, -1.2, 0, 1.5]


@dataclass(frozen=True, eq=False)
class Case:
    """Two arms with a prior mean of zero.

    Attributes:
        kernel: The process's covariance between profiles, written out afresh from equation 7.
        profile_of: Each arm's patients' profiles, in the sampler's order.
    """

    settings: Settings
    design: Design
    basis: Basis
    samplers: tuple[BnpSampler, ...]
    kernel: Floats
    profile_of: tuple[Ints, ...]
    scans: bool = False


@dataclass(frozen=True, eq=False)
class AdaptiveCase:
    """Two arms whose units are fixed, where a fit takes them from the data."""

    settings: Settings
    design: Design
    basis: Basis
    samplers: tuple[AdaptiveSampler, ...]
    trajectories_alone: bool = False
    scans: bool = False


def build_case(name: str) -> Case | AdaptiveCase:
    if name in SCAN_CASES:
        return replace(build_case(name.removesuffix(", scans")), scans=True)
    rng = np.random.default_rng(0)
    if name == "low rank":
        values = rng.integers(3, size=(2, PATIENTS, 1)).astype(float)
    else:
        values = rng.normal(size=(2, PATIENTS, 0 if name.endswith("no covariates") else 2))
        values[:, 1] = values[:, 0]  # two patients alike, told apart by their nuggets alone
    times, events = np.arange(1.0, PATIENTS + 1), np.ones(PATIENTS, bool)
    control, treatment = (Arm("", times, events, times**2 + 1, events, arm) for arm in values)
    trial = Trial(control, treatment, (Covariate(""),) * values.shape[2])
    if name == TRAJECTORIES:
        return replace(_adaptive_case(trial), trajectories_alone=True)
    return _adaptive_case(trial) if name.startswith("adaptive") else _paper_case(name, trial)


def with_data(sampler: Any, times: Floats, scans: bool = False) -> Any:
    """Any sampler, as it would be had a trial seen these times."""
    limits = np.minimum(times, CENSORING)
    limits[:, 0] = limits.min(axis=1)
    observed, spans = limits == times, np.zeros(PATIENTS)
    if scans:
        done = np.minimum(limits[:, 1], CENSORING[:, 0])[:, None] > _SCANS
        clear = np.where(done & (times[:, :1] > _SCANS), _SCANS, LOG_BASELINE).max(axis=1)
        found = np.where(done & (times[:, :1] <= _SCANS), _SCANS, np.inf).min(axis=1)
        ends = np.where(np.isfinite(found), found, clear)
        limits[_AT_SCANS, 0], observed[_AT_SCANS, 0] = (
            ends[_AT_SCANS],
            np.isfinite(found[_AT_SCANS]),
        )
        spans[_AT_SCANS] = (ends - clear)[_AT_SCANS]
    seen = sampler.patients._replace(limits=limits, observed=observed, spans=spans)
    return replace(sampler, patients=seen)


def _adaptive_case(trial: Trial) -> AdaptiveCase:
    design, settings = build_design(trial), Settings(model="adaptive")
    blocks, samplers = [curvature_block(design, settings.prior)], []
    for arm, profiles in zip(trial.arms, design.profile_of, strict=True):
        sampler = adaptive.build_sampler(
            arm_data(arm, profiles, block_of(blocks)), design, blocks, settings.prior
        )
        changes: dict[str, Any] = LIVELY if trial.covariates else {}
        centre, scale = np.array([-0.3, 0.4]), np.array([0.8, 1.3])
        hyper = sampler.hyper._replace(**changes)
        samplers.append(replace(sampler, hyper=hyper, centre=centre, scale=scale))
    return AdaptiveCase(settings, design, build_basis(design, blocks), tuple(samplers))


def _paper_case(name: str, trial: Trial) -> Case:
    design = build_design(trial)
    settings = Settings(model="naive" if name == "naive" else "bnp", prior=PRIOR)
    points, blocks = design.profiles, MODELS[settings.model].process(design, PRIOR)
    kernel = (name != "naive") * PRIOR.amplitude**2 * np.exp(-cdist(points, points, "sqeuclidean"))
    if name == "blocks":
        side = points[:, 1] > 0
        kernel *= side[:, None] == side
        blocks = [
            Block(half, PRIOR.amplitude * pivoted_cholesky(points[half], len(half))[0])
            for half in (np.flatnonzero(side), np.flatnonzero(~side))
        ]
    samplers = []
    for arm, profiles in zip(trial.arms, design.profile_of, strict=True):
        sampler = bnp.build_sampler(
            arm_data(arm, profiles, block_of(blocks)), design, blocks, PRIOR, name == "naive"
        )
        hyper = sampler.hyper._replace(psi=PSI)
        samplers.append(replace(sampler, hyper=hyper, prior_mean=0 * sampler.prior_mean))
    profile_of = tuple(
        cdist(sampler.patients.design, points).argmin(axis=1) for sampler in samplers
    )
    return Case(settings, design, build_basis(design, blocks), tuple(samplers), kernel, profile_of)
