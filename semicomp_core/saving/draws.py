"""The posterior, in a saved analysis. The compiled kernels trust whatever passes these checks."""

from dataclasses import replace

import numpy as np

from semicomp_core.arrays import Floats
from semicomp_core.models.adaptive.draws import COMPONENTS, WIDTHS, AdaptiveDraws
from semicomp_core.models.design import Design, build_design
from semicomp_core.models.draws import ArmDraws, Basis
from semicomp_core.models.posterior import Posterior
from semicomp_core.saving.container import Damaged, Reader, Writer
from semicomp_core.saving.patients import FINITE
from semicomp_core.settings import Settings
from semicomp_core.trial import ROLES, Trial

# Far beyond any fit, and far within what single precision can multiply.
_MOST_COEFFICIENT, _MOST_LOADING = 1e5, 1e3
_LEAST_VARIANCE, _MOST_VARIANCE = 1e-12, 1e9


def write_posterior(writer: Writer, posterior: Posterior) -> None:
    design, blocks = posterior.design, posterior.basis.blocks
    writer.array("basis/profiles", design.profiles, "<f8")
    writer.array("basis/profile_of", np.concatenate(design.profile_of), "<i8")
    block_of = np.empty(len(design.profiles), np.int64)
    for index, (profiles, factor) in enumerate(blocks):
        block_of[profiles] = index
        writer.array(f"basis/factor_{index}", factor, "<f4")
    writer.array("basis/block_of", block_of, "<i8")
    for role, draws in zip(ROLES, posterior.draws, strict=True):
        if isinstance(draws, AdaptiveDraws):
            _write_adaptive_draws(writer, f"draws/{role}", draws)
            continue
        writer.array(f"draws/{role}/weights", draws.weights[:, :, None], "<f8")
        writer.array(f"draws/{role}/covariances", draws.covariance[:, :, None], "<f8")
        writer.array(f"draws/{role}/coefficients", draws.coefficients, "<f4")
        writer.array(f"draws/{role}/alpha", draws.alpha, "<f8")


def read_posterior(reader: Reader, trial: Trial, settings: Settings) -> Posterior:
    """The draws, without the chains: they cannot be continued."""
    design = _read_design(reader, trial)
    basis = _read_basis(reader, design)
    width = basis.design.shape[1] + sum(factor.shape[1] for _, factor in basis.blocks)
    draws = tuple(
        _read_adaptive_draws(reader, f"draws/{role}", settings, basis.design.shape[1], width)
        if settings.model == "adaptive"
        else _read_draws(reader, f"draws/{role}", settings, width)
        for role in ROLES
    )
    return Posterior(settings, design, basis, models=(), chains=(), draws=draws)


def _read_design(reader: Reader, trial: Trial) -> Design:
    today = build_design(trial)
    rows = today.profiles[np.concatenate(today.profile_of)]
    shape = (range(1, len(rows) + 1), rows.shape[1])
    profiles = reader.array("basis/profiles", "<f8", shape, FINITE)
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
    block_of = reader.array("basis/block_of", "<i8", (count,), (0, count - 1))
    blocks = []
    for index in range(block_of.max() + 1):
        profiles = np.flatnonzero(block_of == index)
        shape = (len(profiles), range(len(profiles) + 1))
        within = (-_MOST_LOADING, _MOST_LOADING)
        blocks.append((profiles, reader.array(f"basis/factor_{index}", "<f4", shape, within)))
    return Basis(design.profiles.astype(np.float32), tuple(blocks))


def _read_draws(reader: Reader, folder: str, settings: Settings, width: int) -> ArmDraws:
    run = (settings.chains, settings.draws_a_chain)
    components = 1 if settings.model == "naive" else settings.prior.components
    weights = _read_shares(reader, f"{folder}/weights", (*run, 1, components))
    covariances = _read_covariances(reader, f"{folder}/covariances", (*run, 1))
    shape, within = (*run, components, 2, width), (-_MOST_COEFFICIENT, _MOST_COEFFICIENT)
    return ArmDraws(
        weights=weights[:, :, 0],
        coefficients=reader.array(f"{folder}/coefficients", "<f4", shape, within),
        covariance=covariances[:, :, 0],
        alpha=reader.array(f"{folder}/alpha", "<f8", run, (0, FINITE[1])),
        # Only LPML needs each patient's latent values, and it is saved ready-made.
        labels=np.empty((*run, 0), np.int8),
        residuals=np.empty((*run, 0, 2), np.float32),
    )


def _write_adaptive_draws(writer: Writer, folder: str, draws: AdaptiveDraws) -> None:
    writer.array(f"{folder}/tilts", draws.tilts, "<f4")
    writer.array(f"{folder}/levels", draws.levels, "<f8")
    writer.array(f"{folder}/coefficients", draws.coefficients, "<f4")
    writer.array(f"{folder}/covariances", draws.covariance, "<f8")
    writer.array(f"{folder}/widths", WIDTHS, "<f8")
    writer.array(f"{folder}/rung_shares", draws.rung_shares, "<f8")
    writer.array(f"{folder}/scales", draws.scales, "<f8")


def _read_adaptive_draws(
    reader: Reader, folder: str, settings: Settings, columns: int, width: int
) -> AdaptiveDraws:
    run, within = (settings.chains, settings.draws_a_chain), (-_MOST_COEFFICIENT, _MOST_COEFFICIENT)
    each = (*run, COMPONENTS)
    if not np.array_equal(reader.array(f"{folder}/widths", "<f8", WIDTHS.shape, FINITE), WIDTHS):
        raise Damaged(f"{folder}/widths.npy is not the ladder of this format")
    return AdaptiveDraws(
        tilts=reader.array(f"{folder}/tilts", "<f4", (*each, columns), within),
        levels=reader.array(f"{folder}/levels", "<f8", (*each, 2), within),
        coefficients=reader.array(f"{folder}/coefficients", "<f4", (*run, 2, width), within),
        covariance=_read_covariances(reader, f"{folder}/covariances", each),
        rung_shares=_read_shares(reader, f"{folder}/rung_shares", (*each, len(WIDTHS))),
        scales=reader.array(f"{folder}/scales", "<f8", (*run, 2), (0, FINITE[1])),
        labels=np.empty((*run, 0), np.int8),
        rungs=np.empty((*run, 0), np.int8),
        residuals=np.empty((*run, 0, 2), np.float32),
    )


def _read_shares(reader: Reader, name: str, shape: tuple[int, ...]) -> Floats:
    shares = reader.array(name, "<f8", shape, (0, 1 + 1e-9))
    if not np.allclose(shares.sum(axis=-1), 1, rtol=0, atol=1e-6):
        raise Damaged(f"{name}.npy does not sum to 1")
    return shares


def _read_covariances(reader: Reader, name: str, shape: tuple[int, ...]) -> Floats:
    matrices = reader.array(name, "<f8", (*shape, 2, 2), (-_MOST_VARIANCE, _MOST_VARIANCE))
    first, upper, lower, second = matrices.reshape(-1, 4).T
    if not (
        (second >= _LEAST_VARIANCE).all()
        and (first - upper**2 / second >= _LEAST_VARIANCE).all()
        and (np.abs(upper - lower) <= 1e-6 * np.sqrt(first * second)).all()
    ):
        raise Damaged(f"{name}.npy holds a matrix that is no covariance")
    return matrices
