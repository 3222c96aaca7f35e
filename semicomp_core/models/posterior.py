"""Run the chains of any model in both arms, and hold their draws."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Floats, Ints
from semicomp_core.errors import InputError
from semicomp_core.models.design import Design, arm_data, build_design
from semicomp_core.models.gaussian_process import block_of
from semicomp_core.models.mixtures import Basis, Mixtures, build_basis
from semicomp_core.models.protocol import Draws, Model, Sampler
from semicomp_core.models.registry import MODELS
from semicomp_core.models.settings import FEWEST_DRAWS_A_CHAIN, Settings
from semicomp_core.runtime.threads import Work, serial_algebra
from semicomp_core.trial import Trial

MOST_DRAW_BYTES = 1_500_000_000
# Patient-iterations between two looks at the cancel flag: a few hundredths of a second.
_WORK_A_CALL = 20_000


@dataclass(eq=False)
class Chain:
    """A chain where it stands, with all that is needed to run on."""

    rng: Generator
    state: object
    iterations: int = 0


@dataclass(frozen=True, eq=False)
class Posterior:
    """The draws of control and treatment, and the chains where they stopped."""

    settings: Settings
    design: Design
    basis: Basis
    samplers: tuple[Sampler[Any, Any], ...]
    chains: tuple[tuple[Chain, ...], ...]
    draws: tuple[Draws, ...]
    workers: int | None = None

    @property
    def model(self) -> Model[Any]:
        return MODELS[self.settings.model]

    @property
    def count(self) -> int:
        """Kept draws of one arm, over all chains."""
        return self.settings.chains * self.settings.draws_a_chain

    def work(self) -> Work:
        """For a later computation on the draws, with no more threads than sampled them."""
        return Work(workers=self.workers)


def start_posterior(trial: Trial, settings: Settings) -> Posterior:
    """Chains at their starts, each with random numbers of its own, and no draws yet."""
    design, model, prior = build_design(trial), MODELS[settings.model], settings.prior
    patients = trial.control.patients + trial.treatment.patients
    # A cheap lower bound, before any work on the kernel.
    _check_memory(settings, patients, 0)
    with serial_algebra():
        blocks = model.process(design, prior)
        basis = build_basis(design, blocks)
        _check_memory(settings, patients, basis.width)
        samplers = tuple(
            model.sampler(arm_data(arm, profile_of, block_of(blocks)), design, blocks, prior)
            for arm, profile_of in zip(trial.arms, design.profile_of, strict=True)
        )
    chains = tuple(
        tuple(
            start_chain(sampler, np.random.default_rng([settings.seed, arm, chain]), chain % 4 != 3)
            for chain in range(settings.chains)
        )
        for arm, sampler in enumerate(samplers)
    )
    return Posterior(settings, design, basis, samplers, chains, ())


def start_chain(sampler: Sampler[Any, Any], rng: Generator, grouped: bool) -> Chain:
    return Chain(rng, sampler.start(rng, grouped))


def sample_posterior(
    start: Posterior, settings: Settings, work: Work, share: float, stage: str = "Sampling"
) -> Posterior:
    """Run copies of the chains on to the length in `settings`.

    The draws so far are kept where `settings` would keep them, so its burn-in and thinning may
    exceed the start's by multiples of the start's thinning.
    """
    samplers, chains = start.samplers, copy.deepcopy(start.chains)
    _check_memory(settings, sum(len(one.observed) for one in samplers), start.basis.width)
    draws = tuple(one.empty_draws((settings.chains, settings.draws_a_chain)) for one in samplers)
    before = start.settings
    every = settings.stride // before.stride
    first = (settings.discarded - before.discarded) // before.stride + every - 1
    for earlier, later in zip(start.draws, draws, strict=False):
        for name, values in vars(earlier).items():
            kept = values[:, first::every]
            getattr(later, name)[:, : kept.shape[1]] = kept

    tasks = [(arm, index) for index in range(settings.chains) for arm in range(2)]
    for sampler in samplers:
        work.await_kernels(sampler.kernels)
    work.begin(stage, share, len(tasks) * (settings.iterations - chains[0][0].iterations))

    def run(task: tuple[int, int]) -> None:
        arm, index = task
        run_chain(chains[arm][index], samplers[arm], settings, draws[arm], index, work.advance)

    work.map(run, tasks)
    return replace(start, settings=settings, chains=chains, draws=draws, workers=work.workers)


def run_chain(
    chain: Chain,
    sampler: Sampler[Any, Any],
    settings: Settings,
    draws: Draws,
    index: int,
    report: Callable[[int], None],
) -> None:
    """Run to the last draw that the settings keep, filling row `index` of `draws`.

    `report` is told of each run of iterations, and may raise to stop the chain.
    """
    longest = max(1, _WORK_A_CALL // (len(sampler.observed) * sampler.sweeps))
    done = max(0, (chain.iterations - settings.discarded) // settings.stride)
    for draw in range(done, settings.draws_a_chain):
        target = settings.discarded + (draw + 1) * settings.stride
        while chain.iterations < target:
            run = min(longest, target - chain.iterations)
            chain.iterations += run
            keep = chain.iterations == target
            sampler.advance(chain.rng, chain.state, run * sampler.sweeps, keep)
            report(run)
        sampler.record(chain.state, draws, (index, draw))


def thinned(posterior: Posterior, about: int) -> Posterior:
    """About so many of the draws, evenly spread. It cannot be sampled further."""
    settings = posterior.settings
    every = max(1, min(posterior.count // about, settings.draws_a_chain // FEWEST_DRAWS_A_CHAIN))
    draws = tuple(
        type(arm)(**{name: part[:, every - 1 :: every].copy() for name, part in vars(arm).items()})
        for arm in posterior.draws
    )
    fewer = replace(settings.spelt_out(), thin=every * settings.stride)
    return replace(posterior, settings=fewer, draws=draws, samplers=(), chains=())


def averaged_over(posterior: Posterior, kept: Ints, shares: Floats) -> Posterior:
    """A posterior whose curves average over some profiles only, given in increasing order."""
    blocks = []
    for profiles, factor in posterior.basis.blocks:
        inside = np.isin(profiles, kept)
        blocks.append((np.searchsorted(kept, profiles[inside]), factor[inside]))
    nobody = np.empty(0, np.int64)
    return replace(
        posterior,
        design=Design(posterior.design.profiles[kept], shares, (nobody, nobody), ()),
        basis=Basis(posterior.basis.design[kept], tuple(blocks)),
    )


def mixtures_at(posterior: Posterior, row: Floats) -> list[Mixtures]:
    """Each arm's draws at one row of the design. The process is drawn there, not predicted."""
    seed, prior = posterior.settings.seed, posterior.settings.prior
    basis, unexplained = posterior.model.basis_at(row, posterior.design, posterior.basis, prior)
    rng, arms = np.random.default_rng([seed, 2]), []
    for draws in posterior.draws:
        mixtures = draws.mixtures(basis, slice(None))
        noise = unexplained**0.5 * rng.standard_normal(mixtures.means.shape)
        arms.append(mixtures._replace(means=(mixtures.means + noise).astype(np.float32)))
    return arms


def _check_memory(settings: Settings, patients: int, width: int) -> None:
    each = MODELS[settings.model].bytes_a_draw(settings.prior, patients, width)
    if (needed := settings.chains * settings.draws_a_chain * each) > MOST_DRAW_BYTES:
        raise InputError(
            f"The kept draws would take {needed / 1e9:.1f} GB, over the limit of "
            f"{MOST_DRAW_BYTES / 1e9:.1f} GB. Thin more, or use fewer components or covariates."
        )
