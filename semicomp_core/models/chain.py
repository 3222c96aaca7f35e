"""Start a Markov chain of any model, advance it and record its draws."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType

from numpy.random import Generator

from semicomp_core.models import paper_state
from semicomp_core.models.adaptive import state as adaptive_state
from semicomp_core.models.adaptive.draws import AdaptiveDraws
from semicomp_core.models.adaptive.kernels.types import State as AdaptiveState
from semicomp_core.models.adaptive.model import AdaptiveModel
from semicomp_core.models.arm_model import ArmModel
from semicomp_core.models.draws import ArmDraws
from semicomp_core.models.kernels.types import State
from semicomp_core.settings import Settings

Model = ArmModel | AdaptiveModel
Draws = ArmDraws | AdaptiveDraws
# Patient-iterations between two looks at the cancel flag: a few hundredths of a second.
_WORK_A_CALL = 10_000


@dataclass(eq=False)
class Chain:
    """A chain where it stands, with all that is needed to run on."""

    rng: Generator
    state: State | AdaptiveState
    iterations: int = 0

    def copy(self) -> "Chain":
        return copy.deepcopy(self)


def start_chain(model: Model, rng: Generator, grouped: bool) -> Chain:
    return Chain(rng, _steps(model).start_state(model, rng, grouped))


def empty_draws(model: Model, settings: Settings) -> Draws:
    draws: Draws = _steps(model).empty_draws(model, settings)
    return draws


def run_chain(
    chain: Chain,
    model: Model,
    settings: Settings,
    draws: Draws,
    index: int,
    report: Callable[[int], None],
) -> None:
    """Run to the last draw that the settings keep, filling row `index` of `draws`.

    `report` is told of each run of iterations, and may raise to stop the chain.
    """
    steps = _steps(model)
    longest = max(1, _WORK_A_CALL // (len(model.patients.limits) * model.sweeps))
    done = max(0, (chain.iterations - settings.discarded) // settings.stride)
    for draw in range(done, settings.draws_a_chain):
        target = settings.discarded + (draw + 1) * settings.stride
        while chain.iterations < target:
            run = min(longest, target - chain.iterations)
            chain.iterations += run
            keep = chain.iterations == target
            steps.advance(model, chain.rng, chain.state, run * model.sweeps, keep)
            report(run)
        steps.record(model, chain.state, draws, (index, draw))


def _steps(model: Model) -> ModuleType:
    """Both modules have `start_state`, `empty_draws`, `advance` and `record`."""
    return adaptive_state if isinstance(model, AdaptiveModel) else paper_state
