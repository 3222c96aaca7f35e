"""Every draw's curves at given times, for a whole posterior."""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from semicomp_core.arrays import Floats, Ints, Singles, count_bytes
from semicomp_core.errors import InputError
from semicomp_core.estimands.assumptions import Assumptions
from semicomp_core.estimands.departures import CLOSENESS, LogRatios, factors, log_ratios
from semicomp_core.estimands.dropout import added_progression, leavers_of
from semicomp_core.estimands.grids import DELTAS
from semicomp_core.estimands.kernels.dropout import Leavers
from semicomp_core.estimands.quadrature import (
    FEW_PROFILES,
    RHO_NODES,
    Integrals,
    Layout,
    integrate_mixtures,
    integrate_until_the_last,
    marginal_survival,
)
from semicomp_core.estimands.tau import Stratum, stratum_at
from semicomp_core.models.kernels.simd import WIDTH
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.models.posterior import Posterior, thinned
from semicomp_core.reading.dropout import dropouts
from semicomp_core.runtime.compile_cache import CURVES, DEPARTURES
from semicomp_core.runtime.threads import Work
from semicomp_core.trial import Trial

MOST_DRAW_TIMES = 1_000_000
# Profile-draws in one task. It must not depend on the cores: a task's draws share their nodes.
_TASK_SIZE = 10_000
# Besides the first: other sets of times, and single times, as a slider or a table asks for them.
_OTHER_SETS, _SINGLE_TIMES = 2, 16
# Each arm's curve under one δ, and its values at one time under every δ.
_ADDITIONS = 4


Integrator = Callable[[Mixtures, Mixtures, Floats, Floats, int], Integrals]


class Computed(NamedTuple):
    """`departures` holds what κ does at those positions among `times` where it has been asked."""

    how: Integrator
    times: Floats
    integrals: Integrals
    departures: dict[int, LogRatios]
    from_file: bool = False


