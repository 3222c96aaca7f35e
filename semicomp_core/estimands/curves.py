"""Every draw's curves at given times, for a whole posterior."""

import threading
from collections.abc import Callable

import numpy as np

from semicomp_core.arrays import Flags, Floats, Singles, count_bytes
from semicomp_core.errors import InputError
from semicomp_core.estimands.quadrature import (
    RHO_NODES,
    Integrals,
    integrate_mixtures,
    marginal_survival,
)
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.models.posterior import Posterior, restrict_posterior
from semicomp_core.runtime.threads import Work

MOST_DRAW_TIMES = 1_000_000
# Profile-draws in one task. It must not depend on the cores: a task's draws share their nodes.
_TASK_SIZE = 10_000
_REMEMBERED = 3


Integrator = Callable[[Mixtures, Mixtures, Floats, Floats, int], Integrals]


class Curves:
    """Remembers the integrals that were asked for first, and the latest few others."""

    def __init__(self, posterior: Posterior) -> None:
        self.posterior = posterior
        self.integrals: list[tuple[Integrator, Floats, Integrals]] = []
        self._lock = threading.Lock()
        self._subgroup: tuple[bytes, Curves] | None = None

    @property
    def nbytes(self) -> int:
        own = count_bytes((self.posterior, self.integrals))
        # A subgroup shares the draws, and has integrals of its own.
        return own + (count_bytes(self._subgroup[1].integrals) if self._subgroup else 0)

    def compute(
        self, times: Floats, work: Work, share: float = 1.0, how: Integrator = integrate_mixtures
    ) -> None:
        ordered = np.unique(times)
        computed = (how, ordered, _integrate(self.posterior, ordered, how, work, share))
        self.integrals = [*self.integrals[:1], *self.integrals[1:][1 - _REMEMBERED :], computed]

    def at(self, times: Floats, how: Integrator = integrate_mixtures) -> Integrals:
        if (known := self._recall(times, how)) is not None:
            return known
        with self._lock:
            while (known := self._recall(times, how)) is None:
                self.compute(times, Work(), how=how)
        return known

    def survival(self, times: Floats) -> Floats:
        """Shape (draws, arms, times)."""
        if (known := self._recall(times, integrate_mixtures)) is not None:
            return known.survival.astype(float)
        ordered, positions = np.unique(times, return_inverse=True)
        return _survival_alone(self.posterior, ordered)[..., positions].astype(float)

    def within(self, members: list[Flags]) -> "Curves":
        """The curves of a subgroup. The latest one is remembered."""
        key, latest = np.concatenate(members).tobytes(), self._subgroup
        if latest is None or latest[0] != key:
            latest = self._subgroup = (key, Curves(restrict_posterior(self.posterior, members)))
        return latest[1]

    def _recall(self, times: Floats, how: Integrator) -> Integrals | None:
        for made_by, ordered, integrals in self.integrals:
            if made_by is how and np.array_equal(times, ordered):
                return integrals
            # The other integrators' values depend on which time is the last.
            comparable = how is integrate_mixtures or times.max() == ordered[-1]
            if made_by is how and comparable and np.isin(times, ordered).all():
                return _select_times(integrals, np.searchsorted(ordered, times))
        return None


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

    tasks = _tasks(posterior) if first < len(times) else []
    work.begin("Computing the curves", share, len(tasks))
    work.map(run, tasks)
    return whole


def _survival_alone(posterior: Posterior, times: Floats) -> Singles:
    """Survival alone, of shape (draws, arms, times): far cheaper than all the integrals."""
    survival = np.ones((posterior.count, 2, len(times)), np.float32)
    first = int(times[0] == 0)

    def run(draws: slice) -> None:
        for index, arm in enumerate(posterior.draws):
            survival[draws, index, first:] = marginal_survival(
                arm.mixtures(posterior.basis, draws), posterior.design.shares, np.log(times[first:])
            )

    Work().map(run, _tasks(posterior) if first < len(times) else [])
    return survival


def _select_times(integrals: Integrals, positions: np.ndarray) -> Integrals:
    survival, alive, least, most, progressed = (part[:, :, positions] for part in integrals[:-1])
    return Integrals(survival, alive, least, most, progressed, integrals.stratum[:, positions])


def _tasks(posterior: Posterior) -> list[slice]:
    size = int(np.clip(_TASK_SIZE // len(posterior.design.shares), 1, 100))
    return [slice(start, start + size) for start in range(0, posterior.count, size)]
