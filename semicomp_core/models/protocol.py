"""What a model must bring. Everything outside `models/` knows a model by this alone.

A `Sampler` must honour the `spans` of its `ArmData`, within which progression began, and pass them
on in its predictions. A mixture's weights may vary with the covariates, and its covariances with
the component, so a new model needs no new estimand.
"""

from collections.abc import Sequence
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Flags, Floats
from semicomp_core.models.design import ArmData, Design
from semicomp_core.models.gaussian_process import Block
from semicomp_core.models.mixtures import Basis, Mixtures, Predictive
from semicomp_core.models.prior import Prior
from semicomp_core.trial import Trial

# Numbers of chains and of draws a chain, or the positions of one draw among them.
ChainDraw = tuple[int, int]


class Draws(Protocol):
    """One arm's kept draws: a dataclass of arrays, each of which starts with (chain, draw)."""

    @property
    def covariance(self) -> Floats:
        """The components' Σ. Its bytes tell one stored fit from another."""

    def mixtures(self, basis: Basis, draws: slice) -> Mixtures:
        """The mixtures of a run of draws, counted chain after chain."""

    def saved_arrays(self) -> dict[str, np.ndarray]:
        """What a saved analysis holds, by name. `Model.load_draws` reads it."""


class SavedArrays(Protocol):
    """One arm's saved draws. A method refuses an array that is not of the kind that it names.

    A shape is that of one draw: `run` goes before it.
    """

    run: ChainDraw

    def coefficients(self, name: str, dtype: str, *shape: int) -> np.ndarray: ...
    def scales(self, name: str, *shape: int) -> Floats: ...
    def shares(self, name: str, *shape: int) -> Floats: ...
    def covariances(self, name: str, count: int) -> Floats: ...
    def constant(self, name: str, values: Floats) -> None: ...


S = TypeVar("S")
D = TypeVar("D", bound=Draws)


class Sampler(Protocol[S, D]):
    """One arm's data and prior, and the steps of a chain whose state is an `S`."""

    @property
    def kernels(self) -> str:
        """Which of its model's `kernels` it runs on."""

    @property
    def observed(self) -> Flags:
        """Shape (patients, 2): whether each progression and each death was seen."""

    @property
    def sweeps(self) -> int:
        """Passes over all unknowns in one iteration."""

    def start(self, rng: Generator, grouped: bool) -> S:
        """A state with one component in use, or several if `grouped`."""

    def advance(self, rng: Generator, state: S, sweeps: int, keep: bool) -> None:
        """Change the state in place. With `keep` it is about to be recorded."""

    def empty_draws(self, run: ChainDraw) -> D:
        """Room for so many chains and draws."""

    def record(self, state: S, draws: D, at: ChainDraw) -> None:
        """Write the state as one draw."""

    def leave_one_out(self, draws: D, at: ChainDraw) -> Predictive:
        """For LPML: each patient's mixture at one draw, in the order of `ArmData`."""


class Model(Protocol[D]):
    """A model of log progression and log death time in one arm, whose draws are a `D`.

    Attributes:
        name: As in `Settings.model`, `--model` and saved analyses.
        label: What people call it.
        caption: A few words under the label, where a model is chosen.
        description: What follows "modelled jointly by" in a report.
        controls: The fields of `Prior` that it uses.
        kernels: Names for its compiled code: that which a trial without covariates runs on, and
            then any other that one with many does.
        published: Whether it is the paper's. The study measures the others against those.
        polynomial_degree: How high a degree follows its curves along one covariate.
        wild_time_effect: What leads up to "check for a typing error" in a warning.
    """

    name: str
    label: str
    caption: str
    description: str
    controls: tuple[str, ...]
    kernels: tuple[str, ...] = ()
    published: bool = False
    polynomial_degree: int = 40
    wild_time_effect: str = "One such time can distort the whole fit:"

    def process(self, design: Design, prior: Prior) -> list[Block]:
        """Its Gaussian process at the profiles of both arms."""

    def sampler(
        self, data: ArmData, design: Design, blocks: list[Block], prior: Prior
    ) -> Sampler[Any, D]:
        """Import compiled code only here, so that choosing a model does not wait for numba."""

    def bytes_a_draw(self, prior: Prior, patients: int, width: int) -> int:
        """The memory that one draw of both arms takes, for a `Basis` of this width."""

    def basis_at(
        self, row: Floats, design: Design, basis: Basis, prior: Prior
    ) -> tuple[Basis, float]:
        """The basis at a new row of the design, and the process's variance that it leaves."""

    def load_draws(self, saved: SavedArrays, basis: Basis, prior: Prior) -> D:
        """The inverse of `Draws.saved_arrays`. What only LPML needs may stay empty."""

    def idle_controls(self, design: Design) -> tuple[str, ...]:
        """Those of `controls` that change nothing with these covariates."""
        return ()

    def traces(self, draws: D, trial: Trial, design: Design) -> dict[str, np.ndarray]:
        """Its own quantities that are worth watching along the chains, by title."""
        return {}

    def warnings(self, label: str, draws: D) -> list[str]:
        """What is doubtful in the draws of the arm with this label."""
        return []

    def advice(self, arms: Sequence[tuple[str, D]], survival_gap: float) -> str | None:
        """Why chains whose survival curves lie this far apart disagree, if the draws tell."""
        return None
