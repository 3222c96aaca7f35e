"""Sample the posterior of both arms."""

from dataclasses import dataclass, fields, replace

import numpy as np

from semicomp_core.arrays import Flags, Floats, Ints
from semicomp_core.errors import InputError
from semicomp_core.models.adaptive.curvature import curvature_block
from semicomp_core.models.adaptive.model import build_adaptive_model
from semicomp_core.models.arm_model import build_arm_model, build_basis, process_blocks
from semicomp_core.models.chain import Chain, Draws, Model, empty_draws, run_chain, start_chain
from semicomp_core.models.design import Design, build_design
from semicomp_core.models.draws import Basis
from semicomp_core.settings import Settings
from semicomp_core.trial import Trial
from semicomp_core.work import Work, serial_algebra

MOST_DRAW_BYTES = 1_500_000_000


@dataclass(frozen=True, eq=False)
class Posterior:
    """The draws of control and treatment, and the chains where they stopped."""

    settings: Settings
    design: Design
    basis: Basis
    models: tuple[Model, ...]
    chains: tuple[tuple[Chain, ...], ...]
    draws: tuple[Draws, ...]


def start_posterior(trial: Trial, settings: Settings) -> Posterior:
    """Chains at their starts, each with random numbers of its own, and no draws yet."""
    design = build_design(trial)
    # A cheap lower bound, before any work on the kernel.
    _check_memory(settings, trial.control.patients + trial.treatment.patients, 0)
    adaptive = settings.model == "adaptive"
    build_model = build_adaptive_model if adaptive else build_arm_model
    with serial_algebra():
        blocks = (
            [curvature_block(design, settings)] if adaptive else process_blocks(design, settings)
        )
        _check_memory(
            settings,
            trial.control.patients + trial.treatment.patients,
            design.profiles.shape[1] + sum(block.factor.shape[1] for block in blocks),
        )
        models = tuple(
            build_model(arm, profile_of, design, blocks, settings)
            for arm, profile_of in zip(trial.arms, design.profile_of, strict=True)
        )
    chains = tuple(
        tuple(
            start_chain(model, np.random.default_rng([settings.seed, arm, chain]), chain % 4 != 3)
            for chain in range(settings.chains)
        )
        for arm, model in enumerate(models)
    )
    return Posterior(settings, design, build_basis(design, blocks), models, chains, ())


def sample_posterior(start: Posterior, settings: Settings, work: Work, share: float) -> Posterior:
    """Run copies of the chains on to the length in `settings`, keeping the draws so far."""
    patients = sum(len(model.patients.limits) for model in start.models)
    _check_memory(settings, patients, start.models[0].width)
    chains = tuple(tuple(chain.copy() for chain in arm) for arm in start.chains)
    draws = tuple(empty_draws(model, settings) for model in start.models)
    for earlier, later in zip(start.draws, draws, strict=False):
        for item in fields(later):
            kept = getattr(earlier, item.name)
            getattr(later, item.name)[:, : kept.shape[1]] = kept
    tasks = [(arm, index) for index in range(settings.chains) for arm in range(2)]
    work.begin("Sampling", share, len(tasks) * (settings.iterations - chains[0][0].iterations))

    def run(task: tuple[int, int]) -> None:
        arm, index = task
        run_chain(chains[arm][index], start.models[arm], settings, draws[arm], index, work.advance)

    work.map(run, tasks)
    return replace(start, settings=settings, chains=chains, draws=draws)


def restrict_posterior(posterior: Posterior, members: list[Flags]) -> Posterior:
    """The same draws, averaged over each arm's `members` only. It cannot be sampled further."""
    design = posterior.design
    chosen = [profiles[rows] for profiles, rows in zip(design.profile_of, members, strict=True)]
    kept, counts = np.unique(np.concatenate(chosen), return_counts=True)
    return replace(averaged_over(posterior, kept, counts / counts.sum()), models=(), chains=())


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


def _check_memory(settings: Settings, patients: int, width: int) -> None:
    # Both arms' coefficients in single precision, then each patient's label and two times.
    # The adaptive model's tilts take the room of three more sets, and its rungs a byte each.
    sets = {"bnp": settings.prior.components, "naive": 1, "adaptive": 4}[settings.model]
    each = 16 * sets * width + (9 + (settings.model == "adaptive")) * patients
    needed = settings.chains * settings.draws_a_chain * each
    if needed > MOST_DRAW_BYTES:
        raise InputError(
            f"The kept draws would take {needed / 1e9:.1f} GB, over the limit of "
            f"{MOST_DRAW_BYTES / 1e9:.1f} GB. Thin more, or use fewer components or covariates."
        )
