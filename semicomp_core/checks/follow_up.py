"""How a trial watched one arm's patients, so that simulated ones can be watched in the same way."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator

from semicomp_core.arrays import Flags, Floats
from semicomp_core.estimands.model_free import Outcomes
from semicomp_core.estimands.product_limit import product_limit

_MOST_INTERVALS, _CHOICES = 500, 64
# The gaps between scans at a time are judged from this many intervals on either side.
_NEIGHBOURS = 10


class Censoring:
    """When follow-up ended, or would have had no event come first. Progression is seen at once.

    Attributes:
        seen: The trial's own outcomes, in the terms in which `observe` gives simulated ones.
    """

    def __init__(self, seen: Outcomes) -> None:
        self.seen = seen
        early = ~seen.progressed & (seen.progression_time < seen.death_time)
        self._last_scan = _End(seen.progression_time, early)
        self._last_contact = _End(seen.death_time, ~seen.died)

    def observe(self, rng: Generator, times: Floats) -> Outcomes:
        """`times` are those of progression and of death, of shape (2, patients)."""
        last_scan, last_contact = self._last_scan.draw(rng), self._last_contact.draw(rng)
        death_time = np.minimum(times[1], last_contact)
        watched = np.minimum(death_time, last_scan)
        progressed, died = times[0] < watched, times[1] <= last_contact
        return Outcomes(np.minimum(times[0], watched), progressed, death_time, died)


class Scans(Censoring):
    """Progression is seen at the next scan, which is borrowed from the trial's own intervals.

    A progression that began at t is found at the end of an interval that holds t, since that is
    a real pair of scans around t. An interval shows in the data only if a progression fell in it,
    so each counts in inverse proportion to that chance, which `likely` times from the fit give.
    """

    def __init__(self, seen: Outcomes, clear: Floats, likely: Floats) -> None:
        recorded, progressed, last, _ = seen
        between = np.flatnonzero(progressed & (clear < recorded))
        self._exact_share = 1 - len(between) / progressed.sum()
        between = between[np.argsort(clear[between], kind="stable")]
        between = between[:: -(-len(between) // _MOST_INTERVALS)]
        self._starts, ends = clear[between], recorded[between]
        self._edges, self._next = _next_scans(self._starts, ends, likely)
        self._scans = np.append(np.unique([*clear, *ends]), np.inf)
        gaps = np.pad(ends - self._starts, _NEIGHBOURS, "reflect")
        nearby = sliding_window_view(gaps, 2 * _NEIGHBOURS + 1)
        self._usual_gap, self._longest_gap = np.median(nearby, axis=1), nearby.max(axis=1)
        # Scans have stopped for a patient who lived on well past the time when one was due.
        stop = clear + self._usual_gap[self._place(clear)] / 2
        stopped = ~progressed & self._overdue(stop, last)
        scanned = np.where(progressed, recorded, clear)
        known_to = np.minimum(scanned, last - self._longest_gap[self._place(scanned)])
        ends_at = np.where(progressed, recorded, np.where(stopped, stop, last))
        super().__init__(seen._replace(progression_time=ends_at))
        self._last_scan = _End(np.where(stopped, stop, known_to), stopped)

    def observe(self, rng: Generator, times: Floats) -> Outcomes:
        stop, last_contact = self._last_scan.draw(rng), self._last_contact.draw(rng)
        last, found = np.minimum(times[1], last_contact), self._found(rng, times[0])
        progressed = found < np.minimum(last, stop)
        ends_at = np.where(progressed, found, np.where(self._overdue(stop, last), stop, last))
        return Outcomes(ends_at, progressed, last, times[1] <= last_contact)

    def _found(self, rng: Generator, onset: Floats) -> Floats:
        choice = rng.integers(_CHOICES, size=len(onset))
        found = self._next[np.searchsorted(self._edges, onset), choice]
        # Where no interval holds the time, the arm's next known scan does.
        found = np.where(np.isnan(found), self._scans[np.searchsorted(self._scans, onset)], found)
        return np.where(rng.random(len(onset)) < self._exact_share, onset, found)

    def _overdue(self, stop: Floats, last: Floats) -> Flags:
        overdue: Flags = last > stop + self._longest_gap[self._place(stop)]
        return overdue

    def _place(self, time: Floats) -> np.ndarray:
        return np.minimum(np.searchsorted(self._starts, time), len(self._starts) - 1)


def _next_scans(starts: Floats, ends: Floats, likely: Floats) -> tuple[Floats, Floats]:
    """The intervals' edges, and equally likely next scans for the times up to each and beyond."""
    order = np.argsort(ends, kind="stable")
    starts, ends, (onset, death) = starts[order, None], ends[order, None], likely
    chances = 1 + ((starts < onset) & (onset <= ends) & (ends < death)).sum(axis=1)
    edges = np.unique([starts, ends])
    totals = np.cumsum(((starts < edges) & (edges <= ends)).T / chances, axis=1)
    levels = (np.arange(_CHOICES) + 0.5) / _CHOICES
    table = np.full((len(edges) + 1, _CHOICES), np.nan)
    for row in np.flatnonzero(totals[:, -1]):
        table[row] = ends[np.searchsorted(totals[row], levels * totals[row, -1]), 0]
    return edges, table


class _End:
    """An end of follow-up. Each patient's is seen at their `time`, or lies beyond it."""

    def __init__(self, time: Floats, ended: Flags) -> None:
        self._time, self._ended = time, ended
        self._curve = product_limit(time, ended)

    def draw(self, rng: Generator) -> Floats:
        """From the reverse Kaplan–Meier curve, beyond each patient's own time."""
        time, curve = self._time, self._curve
        level = curve.at(time, "left") * rng.random(len(time))
        drawn = np.append(curve.times, np.inf)[np.searchsorted(-curve.survival[1:], -level)]
        return np.where(self._ended, time, drawn)
