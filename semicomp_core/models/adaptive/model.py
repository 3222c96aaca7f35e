"""The adaptive model, as the registry offers it."""

from typing import Any

import numpy as np
from scipy.special import softmax

from semicomp_core.arrays import Floats
from semicomp_core.models.adaptive.curvature import curvature_at, curvature_block
from semicomp_core.models.adaptive.draws import AdaptiveDraws
from semicomp_core.models.adaptive.kernels.types import COMPONENTS, WIDTHS
from semicomp_core.models.design import ArmData, Design
from semicomp_core.models.gaussian_process import Block
from semicomp_core.models.mixtures import Basis, basis_of_row
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.protocol import Model, Sampler, SavedArrays
from semicomp_core.trial import Trial


class AdaptiveModel(Model[AdaptiveDraws]):
    name, label, caption = "adaptive", "Adaptive", "flexible as needed"
    description = (
        "a sparse mixture of normal or heavy-tailed components whose weights depend on any "
        "covariates, around a shared trend with a Gaussian process of learnt amplitude "
        "(semicomp's adaptive model, which is not the paper's)"
    )
    controls = tuple(field for field in ranges(Prior) if field not in ("components", "nugget"))
    kernels = (name,)
    wild_time_effect = "The adaptive model sets such a time apart, but"

    def process(self, design: Design, prior: Prior) -> list[Block]:
        return [curvature_block(design, prior)]

    def sampler(
        self, data: ArmData, design: Design, blocks: list[Block], prior: Prior
    ) -> Sampler[Any, AdaptiveDraws]:
        from semicomp_core.models.adaptive.sampler import build_sampler

        return build_sampler(data, design, blocks, prior)

    def bytes_a_draw(self, prior: Prior, patients: int, width: int) -> int:
        # The trend, and tilts that take the room of three more; then a label, rung and two times.
        return 64 * width + 10 * patients

    def basis_at(
        self, row: Floats, design: Design, basis: Basis, prior: Prior
    ) -> tuple[Basis, float]:
        """The process has finite rank, so its draws leave nothing unexplained."""
        factor = basis.blocks[0][1].astype(float)
        return basis_of_row(row, [curvature_at(design, prior, factor, row)]), 0.0

    def load_draws(self, saved: SavedArrays, basis: Basis, prior: Prior) -> AdaptiveDraws:
        saved.constant("widths", WIDTHS)
        return AdaptiveDraws(
            tilts=saved.coefficients("tilts", "<f4", COMPONENTS, basis.design.shape[1]),
            levels=saved.coefficients("levels", "<f8", COMPONENTS, 2),
            coefficients=saved.coefficients("coefficients", "<f4", 2, basis.width),
            covariance=saved.covariances("covariances", COMPONENTS),
            rung_shares=saved.shares("rung_shares", COMPONENTS, len(WIDTHS)),
            scales=saved.scales("scales", 2),
            labels=np.empty((*saved.run, 0), np.int8),
            rungs=np.empty((*saved.run, 0), np.int8),
            residuals=np.empty((*saved.run, 0, 2), np.float32),
        )

    def idle_controls(self, design: Design) -> tuple[str, ...]:
        """A bend needs a profile beyond those that a line can fit, and its shape needs two."""
        spare = len(design.profiles) - np.linalg.matrix_rank(design.profiles)
        return ("amplitude", "length_scale")[spare:]

    def traces(self, draws: AdaptiveDraws, trial: Trial, design: Design) -> dict[str, np.ndarray]:
        if draws.coefficients.shape[-1] > design.profiles.shape[1]:
            return {"Amplitude of the curvature": draws.scales[..., 1]}
        weights = softmax(draws.tilts @ (design.shares @ design.profiles), axis=-1)
        return {"Largest weight": weights.max(axis=-1)}
