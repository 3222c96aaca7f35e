"""The paper's two models, as the registry offers them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from semicomp_core.arrays import Floats
from semicomp_core.models.bnp.draws import ROUGH, SMOOTH, BnpDraws, component_count
from semicomp_core.models.design import ArmData, Design
from semicomp_core.models.gaussian_process import Block, factor_kernel, no_process, process_at
from semicomp_core.models.mixtures import Basis, basis_of_row
from semicomp_core.models.prior import Prior, ranges
from semicomp_core.models.protocol import Model, Sampler, SavedArrays
from semicomp_core.notices import hint
from semicomp_core.trial import Trial

_MOST_LAST_WEIGHT = 0.02
# A component counts as a group of patients from this weight up.
_GROUP_WEIGHT = 0.05


class BnpModel(Model[BnpDraws]):
    name, label, caption = "bnp", "BNP", "the paper's model"
    description = "a dependent Dirichlet process mixture of normals with Gaussian process means"
    controls = tuple(ranges(Prior))
    kernels = (SMOOTH, ROUGH)
    published = True
    polynomial_degree = 60  # Its process wiggles far more than a trend does.
    wild_time_effect = "One such time can distort the whole fit, which the adaptive model resists:"
    naive = False

    def process(self, design: Design, prior: Prior) -> list[Block]:
        if self.naive:
            return no_process(len(design.profiles))
        return factor_kernel(design.profiles / prior.length_scale, prior.amplitude)

    def sampler(
        self, data: ArmData, design: Design, blocks: list[Block], prior: Prior
    ) -> Sampler[Any, BnpDraws]:
        from semicomp_core.models.bnp.sampler import build_sampler

        return build_sampler(data, design, blocks, prior, self.naive)

    def bytes_a_draw(self, prior: Prior, patients: int, width: int) -> int:
        # Both arms' coefficients in single precision, then each patient's label and two times.
        return 16 * component_count(prior, self.naive) * width + 9 * patients

    def basis_at(
        self, row: Floats, design: Design, basis: Basis, prior: Prior
    ) -> tuple[Basis, float]:
        loadings, left = process_at(row, design.profiles, basis.blocks, prior.length_scale)
        return basis_of_row(row, loadings), prior.amplitude**2 * left

    def load_draws(self, saved: SavedArrays, basis: Basis, prior: Prior) -> BnpDraws:
        components = component_count(prior, self.naive)
        return BnpDraws(
            weights=saved.shares("weights", 1, components)[:, :, 0],
            covariance=saved.covariances("covariances", 1)[:, :, 0],
            coefficients=saved.coefficients("coefficients", "<f4", components, 2, basis.width),
            alpha=saved.scales("alpha"),
            labels=np.empty((*saved.run, 0), np.int8),
            residuals=np.empty((*saved.run, 0, 2), np.float32),
        )

    def idle_controls(self, design: Design) -> tuple[str, ...]:
        return ("length_scale",) * (len(design.profiles) == 1)

    def traces(self, draws: BnpDraws, trial: Trial, design: Design) -> dict[str, np.ndarray]:
        return {f"Spread of log {trial.death_name} time": np.sqrt(draws.covariance[..., 1, 1])}

    def warnings(self, label: str, draws: BnpDraws) -> list[str]:
        components, last = draws.weights.shape[-1], draws.weights[..., -1].mean()
        if components == 1 or last <= _MOST_LAST_WEIGHT:
            return []
        return [
            f"In arm {label} the last of the {components} components carries {last:.0%} "
            "of the weight, so the mixture may need more" + hint("components") + "."
        ]

    def advice(self, arms: Sequence[tuple[str, BnpDraws]], survival_gap: float) -> str | None:
        if not (split := [label for label, draws in arms if _in_two_modes(draws)]):
            return None
        return (
            f"In arm {' and arm '.join(split)}, some chains describe the patients as one group and "
            f"some as several, and their survival curves differ by up to {survival_gap:.3f}. "
            "Chains cross between the two only rarely, so running on helps slowly. The adaptive "
            "model, or a fit with fewer covariates, is the quicker remedy."
        )


class NaiveModel(BnpModel):
    """Section 5.1's comparator: one component, with no process and no nugget."""

    name, label, caption = "naive", "Naive", "one log-normal"
    description = "a bivariate normal regression (the paper's Naive model)"
    controls = ("covariance_df", "covariance_scale", "coefficient_variance")
    polynomial_degree = Model.polynomial_degree
    naive = True


def _in_two_modes(draws: BnpDraws) -> bool:
    alone = (draws.weights.max(axis=-1) > 1 - _GROUP_WEIGHT).mean(axis=1)
    return bool(np.ptp(alone) > 0.5)
