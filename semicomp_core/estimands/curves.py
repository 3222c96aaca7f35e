"""Every draw's curves at given times, for a whole posterior."""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from semicomp_core.arrays import Floats, Ints, Singles, count_bytes
from semicomp_core.errors import InputError
from semicomp_core.estimands.departures import CLOSENESS, LogRatios, factors, log_ratios
from semicomp_core.estimands.dropout import added_progression, leavers_of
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
from semicomp_core.models.kernels.simd import WIDTH
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.models.posterior import Posterior, thinned
from semicomp_core.reading.dropout import dropouts
from semicomp_core.runtime.compile_cache import CURVES, DEPARTURES
from semicomp_core.runtime.memo import Cache
from semicomp_core.runtime.threads import Work
from semicomp_core.trial import Trial

MOST_DRAW_TIMES = 1_000_000
# Profile-draws in one task. It must not depend on the cores: a task's draws share their nodes.
_TASK_SIZE = 10_000
# Besides the first: other sets of times, and single times, as a slider or a table asks for them.
_OTHER_SETS, _SINGLE_TIMES = 2, 16
# So many times outside the first set are each integrated alone.
_FEW_TIMES = 8
# What δ adds to one arm at one time: enough for two curves, and every δ at one time.
_ADDITIONS = 128

Integrator = Callable[[Mixtures, Mixtures, Floats, Floats, int], Integrals]


class Computed(NamedTuple):
    """`departures` holds what κ does at those positions among `times` where it has been asked."""

    how: Integrator
    times: Floats
    integrals: Integrals
    departures: dict[int, LogRatios]
    from_file: bool = False


class _Piece(NamedTuple):
    """Some of the times that are asked for: their `positions` in a set, and their own `places`."""

    known: Computed
    positions: Ints
    places: Ints


