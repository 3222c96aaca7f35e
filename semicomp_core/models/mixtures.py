"""Posterior draws in the one form that every estimand takes."""

from typing import NamedTuple

import numpy as np

from semicomp_core.arrays import Floats, Ints, Singles
from semicomp_core.models.design import Design
from semicomp_core.models.gaussian_process import Block


class Mixtures(NamedTuple):
    """Normal mixtures for (log progression, log death) time, at each draw and profile.

    Attributes:
        weights: Shape (draws, profiles, components), or (draws, 1, components) if all profiles
            share them.
        means: Shape (draws, profiles, components, 2).
        covariances: Shape (draws, components, 2, 2).
    """

    weights: Floats | Singles
    means: Singles
    covariances: Floats


class Basis(NamedTuple):
    """What turns coefficients into means: the design, then each block's profiles and factor."""

    design: Singles
    blocks: tuple[tuple[Ints, Singles], ...]

    @property
    def width(self) -> int:
        """Coefficients of one mean: β, then each block's z."""
        return int(self.design.shape[1] + sum(factor.shape[1] for _, factor in self.blocks))

    def evaluate(self, coefficients: Singles) -> Singles:
        """The means of shape (profiles, rows), for rows of β followed by z."""
        start = self.design.shape[1]
        means = self.design @ coefficients[:, :start].T
        for profiles, factor in self.blocks:
            means[profiles] += factor @ coefficients[:, start : start + factor.shape[1]].T
            start += factor.shape[1]
        return means


class Predictive(NamedTuple):
    """Each patient's mixture, given the others."""

    log_weights: Floats  # (components, patients), or (components, 1) if all share them
    residuals: Floats  # (components, patients, 2): the log time or its bound, less the mean
    covariances: Floats  # (components, patients, 2, 2)
    shifts: Floats | None = None  # (patients, 2): what the model added to the recorded log times
    spans: Floats | None = None  # (patients,): as in `ArmData`


def standard_normal(profiles: int = 1) -> Mixtures:
    """One draw with one component, on which the estimands' kernels are compiled."""
    means = np.zeros((1, profiles, 1, 2), np.float32)
    return Mixtures(np.ones((1, 1, 1)), means, np.eye(2)[None, None])


def build_basis(design: Design, blocks: list[Block]) -> Basis:
    return Basis(
        design.profiles.astype(np.float32),
        tuple((block.profiles, block.factor.astype(np.float32)) for block in blocks),
    )


def basis_of_row(row: Floats, loadings: list[Floats]) -> Basis:
    """The basis of one profile, given what each block's z is multiplied by there."""
    blocks = ((np.zeros(1, np.int64), values[None].astype(np.float32)) for values in loadings)
    return Basis(row[None].astype(np.float32), tuple(blocks))
