"""The arrays of a saved analysis. The compiled kernels trust whatever passes these checks.

Each is a `.npy` file of NumPy's format 1.0, little-endian and in row order. ARM is `control` or
`treatment`, with n patients. "All" patients are control's and then treatment's. There are P
profiles, C chains of D draws, K components, T distinct times and 47 values of ρ.

    data/ARM/progression_time    f8    n              In the trial's unit, like `death_time`
    data/ARM/progressed, died    bool  n              Whether each event was seen
    data/ARM/last_clear_time     f8    n              From version 6, and only for onset
    data/ARM/censoring_reason    i8    n              From version 8, if there are reasons: a
                                                      position among them, or −1 if not censored
    data/ARM/covariates          f8    n, covariates  A factor's are positions among its levels.
    data/strata/N, subgroups/N   i8    all            Positions among the levels of column N
    basis/profiles               f8    P, columns     The design, intercept first
    basis/profile_of             i8    all            Each patient's profile
    basis/block_of               i8    P              Each profile's block of the process
    basis/factor_B               f4    B's P, rank    A factor of block B's kernel
    draws/ARM/...                                     See `draws.py` in the model's folder.
    curves/times, rho            f8    times; 47      The times as they were asked for; the grid
    curves/at                    f8    T              From version 11: the times of the curves
                                                      below. Until then, those asked for.
    curves/survival              f4    C·D, 2, T      For each arm, at increasing times, like
                                                      `alive_after_progression`
    curves/progressed            f4    C·D, 2, T, 47  N of equation 5
    curves/least, most           f4    C·D, 2, T      Its bounds under any dependence
    curves/stratum               f4    C·D, T, 47     The stratum's share of all patients
    lpml/ARM                     f8    2, n           Log ordinates, joint and survival, in the
                                                      sampler's order of patients

The curves are for κ = 0 and δ = 1. From version 9, `curves/` may hold only times: with at most
four profiles, the draws give the rest again in about a second. A further fit at place N is a whole
analysis in the folder `refits/N/`.

A component's mean at a profile is the profile's row of the design times β, plus its row of its
block's factor times that block's standard normal scores z. The factors are stored because another
computer may factor the kernel in another order.

Members are stored or deflated. Opening checks their total unpacked size, then each array's type and
shape before any memory is set aside for it, and then its values.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np

from semicomp_core.analysis.estimates import at_times
from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Floats
from semicomp_core.estimands.curves import Computed, Curves
from semicomp_core.estimands.grids import MOST_TIMES, default_times
from semicomp_core.estimands.quadrature import RHO_NODES, Integrals, integrate_mixtures
from semicomp_core.models.design import Design, build_design
from semicomp_core.models.gaussian_process import block_of
from semicomp_core.models.mixtures import Basis
from semicomp_core.models.posterior import Posterior
from semicomp_core.models.protocol import ChainDraw
from semicomp_core.models.registry import MODELS
from semicomp_core.models.settings import Settings
from semicomp_core.reading import limits
from semicomp_core.reading.mapping import GROUP_CHOICES
from semicomp_core.saving.container import Damaged, Reader, Shape, Writer
from semicomp_core.saving.manifest import WITHOUT_CURVES, Json
from semicomp_core.saving.notices import notice_in
from semicomp_core.trial import (
    NOT_CENSORED,
    ONSET,
    ROLES,
    Arm,
    Covariate,
    Grouping,
    LeftOut,
    Reason,
    Trial,
)

_FINITE = (-sys.float_info.max, sys.float_info.max)

# Far beyond any fit, and far within what single precision can multiply.
_MOST_COEFFICIENT, _MOST_LOADING = 1e5, 1e3
_LEAST_VARIANCE, _MOST_VARIANCE = 1e-12, 1e9

# Quadrature can overshoot a little.
_PROBABILITY = (-0.1, 1.1)


def write_patients(writer: Writer, trial: Trial) -> None:
    for role, arm in zip(ROLES, trial.arms, strict=True):
        writer.array(f"data/{role}/progression_time", arm.progression_time, "<f8")
        writer.array(f"data/{role}/progressed", arm.progressed, "|b1")
        writer.array(f"data/{role}/death_time", arm.death_time, "<f8")
        writer.array(f"data/{role}/died", arm.died, "|b1")
        writer.array(f"data/{role}/covariates", arm.covariates, "<f8")
        if arm.last_clear_time is not None:
            writer.array(f"data/{role}/last_clear_time", arm.last_clear_time, "<f8")
        if arm.censoring_reason is not None:
            writer.array(f"data/{role}/censoring_reason", arm.censoring_reason, "<i8")
    for kind in GROUP_CHOICES:
        for index, grouping in enumerate(getattr(trial, kind)):
            writer.array(f"data/{kind}/{index}", grouping.codes, "<i8")


def read_patients(reader: Reader, about: Json) -> Trial:
    covariates = tuple(
        Covariate(one["name"], None if one["levels"] is None else tuple(one["levels"]))
        for one in about["covariates"]
    )
    scanned = about.get("progression_timing") == ONSET
    reasons = tuple(Reason(**one) for one in about.get("reasons", ()))
    control, treatment = (
        _read_arm(reader, role, about[role], len(covariates), scanned, len(reasons))
        for role in ROLES
    )
    patients = control.patients + treatment.patients
    strata, subgroups = (_read_groupings(reader, about, kind, patients) for kind in GROUP_CHOICES)
    left_out = about.get("left_out")
    trial = Trial(
        control,
        treatment,
        covariates,
        time_unit=about["time_unit"],
        notes=tuple(map(notice_in, about["notes"])),
        warnings=tuple(map(notice_in, about["warnings"])),
        name=about["name"],
        progression_name=about["progression_name"],
        death_name=about["death_name"],
        progression_is=about.get("progression_is"),
        reasons=reasons,
        strata=strata,
        subgroups=subgroups,
        left_out=None if left_out is None else tuple(LeftOut(**one) for one in left_out),
        confirmed=tuple(map(notice_in, about.get("confirmed", ()))),
        censors_deaths=about.get("censors_deaths"),
    )
    if trial.digest != about["digest"]:
        raise Damaged("the patients' data are not those that were fitted")
    for covariate, column in zip(covariates, trial.covariate_values.T, strict=True):
        if covariate.levels is not None and not np.isin(column, range(len(covariate.levels))).all():
            raise Damaged("a factor has a level with no name")
    return trial


def _read_groupings(reader: Reader, about: Json, kind: str, patients: int) -> tuple[Grouping, ...]:
    groupings = []
    for index, one in enumerate(about.get(kind, ())):
        codes = reader.array(
            f"data/{kind}/{index}", "<i8", (patients,), (0, len(one["levels"]) - 1)
        )
        groupings.append(Grouping(one["name"], tuple(one["levels"]), codes))
    return tuple(groupings)


def _read_arm(
    reader: Reader, role: str, label: str, columns: int, scanned: bool, reasons: int
) -> Arm:
    folder, any_count = f"data/{role}", range(1, limits.PATIENTS + 1)
    death_time = reader.array(f"{folder}/death_time", "<f8", (any_count,), _FINITE)
    shape = death_time.shape
    clear = reader.array(f"{folder}/last_clear_time", "<f8", shape, _FINITE) if scanned else None
    known = (NOT_CENSORED, reasons - 1)
    codes = reader.array(f"{folder}/censoring_reason", "<i8", shape, known) if reasons else None
    return Arm(
        label,
        progression_time=reader.array(f"{folder}/progression_time", "<f8", shape, _FINITE),
        progressed=reader.array(f"{folder}/progressed", "|b1", shape, (0, 1)),
        death_time=death_time,
        died=reader.array(f"{folder}/died", "|b1", shape, (0, 1)),
        covariates=reader.array(f"{folder}/covariates", "<f8", (*shape, columns), _FINITE),
        last_clear_time=clear,
        censoring_reason=codes,
    )


def write_posterior(writer: Writer, posterior: Posterior) -> None:
    design, blocks = posterior.design, posterior.basis.blocks
    writer.array("basis/profiles", design.profiles, "<f8")
    writer.array("basis/profile_of", np.concatenate(design.profile_of), "<i8")
    for index, (_, factor) in enumerate(blocks):
        writer.array(f"basis/factor_{index}", factor, "<f4")
    writer.array("basis/block_of", block_of(blocks), "<i8")
    for role, draws in zip(ROLES, posterior.draws, strict=True):
        for name, values in draws.saved_arrays().items():
            writer.array(f"draws/{role}/{name}", values, f"<f{values.itemsize}")


def read_posterior(reader: Reader, trial: Trial, settings: Settings) -> Posterior:
    """The draws, without the chains: they cannot be continued."""
    design = _read_design(reader, trial)
    basis = _read_basis(reader, design)
    model, run = MODELS[settings.model], (settings.chains, settings.draws_a_chain)
    draws = tuple(
        model.load_draws(_SavedDraws(reader, f"draws/{role}", run), basis, settings.prior)
        for role in ROLES
    )
    return Posterior(settings, design, basis, samplers=(), chains=(), draws=draws)


def _read_design(reader: Reader, trial: Trial) -> Design:
    today = build_design(trial)
    rows = today.profiles[np.concatenate(today.profile_of)]
    shape = (range(1, len(rows) + 1), rows.shape[1])
    profiles = reader.array("basis/profiles", "<f8", shape, _FINITE)
    profile_of = reader.array("basis/profile_of", "<i8", (len(rows),), (0, len(profiles) - 1))
    counts = np.bincount(profile_of, minlength=len(profiles))
    # A prediction codes its covariates as today's release does, so the two codings must agree.
    if not (counts.all() and np.allclose(profiles[profile_of], rows, rtol=0, atol=1e-6)):
        raise Damaged("the design does not match the patients' covariates")
    control, treatment = np.split(profile_of, [trial.control.patients])
    return replace(
        today, profiles=profiles, shares=counts / len(rows), profile_of=(control, treatment)
    )


def _read_basis(reader: Reader, design: Design) -> Basis:
    count = len(design.profiles)
    positions = reader.array("basis/block_of", "<i8", (count,), (0, count - 1))
    blocks = []
    for index in range(positions.max() + 1):
        profiles = np.flatnonzero(positions == index)
        shape = (len(profiles), range(len(profiles) + 1))
        within = (-_MOST_LOADING, _MOST_LOADING)
        blocks.append((profiles, reader.array(f"basis/factor_{index}", "<f4", shape, within)))
    return Basis(design.profiles.astype(np.float32), tuple(blocks))


@dataclass
class _SavedDraws:
    """The `SavedArrays` from which a model loads one arm's draws."""

    reader: Reader
    folder: str
    run: ChainDraw

    def coefficients(self, name: str, dtype: str, *shape: int) -> np.ndarray:
        return self._array(name, shape, (-_MOST_COEFFICIENT, _MOST_COEFFICIENT), dtype)

    def scales(self, name: str, *shape: int) -> Floats:
        return self._array(name, shape, (0, _FINITE[1]))

    def shares(self, name: str, *shape: int) -> Floats:
        shares = self._array(name, shape, (0, 1 + 1e-9))
        if not np.allclose(shares.sum(axis=-1), 1, rtol=0, atol=1e-6):
            raise Damaged(f"{self.folder}/{name}.npy does not sum to 1")
        return shares

    def covariances(self, name: str, count: int) -> Floats:
        matrices = self._array(name, (count, 2, 2), (-_MOST_VARIANCE, _MOST_VARIANCE))
        first, upper, lower, second = matrices.reshape(-1, 4).T
        if not (
            (second >= _LEAST_VARIANCE).all()
            and (first - upper**2 / second >= _LEAST_VARIANCE).all()
            and (np.abs(upper - lower) <= 1e-6 * np.sqrt(first * second)).all()
        ):
            raise Damaged(f"{self.folder}/{name}.npy holds a matrix that is no covariance")
        return matrices

    def constant(self, name: str, values: Floats) -> None:
        name = f"{self.folder}/{name}"
        if not np.array_equal(self.reader.array(name, "<f8", values.shape, _FINITE), values):
            raise Damaged(f"{name}.npy does not hold the values of this format")

    def _array(
        self, name: str, shape: Shape, within: tuple[float, float], dtype: str = "<f8"
    ) -> np.ndarray:
        return self.reader.array(f"{self.folder}/{name}", dtype, (*self.run, *shape), within)