class Curves:
    """Remembers the integrals that were asked for first, and the latest few others.

    The nodes depend a little on which times are integrated together. So the first set is a fit's
    whole grid, and any other time stands alone. Its τ is then the same whatever else is shown.
    A set that is `due` is integrated before any other, once one is asked for.
    """

    def __init__(self, posterior: Posterior, due: Floats | None = None) -> None:
        self.posterior, self._due = posterior, due
        self.computed: list[Computed] = []
        self._lock, self._departing, self._adding = (threading.Lock() for _ in range(3))
        self._additions = Cache(_ADDITIONS)

    @property
    def nbytes(self) -> int:
        return count_bytes((self.posterior, self.computed, self._additions.values.copy()))

    @property
    def first_times(self) -> Floats:
        return self.computed[0].times if self.computed or self._due is None else self._due

    @property
    def given_by_draws(self) -> bool:
        """Whether the draws alone would give the same first set again, and quickly."""
        is_stored = any(known.from_file for known in self.computed)
        return len(self.posterior.design.shares) <= FEW_PROFILES and not is_stored

    def compute(
        self, times: Floats, work: Work, share: float = 1.0, how: Integrator = integrate_mixtures
    ) -> None:
        ordered = np.unique(times)
        latest = Computed(how, ordered, _integrate(self.posterior, ordered, how, work, share), {})
        first, *others = *self.computed, latest
        sets = [one for one in others if len(one.times) > 1][-_OTHER_SETS:]
        singles = [one for one in others if len(one.times) == 1][-_SINGLE_TIMES:]
        self.computed = [first, *singles, *sets]

    def at(self, times: Floats, how: Integrator | None = None) -> Integrals:
        """Under the paper's assumptions."""
        pieces = self._pieces(times, how)
        if len(pieces) == 1 and np.array_equal(times, pieces[0].known.times):
            return pieces[0].known.integrals
        parts = [select_times(known.integrals, positions) for known, positions, _ in pieces]
        return parts[0] if len(parts) == 1 else select_times(_joined(parts), _order(pieces))

    def under_kappa(self, times: Floats, pairs: Floats, how: Integrator | None) -> Integrals:
        """As `Departure.integrals`. Only N moves."""
        pieces = self._pieces(times, how)
        ratios = [one for known, at, _ in pieces for one in self._departures(known, at)]
        ratios = [ratios[place] for place in _order(pieces)]
        change = np.stack([factors(ratios, arm, pairs[:, arm]) for arm in (0, 1)], axis=1)
        integrals = self.at(times.repeat(len(pairs)), how)
        return integrals._replace(progressed=integrals.progressed * change)

    def under_delta(
        self, trial: Trial, times: Floats, pairs: Floats, how: Integrator | None
    ) -> Integrals:
        """As `Departure.integrals`. The `trial` says who dropped out, on which no draw depends."""
        times = times.repeat(len(pairs))
        alive_at = np.full_like(times, times.max()) if how is integrate_until_the_last else times
        added = [
            self._added(trial, arm, np.column_stack([times, alive_at, np.resize(own, len(times))]))
            for arm, own in enumerate(pairs.T)
        ]
        return _with_added(self.at(times, how), np.stack(added, axis=1))

    def ready_for_kappa(self, times: Floats) -> bool:
        """Whether any κ is now a matter of interpolation."""
        return all(set(at) <= known.departures.keys() for known, at, _ in self._pieces(times))

    def thinned(self, times: Floats, about: int) -> "Curves":
        """The curves of about so many of the draws, with their integrals at these times."""
        fewer, run = Curves(thinned(self.posterior, about)), self.posterior.settings
        every = fewer.posterior.settings.stride // run.stride
        kept = np.arange(self.posterior.count).reshape(run.chains, -1)[:, every - 1 :: every]
        integrals = Integrals(*(part[kept.ravel()] for part in self.at(times)))
        fewer.computed = [Computed(integrate_mixtures, times, integrals, {})]
        return fewer

    def survival(self, times: Floats) -> Floats:
        """Shape (draws, arms, times)."""
        for first in self.computed[:1]:
            if np.isin(times, first.times).all():
                positions = np.searchsorted(first.times, times)
                return first.integrals.survival[..., positions].astype(float)
        ordered, positions = np.unique(times, return_inverse=True)
        return _survival_alone(self.posterior, ordered)[..., positions].astype(float)

    def _pieces(self, times: Floats, how: Integrator | None = None) -> list[_Piece]:
        if not self.computed:
            self._known(times if self._due is None else self._due, integrate_mixtures)
        how, first = how or integrate_mixtures, self.computed[0].times
        groups = [np.unique(times)]
        if how is integrate_mixtures:  # The others' values depend on which time is the last.
            others = np.setdiff1d(times, first)
            groups = [first, *(others[:, None] if len(others) <= _FEW_TIMES else [others])]
        pieces = []
        for group in groups:
            places = np.flatnonzero(np.isin(times, group))
            if len(places):
                positions = np.searchsorted(group, times[places])
                pieces.append(_Piece(self._known(group, how), positions, places))
        return pieces

    def _known(self, times: Floats, how: Integrator) -> Computed:
        def found() -> Computed | None:
            same = (one for one in self.computed if np.array_equal(one.times, ordered))
            return next((one for one in same if one.how is how), None)

        ordered = np.unique(times)
        known = found()
        while known is None:
            with self._lock:
                if not found():
                    self.compute(ordered, self.posterior.work(), how=how)
                known = found()
        return known

    def _added(self, trial: Trial, arm: int, points: Floats) -> Singles:
        """What δ adds to one arm's N: (draws, points, ρ). A point is two times and a δ."""
        dropped = dropouts(trial)[arm]
        added = np.zeros((self.posterior.count, len(points), len(RHO_NODES)), np.float32)
        places = np.flatnonzero((points[:, 2] != 1) & dropped.any())
        keys = {place: (arm, dropped.tobytes(), *points[place]) for place in places}
        with self._adding:
            known = dict(self._additions.values)
            lacking = {key: place for place, key in keys.items() if key not in known}
            if lacking:
                profiles = self.posterior.design.profile_of[arm]
                leavers = leavers_of(trial.arms[arm], dropped, profiles)
                sums = _add(self.posterior, arm, leavers, *points[list(lacking.values())].T)
                known |= zip(lacking, sums.swapaxes(0, 1) / len(dropped), strict=True)
            for place, key in keys.items():
                added[:, place] = self._additions.recall(key, known[key].copy)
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


def _order(pieces: list[_Piece]) -> Ints:
    """What puts the pieces' times, one piece after another, in the order that was asked."""
    return np.argsort(np.concatenate([piece.places for piece in pieces]))


def _joined(parts: list[Integrals]) -> Integrals:
    *by_arm, strata = zip(*parts, strict=True)
    survival, alive, least, most, progressed = (np.concatenate(one, axis=2) for one in by_arm)
    return Integrals(survival, alive, least, most, progressed, np.concatenate(strata, axis=1))


def select_times(integrals: Integrals, positions: np.ndarray) -> Integrals:
    survival, alive, least, most, progressed = (part[:, :, positions] for part in integrals[:-1])
    return Integrals(survival, alive, least, most, progressed, integrals.stratum[:, positions])


def draw_tasks(posterior: Posterior) -> list[slice]:
    size = int(np.clip(_TASK_SIZE // len(posterior.design.shares), 1, 100))
    return [slice(start, start + size) for start in range(0, posterior.count, size)]
