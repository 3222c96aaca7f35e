"""The adaptive model's draws, and the normal mixtures that they stand for.

They are saved under `draws/ARM/`, in the notation of `saving.members`, with one block and K = 6.

    tilts         f4  C, D, K, columns         A profile's weights are the softmax of these times
                                               its row of the design.
    coefficients  f4  C, D, 2, columns + rank  β and z of the trend that all components share
    levels        f8  C, D, K, 2               What each component adds to the trend
    covariances   f8  C, D, K, 2, 2            Each component's Σ
    widths        f8  5                        The multiples of Σ that make up a component's tails
    rung_shares   f8  C, D, K, 5               The share of a component that has each width
    scales        f8  C, D, 2                  The slopes' standard deviation, and the amplitude
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from semicomp_core.arrays import Floats, Singles
from semicomp_core.models.adaptive.kernels.types import WIDTHS
from semicomp_core.models.mixtures import Basis, Mixtures


@dataclass(frozen=True, eq=False)
class AdaptiveDraws:
    """The kept draws of one arm, in log time. Every array starts with the axes (chain, draw).

    Attributes:
        tilts: (..., components, columns): the log weights' regression on the design.
        levels: (..., components, 2).
        coefficients: (..., 2, columns + rank): the trend that all components share.
        covariance: (..., components, 2, 2).
        rung_shares: (..., components, rungs): the share of patients on each of `WIDTHS`.
        scales: (..., 2): the slopes' standard deviation and the process's amplitude, unitless.
        labels: (..., patients): each patient's component.
        rungs: (..., patients).
        residuals: (..., patients, 2): complete log times, in the sampler's units.
    """

    tilts: Singles
    levels: Floats
    coefficients: Singles
    covariance: Floats
    rung_shares: Floats
    scales: Floats
    labels: NDArray[np.int8]
    rungs: NDArray[np.int8]
    residuals: Singles

    def mixtures(self, basis: Basis, draws: slice) -> Mixtures:
        """The mixtures of a run of draws, with a normal for each component and rung in use."""
        tilts, levels, coefficients, covariance, shares = (
            values.reshape(self.scales[..., 0].size, *values.shape[2:])[draws]
            for values in (
                self.tilts, self.levels, self.coefficients, self.covariance, self.rung_shares
            )
        )  # fmt: skip
        count, (component, rung) = len(levels), np.nonzero(shares.any(axis=0))
        rows = coefficients.reshape(2 * count, -1).astype(np.float32, copy=False)
        trend = np.ascontiguousarray(basis.evaluate(rows).reshape(-1, count, 2).swapaxes(0, 1))
        # As a product of matrices, each of whose columns has one share and otherwise zeros.
        to_normals = np.zeros((count, shares.shape[1], len(component)), np.float32)
        to_normals[:, component, np.arange(len(component))] = shares[:, component, rung]
        weights = softmax(tilts @ basis.design.T, axis=1).swapaxes(1, 2) @ to_normals
        # In one row for each profile, since NumPy is slow along so short an axis as the endpoints'.
        means = trend @ np.tile(np.eye(2, dtype=np.float32), len(component))
        means += levels[:, component].astype(np.float32).reshape(count, 1, -1)
        return Mixtures(
            weights,
            means.reshape(count, -1, len(component), 2),
            covariance[:, component] * WIDTHS[rung, None, None],
        )

    def saved_arrays(self) -> dict[str, np.ndarray]:
        return {
            "tilts": self.tilts,
            "levels": self.levels,
            "coefficients": self.coefficients,
            "covariances": self.covariance,
            "widths": WIDTHS,
            "rung_shares": self.rung_shares,
            "scales": self.scales,
        }
