"""Simulated patients from an illness–death model, which none of our models contains.

Three Weibull hazards share a gamma frailty, and the clock of the third restarts at progression.
Patients enter over time, are scanned on a schedule, and are followed to one data cut. Times are in
weeks.
"""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from semicomp_core.arrays import Flags, Floats
from semicomp_core.simulation.log_normal import SCAN_WINDOW

NEW_THERAPY, WITHDREW = "New anticancer therapy", "Withdrew consent"
ONGOING, DIED = "Ongoing at the data cut", "Death"
# Where a file censors a patient who has no scan after the baseline.
FIRST_DAY = 1 / 7
_STEPS, _PATIENTS_AT_ONCE = 400, 2000


class Weibull(NamedTuple):
    scale: float
    shape: float

    def cumulative(self, time: Floats) -> Floats:
        return (time / self.scale) ** self.shape

    def rate(self, time: Floats) -> Floats:
        return self.shape / time * self.cumulative(time)

    def draw(self, rng: Generator, frailty: Floats) -> Floats:
        return self.scale * (rng.standard_exponential(len(frailty)) / frailty) ** (1 / self.shape)


class Hazards(NamedTuple):
    """One arm's. The frailty has mean 1 and this `variance`, and is integrated out below."""

    progression: Weibull
    death: Weibull
    death_after: Weibull
    variance: float = 0.5

    def draw(self, rng: Generator, patients: int) -> tuple[Floats, Floats]:
        """The times of progression, infinite if death comes first, and of death."""
        frailty = rng.gamma(1 / self.variance, self.variance, patients)
        onset, early, after = (hazard.draw(rng, frailty) for hazard in self[:3])
        return np.where(onset < early, onset, np.inf), np.where(onset < early, onset + after, early)

    def progressed_and_alive(self, by: Floats, at: Floats) -> Floats:
        """Pr[P < by, D > at], for by ≤ at."""
        onsets = by[:, None] * (np.arange(_STEPS) + 0.5) / _STEPS
        spent = self._spent(onsets) + self.death_after.cumulative(at[:, None] - onsets)
        share: Floats = by * (self.progression.rate(onsets) * self._mean(spent, 1)).mean(axis=1)
        return share

    def survival(self, times: Floats) -> Floats:
        return self._mean(self._spent(times), 0) + self.progressed_and_alive(times, times)

    def hastened(self, rng: Generator, since: Floats, death: Floats, delta: float) -> Floats:
        """Progression, were its hazard given the time of death δ times as high from `since` on."""
        edges = since[:, None] + (death - since)[:, None] * np.linspace(0, 1, _STEPS + 1)
        onsets, after = (edges[:, 1:] + edges[:, :-1]) / 2, self.death_after
        spent = self._spent(onsets) + after.cumulative(death[:, None] - onsets)
        rates = self.progression.rate(onsets) * after.rate(death[:, None] - onsets)
        # The joint density of progression within each step and of death, then of death alone.
        steps = rates * self._mean(spent, 2) * np.diff(edges)
        never = self.death.rate(death) * self._mean(self._spent(death), 1)
        free = 1 - steps.cumsum(axis=1) / (steps.sum(axis=1) + never)[:, None]
        passed = (free > rng.random((len(death), 1)) ** (1 / delta)).sum(axis=1)
        padded = np.pad(onsets, ((0, 0), (0, 1)), constant_values=np.inf)
        onset: Floats = padded[np.arange(len(death)), passed]
        return onset

    def _spent(self, time: Floats) -> Floats:
        return self.progression.cumulative(time) + self.death.cumulative(time)

    def _mean(self, spent: Floats, power: int) -> Floats:
        """E[frailty^power × exp(−frailty × spent)], for a power up to 2."""
        factor = 1 + self.variance if power == 2 else 1
        return factor * (1 + self.variance * spent) ** (-1 / self.variance - power)


class Course(NamedTuple):
    """What a trial sees of one arm's patients.

    Attributes:
        entry: Weeks from the trial's start.
        scans: Of shape (patients, scans): the clear ones, and NaN.
        columns: The standard ones, with last_clear_time and censoring_reason.
    """

    entry: Floats
    scans: Floats
    columns: dict[str, np.ndarray]