def write_summaries(writer: Writer, result: Result) -> None:
    curves = result.curves
    writer.array("curves/times", result.times, "<f8")
    writer.array("curves/at", curves.first_times, "<f8")
    if not curves.given_by_draws:
        integrals = curves.at(curves.first_times)
        writer.array("curves/rho", RHO_NODES, "<f8")
        for name in _shapes(0, 0):
            writer.array(f"curves/{name}", getattr(integrals, name), "<f4")
    for role, ordinates in zip(ROLES, result.scores.ordinates, strict=True):
        writer.array(f"lpml/{role}", ordinates, "<f8")


def read_result(reader: Reader, trial: Trial, posterior: Posterior, version: int) -> Result:
    def read_times(name: str) -> Floats:
        return reader.array(f"curves/{name}", "<f8", (range(1, MOST_TIMES + 1),), (0, _FINITE[1]))

    times = read_times("times")
    stored = np.unique(read_times("at") if reader.has("curves/at") else times)
    if version < WITHOUT_CURVES or reader.has("curves/rho"):
        curves = _read_curves(reader, posterior, stored)
    else:
        curves = Curves(posterior, due=stored)
    result = at_times(Result(trial, curves, default_times(trial)), times)
    result.scores.ordinates = [
        reader.array(f"lpml/{role}", "<f8", (2, arm.patients), _FINITE)
        for role, arm in zip(ROLES, trial.arms, strict=True)
    ]
    return result


def _read_curves(reader: Reader, posterior: Posterior, times: Floats) -> Curves:
    if not np.allclose(reader.array("curves/rho", "<f8", RHO_NODES.shape, (-1, 1)), RHO_NODES):
        raise Damaged("curves/rho.npy is not the grid of this format")
    parts = {
        name: reader.array(f"curves/{name}", "<f4", shape, _PROBABILITY)
        for name, shape in _shapes(posterior.count, len(times)).items()
    }
    curves = Curves(posterior)
    curves.computed = [Computed(integrate_mixtures, times, Integrals(**parts), {}, from_file=True)]
    return curves


def _shapes(draws: int, times: int) -> dict[str, tuple[int, ...]]:
    by_arm = (draws, 2, times)
    return {
        "survival": by_arm,
        "alive_after_progression": by_arm,
        "least": by_arm,
        "most": by_arm,
        "progressed": (*by_arm, len(RHO_NODES)),
        "stratum": (draws, times, len(RHO_NODES)),
    }