class Curves:
    """Remembers the integrals that were asked for first, and the latest few others.

    The nodes depend a little on which times are integrated together. So those that are `due` are
    integrated before any others, once some are asked for.
    """

    def __init__(self, posterior: Posterior, due: Floats | None = None) -> None:
        self.posterior, self._due, self._opening = posterior, due, threading.Lock()
        self.computed: list[Computed] = []
        self._lock, self._departing, self._adding = (threading.Lock() for _ in range(3))
        self._additions: dict[tuple[int, bytes], Singles] = {}

    @property
    def nbytes(self) -> int:
        return count_bytes((self.posterior, self.computed, self._additions))

    def compute(
        self, times: Floats, work: Work, share: float = 1.0, how: Integrator = integrate_mixtures
    ) -> None:
        ordered = np.unique(times)
        latest = Computed(how, ordered, _integrate(self.posterior, ordered, how, work, share), {})
        first, *others = *self.computed, latest
        sets = [one for one in others if len(one.times) > 1][-_OTHER_SETS:]
        singles = [one for one in others if len(one.times) == 1][-_SINGLE_TIMES:]
        self.computed = [first, *singles, *sets]

    def at(self, times: Floats, how: Integrator = integrate_mixtures) -> Integrals:
        """Under the paper's assumptions."""
        known = self._known(times, how)
        if np.array_equal(times, known.times):
            return known.integrals
        return select_times(known.integrals, np.searchsorted(known.times, times))

    def assuming(
        self,
        trial: Trial,
        times: Floats,
        assumptions: Assumptions,
        how: Integrator = integrate_mixtures,
    ) -> Integrals:
        """Only N moves. The `trial` says who dropped out, on which no draw depends."""
        integrals, known = self.at(times, how), self._known(times, how)
        positions = np.searchsorted(known.times, times)
        if assumptions.doubts_dropout:
            at_last = how is integrate_until_the_last
            alive_at = np.full_like(known.times, known.times[-1]) if at_last else known.times
            added = [
                self._added(trial, arm, known.times, alive_at, np.full(len(alive_at), delta))
                for arm, delta in enumerate(assumptions.delta)
            ]
            return _with_added(integrals, np.stack([arm[:, positions] for arm in added], axis=1))
        if not any(kappa := assumptions.kappa):
            return integrals
        ratios = self._departures(known, positions)
        change = [factors(ratios, arm, np.array([value])) for arm, value in enumerate(kappa)]
        return integrals._replace(progressed=integrals.progressed * np.stack(change, axis=1))

    def stratum(
        self,
        trial: Trial,
        times: Floats,
        assumptions: Assumptions,
        how: Integrator = integrate_mixtures,
    ) -> Stratum:
        return stratum_at(self.assuming(trial, times, assumptions, how), self.rhos(assumptions))

    def rhos(self, assumptions: Assumptions) -> float | Floats:
        return assumptions.rho_by_draw(self.posterior.count, self.posterior.settings.seed)

    def knows(self, times: Floats) -> bool:
        return self._recall(times, integrate_mixtures) is not None

    def given_by_draws(self, times: Floats) -> bool:
        """Whether the draws alone would give the same curves at these times again, and quickly."""
        if len(self.posterior.design.shares) > FEW_PROFILES:
            return False
        if (due := self._due) is not None:
            return np.array_equal(due, times)
        known = self._known(times, integrate_mixtures)
        return not known.from_file and np.array_equal(known.times, np.unique(times))

    def by_kappa(self, time: float, control: Floats, treatment: Floats) -> Integrals:
        """At one time, with pairs of κ along the axis of the times."""
        known = self._known(np.array([time]), integrate_mixtures)
        position = np.searchsorted(known.times, [time])
        ratios = self._departures(known, position)
        integrals = select_times(known.integrals, position.repeat(len(control)))
        for arm, kappas in enumerate((control, treatment)):
            integrals.progressed[:, arm] *= factors(ratios, arm, kappas)
        return integrals

    def by_delta(self, trial: Trial, time: float, control: Floats, treatment: Floats) -> Integrals:
        """At one time, with pairs of δ from `DELTAS` along the axis of the times."""
        times = np.full(len(DELTAS), time)
        added = [
            self._added(trial, arm, times, times, DELTAS)[:, np.searchsorted(DELTAS, deltas)]
            for arm, deltas in enumerate((control, treatment))
        ]
        return _with_added(self.at(np.full(len(control), time)), np.stack(added, axis=1))

    def prepare_for_kappa(self, times: Floats) -> None:
        """Do now what the first κ would wait for."""
        known = self._known(times, integrate_mixtures)
        self._departures(known, np.searchsorted(known.times, times))

    def ready_for_kappa(self, times: Floats) -> bool:
        """Whether any κ is now a matter of interpolation."""
        known = self._known(times, integrate_mixtures)
        return set(np.searchsorted(known.times, times)) <= known.departures.keys()

    def thinned(self, times: Floats, about: int) -> "Curves":
        """The curves of about so many of the draws, with their integrals at these times."""
        fewer, run = Curves(thinned(self.posterior, about)), self.posterior.settings
        known = self._known(times, integrate_mixtures)
        every = fewer.posterior.settings.stride // run.stride
        kept = np.arange(self.posterior.count).reshape(run.chains, -1)[:, every - 1 :: every]
        integrals = Integrals(*(part[kept.ravel()] for part in known.integrals))
        fewer.computed = [known._replace(integrals=integrals, departures={})]
        return fewer

    def survival(self, times: Floats) -> Floats:
        """Shape (draws, arms, times)."""
        if (known := self._recall(times, integrate_mixtures)) is not None:
            return known.integrals.survival[..., np.searchsorted(known.times, times)].astype(float)
        ordered, positions = np.unique(times, return_inverse=True)
        return _survival_alone(self.posterior, ordered)[..., positions].astype(float)

    def _known(self, times: Floats, how: Integrator) -> Computed:
        if (known := self._recall(times, how)) is not None:
            return known
        with self._lock:
            while (known := self._recall(times, how)) is None:
                self.compute(times, self.posterior.work(), how=how)
        return known

    def _recall(self, times: Floats, how: Integrator) -> Computed | None:
        with self._opening:
            if self._due is not None:
                self.compute(self._due, self.posterior.work())
                self._due = None
        for known in self.computed:
            # The other integrators' values depend on which time is the last.
            comparable = how is integrate_mixtures or times.max() == known.times[-1]
            if known.how is how and comparable and np.isin(times, known.times).all():
                return known
        return None

    def _added(
        self, trial: Trial, arm: int, times: Floats, alive_at: Floats, deltas: Floats
    ) -> Singles:
        """What δ adds to one arm's N: (draws, times, ρ). The latest few are remembered."""
        dropped = dropouts(trial)[arm]
        if not dropped.any() or (deltas == 1).all():
            return np.zeros((self.posterior.count, len(times), len(RHO_NODES)), np.float32)
        key = (arm, b"".join(part.tobytes() for part in (dropped, times, alive_at, deltas)))
        with self._adding:
            if (added := self._additions.pop(key, None)) is None:
                leavers = leavers_of(
                    trial.arms[arm], dropped, self.posterior.design.profile_of[arm]
                )
                added = _add(self.posterior, arm, leavers, times, alive_at, deltas)
                added /= len(dropped)
                added[:, deltas == 1] = 0
            self._additions = dict([*self._additions.items(), (key, added)][-_ADDITIONS:])
        return added

    def _departures(self, known: Computed, positions: Ints) -> list[LogRatios]:
        if not set(positions) <= known.departures.keys():
            with self._departing:
                if len(wanted := np.setdiff1d(positions, list(known.departures))):
                    ratios = _depart(self.posterior, known, wanted)
                    known.departures.update(zip(wanted.tolist(), ratios, strict=True))
        return [known.departures[position] for position in positions]