@dataclass(frozen=True)
class IllnessDeath:
    """The patients of a scenario, and how they are followed.

    Attributes:
        arms: Control's hazards, then treatment's.
        deaths_are_events: As in PFS. Otherwise those who die are censored at their last scan.
        worsening: The chance that a patient worsens after a clear scan, the baseline's included.
        delta: How many times as fast those who worsen then progress. Their deaths stay as they are.
        switching: In each arm, whether those who worsen start a new therapy, and are censored.
        withdrawal: The weekly rate at which patients leave all follow-up, by chance.
    """

    arms: tuple[Hazards, Hazards]
    deaths_are_events: bool = True
    worsening: float = 0.0
    delta: float = 1.0
    switching: tuple[bool, bool] = (False, False)
    withdrawal: float = 0.0
    accrual: float = 78.0
    data_cut: float = 156.0
    scan_gap: float = 8.0
    covariates: ClassVar[tuple[str, ...]] = ()

    @property
    def last_log_time(self) -> float:
        return float(np.log(self.data_cut))

    def simulate(self, rng: Generator, patients: int) -> pd.DataFrame:
        arm = rng.integers(2, size=patients)
        tables = [
            pd.DataFrame({"arm": z, **self.follow(rng, z, len(rows)).columns}, rows)
            for z, rows in enumerate(np.flatnonzero(arm == z) for z in (0, 1))
        ]
        return pd.concat(tables).sort_index()

    def follow(self, rng: Generator, arm: int, patients: int) -> Course:
        entry = rng.uniform(0, self.accrual, patients)
        dates = np.arange(0, self.data_cut + self.scan_gap, self.scan_gap)
        scans = dates + (dates > 0) * rng.uniform(-SCAN_WINDOW, SCAN_WINDOW, (patients, len(dates)))
        onset, death, worsened = self.true_times(rng, arm, scans)
        with np.errstate(divide="ignore"):
            withdrawn = rng.standard_exponential(patients) / self.withdrawal
        last = np.min([death, self.data_cut - entry, withdrawn], axis=0)
        switched: Flags = (worsened < last) & self.switching[arm]
        done = scans <= np.where(switched, worsened, last)[:, None]
        is_clear = done & (scans < onset[:, None])
        found = np.where(done & ~is_clear, scans, np.inf).min(axis=1)
        clear = np.where(is_clear, scans, 0).max(axis=1)
        progressed, died = np.isfinite(found), death == last
        counted = died & ~switched & self.deaths_are_events
        censored = np.minimum(np.maximum(clear, FIRST_DAY), last)
        reasons = {"": progressed | counted, NEW_THERAPY: switched, DIED: died}
        reasons[WITHDREW] = withdrawn == last
        columns = {
            "progression_time": np.select([progressed, counted], [found, death], censored),
            "progression_event": progressed.astype(int),
            "death_time": last,
            "death_event": died.astype(int),
            "last_clear_time": clear,
            "censoring_reason": np.select(list(reasons.values()), list(reasons), ONGOING),
        }
        return Course(entry, np.where(is_clear & (scans > 0), scans, np.nan), columns)

    def true_times(self, rng: Generator, arm: int, scans: Floats) -> tuple[Floats, Floats, Floats]:
        """Of progression, of death, and of the scan after which a patient worsens, or infinity."""
        onset, death = self.arms[arm].draw(rng, len(scans))
        worsens = rng.random(scans.shape) < self.worsening
        worsens &= scans < np.minimum(onset, death)[:, None]
        worsened = np.where(worsens, scans, np.inf).min(axis=1)
        chosen = np.flatnonzero(np.isfinite(worsened))
        for rows in np.split(chosen, range(_PATIENTS_AT_ONCE, len(chosen), _PATIENTS_AT_ONCE)):
            onset[rows] = self.arms[arm].hastened(rng, worsened[rows], death[rows], self.delta)
        return onset, death, worsened
