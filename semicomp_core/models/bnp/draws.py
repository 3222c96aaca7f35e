"""The draws of the paper's models, and the normal mixtures that they stand for.

They are saved under `draws/ARM/`, in the notation of `saving.members`. K is 1 for Naive.

    weights       f8  C, D, 1, K                   The axis of length 1 is shared by all profiles.
    covariances   f8  C, D, 1, 2, 2                Σ + ε²·I, shared by all components
    coefficients  f4  C, D, K, 2, columns + ranks  For each log time: β, then each block's z
    alpha         f8  C, D                         The mass parameter
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from semicomp_core.arrays import Floats, Singles
from semicomp_core.models.mixtures import Basis, Mixtures
from semicomp_core.models.prior import Prior

# The sampler is compiled twice over: for a smooth process, and for a rough one.
SMOOTH, ROUGH = "bnp", "rough bnp"


def component_count(prior: Prior, naive: bool) -> int:
    return 1 if naive else prior.components


@dataclass(frozen=True, eq=False)
class BnpDraws:
    """The kept draws of one arm. Every array starts with the axes (chain, draw).

    Attributes:
        weights: (..., components).
        coefficients: (..., components, 2, columns + ranks): β, then the process's z.
        covariance: (..., 2, 2): Σ + ε²·I.
        alpha: The mass parameter of the Dirichlet process.
        labels: (..., patients): each patient's component.
        residuals: (..., patients, 2): complete log times, less their prior mean.
    """

    weights: Floats
    coefficients: Singles
    covariance: Floats
    alpha: Floats
    labels: NDArray[np.int8]
    residuals: Singles

    def mixtures(self, basis: Basis, draws: slice) -> Mixtures:
        count, (components, _, width) = self.alpha.size, self.coefficients.shape[2:]
        coefficients = self.coefficients.reshape(count, 2 * components, width)[draws]
        means = basis.evaluate(coefficients.reshape(-1, width))
        by_profile = means.reshape(len(means), -1, components, 2)
        return Mixtures(
            self.weights.reshape(count, 1, components)[draws],
            np.ascontiguousarray(by_profile.swapaxes(0, 1)),
            self.covariance.reshape(count, 1, 2, 2)[draws].repeat(components, axis=1),
        )

    def saved_arrays(self) -> dict[str, np.ndarray]:
        return {
            "weights": self.weights[:, :, None],
            "covariances": self.covariance[:, :, None],
            "coefficients": self.coefficients,
            "alpha": self.alpha,
        }
