"""How a trial watched one arm's patients, so that simulated ones can be watched in the same way.

Follow-up for progression can end by dropout, or at the last scan before a death or last contact. A
simulated patient borrows that scan from the real one whose own death or last contact is nearest.

With last clear assessments, a simulated progression is found at the end of a real interval that
holds it. An interval is in the data only because a progression fell in it, so each is drawn in
inverse proportion to that chance. Exact times keep their share, and scans stop as often as they did
for real patients who lived on past one that was due.
"""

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

    Follow-up for progression ends in one of two ways. A patient may drop out, whatever becomes of
    them later. Or it ends within `lag` before their death or last contact, at the last scan.
    `gap` is that between scans, if the times of progression heap.

    Attributes:
        seen: The trial's own outcomes, in the terms in which `observe` gives simulated ones.
    """

    def __init__(self, seen: Outcomes, lag: float, gap: float | None = None) -> None:
        self.seen, self._lag, self._gap = seen, lag, gap
        first, progressed, last, died = seen
        left = ~progressed & (last - first > lag)
        self._dropout = _End(np.minimum(first, last - lag), left)
        self._last_contact = _End(last, ~died)
        stayed = ~progressed & ~left
        self._last_scans = [_LastScan(seen, stayed & (died == dead)) for dead in (False, True)]

    def observe(self, rng: Generator, times: Floats) -> Outcomes:
        """`times` are those of progression and of death, of shape (2, patients)."""
        dropout, last_contact = self._dropout.draw(rng), self._last_contact.draw(rng)
        last, died = np.minimum(times[1], last_contact), times[1] <= last_contact
        alive, dead = (scans.before(last) for scans in self._last_scans)
        watched = np.where(last - dropout > self._lag, dropout, np.where(died, dead, alive))
        # Heaped times that were fitted as exact are spread to both sides of their scan.
        progressed = times[0] < np.minimum(watched + (self._gap or 0) / 2, last)
        return Outcomes(np.minimum(times[0], watched), progressed, last, died)


class _LastScan:
    """Borrowed from the patient whose death or last contact is the nearest in time."""

    def __init__(self, seen: Outcomes, lenders: Flags) -> None:
        order = np.argsort(seen.death_time[lenders], kind="stable")
        self._scan, last = seen.progression_time[lenders][order], seen.death_time[lenders][order]
        self._lag, self._middles = last - self._scan, (last[1:] + last[:-1]) / 2

    def before(self, last: Floats) -> Floats:
        if not self._lag.any():
            return last
        nearest = self._middles.searchsorted(last)
        return np.maximum(last - self._lag[nearest], np.minimum(self._scan[nearest], last))


class Scans:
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
        self.seen = seen._replace(progression_time=ends_at)
        self._last_contact = _End(last, ~seen.died)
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
        self._time, self._ended, curve = time, ended, product_limit(time, ended)
        self._levels, self._rising = curve.at(time, "left"), -curve.survival[1:]
        self._ends = np.append(curve.times, np.inf)

    def draw(self, rng: Generator) -> Floats:
        """From the reverse Kaplan–Meier curve, beyond each patient's own time."""
        levels = self._levels * rng.random(len(self._time))
        return np.where(self._ended, self._time, self._ends[self._rising.searchsorted(-levels)])