def _integrate(
    posterior: Posterior, times: Floats, how: Integrator, work: Work, share: float
) -> Integrals:
    """The integrals of every draw at increasing times, which may start at zero."""
    count, shares = posterior.count, posterior.design.shares
    if count * len(times) > MOST_DRAW_TIMES:
        raise InputError(
            f"Kept draws × times is {count * len(times):,}, over the limit of "
            f"{MOST_DRAW_TIMES:,}. Ask for fewer times, or thin more."
        )
    # At time zero everyone is alive and nobody has progressed.
    shape, rhos = (count, 2, len(times)), len(RHO_NODES)
    whole = Integrals(
        np.ones(shape, np.float32),
        np.zeros(shape, np.float32),
        np.zeros(shape, np.float32),
        np.zeros(shape, np.float32),
        np.zeros((*shape, rhos), np.float32),
        np.ones((count, len(times), rhos), np.float32),
    )
    first = int(times[0] == 0)

    def run(draws: slice) -> None:
        control, treatment = (arm.mixtures(posterior.basis, draws) for arm in posterior.draws)
        part = how(control, treatment, shares, np.log(times[first:]), posterior.design.patients)
        for target, values in zip(whole[:-1], part[:-1], strict=True):
            target[draws, :, first:] = values
        whole.stratum[draws, first:] = part.stratum
        work.advance()

    tasks = draw_tasks(posterior) if first < len(times) else []
    work.await_kernels(CURVES)
    work.begin("Computing the curves", share, len(tasks))
    work.map(run, tasks)
    return whole


def _depart(posterior: Posterior, known: Computed, wanted: Ints) -> LogRatios:
    """The nodes are those of all the known times, so no value depends on what else is wanted."""
    design, first = posterior.design, int(known.times[0] == 0)
    whole = np.zeros((len(wanted), WIDTH, posterior.count, 2, WIDTH), np.float16)
    started, log_times = wanted >= first, np.log(known.times[first:])
    masses = known.integrals.alive_after_progression[..., wanted[started]]

    def run(draws: slice) -> None:
        control, treatment = (arm.mixtures(posterior.basis, draws) for arm in posterior.draws)
        at_last = known.how is integrate_until_the_last
        arms = (control, treatment)
        layout = Layout(arms, design.shares, log_times, design.patients, at_last, CLOSENESS)
        whole[started, :, draws] = log_ratios(layout, wanted[started] - first, masses[draws])

    _work_with(posterior, DEPARTURES).map(run, draw_tasks(posterior) if started.any() else [])
    return whole


def _add(
    posterior: Posterior,
    arm: int,
    leavers: Leavers,
    times: Floats,
    alive_at: Floats,
    deltas: Floats,
) -> Singles:
    def run(draws: slice) -> Singles:
        own, other = (posterior.draws[z].mixtures(posterior.basis, draws) for z in (arm, 1 - arm))
        return added_progression((own, other), leavers, times, alive_at, deltas, draws.start)

    return np.concatenate(_work_with(posterior, DEPARTURES).map(run, draw_tasks(posterior)))


def _with_added(integrals: Integrals, added: Singles) -> Integrals:
    """The bounds are for δ = 1. Where δ adds something, N is only known to be a probability."""
    moved = added.any(axis=-1)
    return integrals._replace(
        progressed=integrals.progressed + added,
        least=np.where(moved, 0, integrals.least),
        most=np.where(moved, 1, integrals.most),
    )


def _survival_alone(posterior: Posterior, times: Floats) -> Singles:
    """Survival alone, of shape (draws, arms, times): far cheaper than all the integrals."""
    survival = np.ones((posterior.count, 2, len(times)), np.float32)
    first = int(times[0] == 0)

    def run(draws: slice) -> None:
        for index, arm in enumerate(posterior.draws):
            survival[draws, index, first:] = marginal_survival(
                arm.mixtures(posterior.basis, draws), posterior.design.shares, np.log(times[first:])
            )

    _work_with(posterior, CURVES).map(run, draw_tasks(posterior) if first < len(times) else [])
    return survival


def _work_with(posterior: Posterior, kernels: str) -> Work:
    work = posterior.work()
    work.await_kernels(kernels)
    return work


def select_times(integrals: Integrals, positions: np.ndarray) -> Integrals:
    survival, alive, least, most, progressed = (part[:, :, positions] for part in integrals[:-1])
    return Integrals(survival, alive, least, most, progressed, integrals.stratum[:, positions])


def draw_tasks(posterior: Posterior) -> list[slice]:
    size = int(np.clip(_TASK_SIZE // len(posterior.design.shares), 1, 100))
    return [slice(start, start + size) for start in range(0, posterior.count, size)]
