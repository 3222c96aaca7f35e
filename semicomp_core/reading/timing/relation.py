"""Find the line that ties a file's two times together, where they were derived differently.

Nobody's progression time is later than their death time, and for some the two are the same moment.
Those patients lie on a line, last = factor × first + shift, to within rounding, and nobody lies
below it. In a sound file that line is the identity, and they lie on it exactly.

They are the patients with no event, and under PFS those who died. A difference that changes no
outcome, and the typical time by under 5%, is left alone.
"""

import dataclasses
import itertools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from semicomp_core.arrays import Flags, Floats
from semicomp_core.trial import DAYS_PER_UNIT

SURE, LIKELY = 2e-4, 0.02

_STEPS = (1, 0.5, 0.25, *(10.0**-digits for digits in range(1, 7)))
_DIVISOR_RATIOS = (30.4375 / 30.4, 365.25 / 365, 30.4375 / 30, 30.5 / 30.4375)
_UNIT_DAYS = (*DAYS_PER_UNIT.values(), 30.4, 30, 30.5, 365)
_ENOUGH_DEATHS = 40
_MOST_PATIENTS = 1500
_ANCHOR_GROUPS = 12
# Two rounding errors span half of their summed steps. The rest allows for the fitted line's error.
_REACH = 0.75
_SINGLE_PRECISION = 1e-6
# Whole numbers that reach this far are days, which nobody rounds.
_SURELY_DAYS = 200


@dataclass(frozen=True)
class Relation:
    """last = factor × first + shift, to within `tolerance`, for patients whose times coincide.

    Attributes:
        chance: The chance that a sound file has so many patients on such a line.
        rough: Whether the shift differs between patients, so that the line is only its middle.
    """

    factor: float = 1.0
    shift: float = 0.0
    tolerance: float = 0.0
    chance: float = 0.0
    rough: bool = False

    def converted(self, first: Floats) -> Floats:
        return self.factor * first + self.shift

    def holds(self, first: Floats, last: Floats) -> Flags:
        return np.abs(last - self.converted(first)) <= self.tolerance + _SINGLE_PRECISION * last

    def is_above(self, first: Floats, last: Floats) -> Flags:
        """Where the line passes above a patient, whose progression it would put after death."""
        return (last < self.converted(first)) & ~self.holds(first, last)


@dataclass(frozen=True, repr=False)
class Pairs:
    """Each patient's two times.

    Attributes:
        eventless: The first endpoint has no event, so the times coincide unless its follow-up
            ended early.
        may_tie: Its event may be the death, as in PFS.
    """

    first: Floats
    last: Floats
    eventless: Flags
    may_tie: Flags

    @property
    def candidates(self) -> Flags:
        return self.eventless | self.may_tie

    def at(self, chosen: np.ndarray) -> "Pairs":
        return Pairs(*(values[chosen] for values in vars(self).values()))


def find_relation(pairs: Pairs) -> Relation | None:
    """The best line other than an exact identity, if its chance is below LIKELY."""
    if pairs.candidates.sum() < 3:
        return None
    steps = rounding_step(pairs.first), rounding_step(pairs.last)
    pairs = pairs.at(np.arange(0, len(pairs.first), len(pairs.first) // _MOST_PATIENTS + 1))
    usual = _by_rounding(pairs, *steps) or _within_a_step(pairs, *steps)
    best = _fitted(pairs, *steps)
    if usual and not (best and _holds_more(best, usual, pairs)):
        best = dataclasses.replace(usual, chance=min(usual.chance, best.chance if best else 1))
    band, deaths = _scattered_shift(pairs), pairs.at(pairs.may_tie)
    if band and not (best and _support(best, deaths) > 0.4 * _support(band, deaths)):
        return band
    return best


def by_factor(pairs: Pairs, factor: float) -> Relation:
    """The line of two units that the file names."""
    width = factor * rounding_step(pairs.first) + rounding_step(pairs.last)
    return Relation(factor, 0.0, width / 2)


def changes_unit(factor: float) -> bool:
    """Whether a factor is too far from 1 to come from a divisor."""
    return not 0.5 < factor < 2


def rounding_step(times: Floats) -> float:
    for step in _STEPS:
        counts = times / step
        if (np.abs(counts - counts.round()) <= 2e-7 * counts).mean() >= 0.95:
            return 0.0 if step == 1 and times.max() > _SURELY_DAYS else step
    return 0.0


def _by_rounding(pairs: Pairs, first_step: float, last_step: float) -> Relation | None:
    """Two usual units or one, each rounded up, down or to the nearest, and not both alike."""
    lines = []
    for first_unit, last_unit in itertools.product(_UNIT_DAYS, repeat=2):
        factor = first_unit / last_unit
        if changes_unit(factor) or (factor == 1 and first_step != last_step):
            coarse, fine = sorted([factor * first_step, last_step], reverse=True)
            lines += [
                Relation(factor, side * coarse, (coarse + fine) / 2) for side in (0, 0.5, -0.5)
            ]
    line = _best(lines, pairs)
    on = line.holds(pairs.first, pairs.last) & pairs.candidates
    if len(np.unique(pairs.first[on])) < 3 or line.tolerance > np.median(pairs.last) / 5:
        return None
    unequal = on & (pairs.first != pairs.last)
    # Scans on a schedule look rounded too. That shows only where deaths should tie, as in PFS.
    if line.factor == 1 and not (pairs.may_tie.any() or (pairs.first > pairs.last).any()):
        return None
    enough = unequal.sum() > max(2, on.sum() * 0.6)
    return line if enough and not _too_many_below(line, pairs, int(on.sum())) else None


def _support(line: Relation, pairs: Pairs) -> int:
    """The patients on the line. One below it may be a typing error, but more tell against it."""
    on = line.holds(pairs.first, pairs.last)
    below = line.is_above(pairs.first, pairs.last)
    return int((on & pairs.candidates).sum() - 20 * max(below.sum() - 1, 0) - below.any())


def _best(lines: Iterable[Relation], pairs: Pairs) -> Relation:
    """The first of those with the most support."""
    witnesses = _witnesses(pairs)
    return max(lines, key=lambda line: _support(line, witnesses))


def _witnesses(pairs: Pairs) -> Pairs:
    """Where there are enough deaths, they alone support a line: last scans lie just above it."""
    if pairs.may_tie.sum() < _ENOUGH_DEATHS:
        return pairs
    return dataclasses.replace(pairs, eventless=np.zeros_like(pairs.eventless))


def _holds_more(fitted: Relation, usual: Relation, pairs: Pairs) -> bool:
    """A fitted line has more slack and more freedom, so it must hold more than those explain."""
    wider = dataclasses.replace(usual, tolerance=max(fitted.tolerance, usual.tolerance))
    return _support(fitted, _witnesses(pairs)) > 1.1 * _support(wider, _witnesses(pairs))


def _too_many_below(line: Relation, pairs: Pairs, count: int) -> bool:
    """A few may be typing errors."""
    return bool(line.is_above(pairs.first, pairs.last).sum() > (count + 12) / 20)


def _within_a_step(pairs: Pairs, first_step: float, last_step: float) -> Relation | None:
    """Rounded alike after a small difference, many ties hold and the others are a step off."""
    if not first_step == last_step > 0:
        return None
    factors = [1.0, *_DIVISOR_RATIOS, *(1 / ratio for ratio in _DIVISOR_RATIOS)]
    lines = (Relation(factor, 0.0, first_step * (1 + factor) / 2) for factor in factors)
    line = _best(lines, pairs)
    on = line.holds(pairs.first, pairs.last)
    broken = on & (pairs.first != pairs.last)
    near = dataclasses.replace(line, tolerance=4 * first_step).holds(pairs.first, pairs.last) & ~on
    # A last scan would put some patients with no event further off than so small a step.
    if (
        first_step < np.median(pairs.last) / 60
        and on[pairs.eventless].all()
        and broken[pairs.eventless].any()
        and broken[pairs.may_tie].sum() > 0.7 * near[pairs.may_tie].sum()
    ):
        return line if pairs.eventless.sum() > 1 else dataclasses.replace(line, chance=SURE)
    return _judged(line, pairs, first_step * (1 if line.factor == 1 else 2), 0)


def _fitted(pairs: Pairs, first_step: float, last_step: float) -> Relation | None:
    first, last = pairs.first, pairs.last
    factors, shifts, freedom = _lines_through(pairs)
    residuals = last - (factors[:, None] * first + shifts[:, None])
    reach = _REACH * (factors[:, None] * first_step + last_step) + _SINGLE_PRECISION * last
    on = (np.abs(residuals) <= reach) & pairs.candidates
    members = on[(on.sum(axis=1) - 2 * (residuals < -reach).sum(axis=1) - freedom).argmax()]
    for _ in range(2):
        if len(np.unique(first[members])) < 3:
            return None
        line, free = _simplest(first[members], last[members], first_step, last_step)
        members = line.holds(first, last) & pairs.candidates
    if first_step == last_step and not free:
        return None
    return _judged(line, pairs, 2 * line.tolerance, free)


def _lines_through(pairs: Pairs) -> tuple[Floats, Floats, Floats]:
    """The factors, shifts and free parameters of lines through the lowest points."""
    first, last = pairs.first[pairs.candidates], pairs.last[pairs.candidates]
    groups = np.array_split(first.argsort(), _ANCHOR_GROUPS)
    anchors = [i for group in groups for i in group[(last / first)[group].argsort()[:2]]]
    lines = [(1.0, 0.0, 0)]
    lines += [(last[i] / first[i], 0.0, 1) for i in anchors]
    lines += [(1.0, last[i] - first[i], 1) for i in anchors]
    for i, j in itertools.combinations(anchors, 2):
        if (last[i] - last[j]) * (first[i] - first[j]) > 0:
            factor = (last[i] - last[j]) / (first[i] - first[j])
            lines.append((factor, last[i] - factor * first[i], 2))
    factors, shifts, freedom = np.array(lines).T
    return factors, shifts, freedom


def _simplest(
    first: Floats, last: Floats, first_step: float, last_step: float
) -> tuple[Relation, int]:
    """The least-squares line with the fewest free parameters that keeps the points, and those."""
    factor, shift = np.polyfit(first, last, 1)
    lines = [
        (1.0, 0.0, 0),
        (1.0, float(np.mean(last - first)), 1),
        (float(first @ last / (first @ first)), 0.0, 1),
        (float(factor), float(shift), 2),
    ]
    fitted = [(Relation(a, b, _REACH * (a * first_step + last_step)), free) for a, b, free in lines]
    return max(fitted, key=lambda each: each[0].holds(first, last).sum())


def _scattered_shift(pairs: Pairs) -> Relation | None:
    """Origins that lie a few days apart, and not equally far for all, give a band."""
    gaps = pairs.last - pairs.first
    eventless, deaths = gaps[pairs.eventless], gaps[pairs.may_tie]
    if (eventless != 0).sum() <= len(eventless) / 2 or not len(deaths):
        return None
    low, bands = gaps[pairs.candidates].min(), []
    for width in (eventless.max() - low) * np.array([1.2, 1.6, 2.5]):
        line = Relation(1.0, low + width / 2, width / 2, rough=True)
        inside = deaths[deaths <= low + width]
        if 0 < width < np.median(pairs.last) / 5 and (inside == 0).sum() < len(inside) / 3:
            bands.append(_judged(line, pairs.at(~pairs.eventless), width, 0))
    best = min(filter(None, bands), key=lambda band: band.chance, default=None)
    return best if best and best.chance < SURE else None


def _judged(line: Relation, pairs: Pairs, width: float, free: int) -> Relation | None:
    """The line with its chance, from the patients on it and those just above it."""
    on = line.holds(pairs.first, pairs.last) & pairs.candidates
    broken = on & (pairs.first != pairs.last)
    if _too_many_below(line, pairs, int(on.sum())):
        return None
    judges = pairs.candidates
    if broken.sum() < on.sum() * 0.75:
        # Enough patients with no event who all agree show that the derivations are the same.
        unbroken = (1 - broken.sum() / on.sum()) ** (on & pairs.eventless).sum()
        if unbroken < 0.01 and not (broken & pairs.eventless).any():
            return None
        # Beside exact ties, a last scan shortly before the last contact proves nothing.
        sloped = line.factor != 1 and on[pairs.eventless].sum() >= 0.8 * pairs.eventless.sum()
        if not (sloped and line.tolerance < np.median(pairs.last) / 40):
            judges = pairs.may_tie | (pairs.first > pairs.last)
    # Patients who share both times, as at a planned end of follow-up, are not that many clues.
    count = min((broken & judges).sum(), 3 * len(np.unique(pairs.first[broken & judges]))) - free
    median = float(np.median(pairs.last))
    # Exact times still come from whole days, and can coincide by chance.
    width = max(width, median / 500)
    span = max(3 * width, median / 4)
    above = pairs.last * (1 - _SINGLE_PRECISION) - line.converted(pairs.first) - line.tolerance
    adjacent, others = ((judges & (above > 0) & (above <= to)).sum() for to in (3 * width, span))
    if count < max(2, 0.8 * adjacent, 0.03 * judges.sum()):
        return None
    chance = _binomial_tail(int(count), int(count + others), width / (width + span))
    # Each free parameter has been tried at about ten values that matter.
    chance *= 10**free
    return dataclasses.replace(line, chance=chance) if chance < LIKELY else None


def _binomial_tail(successes: int, trials: int, probability: float) -> float:
    """Pr[X ≥ successes]. SciPy's import would double the time of `semicomp check`."""
    counts = np.arange(trials + 1)
    log_ways = np.append(0, np.cumsum(np.log((trials - counts[:-1]) / counts[1:])))
    logs = log_ways + counts * np.log(probability) + (trials - counts) * np.log1p(-probability)
    return float(np.exp(logs[successes:]).sum())
