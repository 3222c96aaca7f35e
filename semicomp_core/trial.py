"""A checked, immutable two-arm trial: the one input of every model and estimate.

A notebook keeps what it prints, so whatever holds patients' values shows only names and counts.
"""

import hashlib
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from semicomp_core.arrays import Flags, Floats, Ints
from semicomp_core.errors import InputError

DAYS_PER_UNIT = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
# "Under either arm" is heard as "under at least one".
REGARDLESS = "whichever treatment they received"
ROLES = ("control", "treatment")
EVENT_KINDS = ("bad", "good")
ONSET, DETECTION = "onset", "detection"
NOT_CENSORED = -1


@dataclass(frozen=True)
class Covariate:
    """A baseline covariate. A factor has `levels`, and its values are positions among them."""

    name: str
    levels: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Reason:
    """Why follow-up for progression ended. If `dropout` is None, a rule judges each patient."""

    text: str
    dropout: bool | None = None


@dataclass(frozen=True)
class LeftOut:
    """The patients of the file who are not analysed for one reason. `other` are in neither arm."""

    reason: str
    control: int
    treatment: int
    other: int


@dataclass(frozen=True, eq=False, repr=False)
class Grouping:
    """A baseline column that sorts the patients into groups, and enters no fit.

    `codes` are positions among the `levels`, for control's patients and then treatment's.
    """

    name: str
    levels: tuple[str, ...]
    codes: Ints

    def __repr__(self) -> str:
        return f"Grouping({self.name!r}, levels={len(self.levels)}, patients={len(self.codes)})"


@dataclass(frozen=True, eq=False, repr=False)
class Arm:
    """The patients of one arm, in the file's own time unit.

    Attributes:
        label: The user's name for the arm.
        progression_time: T₁, the time of progression or the end of follow-up for it.
        progressed: δ, whether progression was seen before death.
        death_time: T₂, the time of death or last contact.
        died: ξ, whether death was seen.
        covariates: Shape (patients, covariates), with no missing value.
        last_clear_time: L, the last assessment that found no progression, where 0 is the
            baseline. A progression with L = T₁ is timed exactly. None if it is not known.
        censoring_reason: A position among the trial's reasons, or −1 for a patient who is not
            censored for progression. None if the trial has no reasons.
    """

    label: str
    progression_time: Floats
    progressed: Flags
    death_time: Floats
    died: Flags
    covariates: Floats
    last_clear_time: Floats | None = None
    censoring_reason: Ints | None = None

    def __post_init__(self) -> None:
        for name, given in self.columns.items():
            values: np.ndarray = np.array(given, dtype=_ARM_ARRAYS[name], order="C")
            values.setflags(write=False)
            object.__setattr__(self, name, values)
        if self.covariates.ndim != 2 or any(
            len(values) != self.patients for values in self.columns.values()
        ):
            raise InputError(f"The columns of arm {self.label} differ in length.")
        if self.patients == 0:
            raise InputError(f"Arm {self.label} has no patients.")
        times = np.concatenate([self.progression_time, self.death_time])
        if not (np.isfinite(times).all() and (times > 0).all()):
            raise InputError(f"Arm {self.label} has a time that is not a positive number.")
        if (self.progression_time > self.death_time).any():
            raise InputError(f"Arm {self.label} has a progression after death or last contact.")
        if (self.progressed & self.died & (self.progression_time == self.death_time)).any():
            raise InputError(f"Arm {self.label} has a progression at the very time of death.")
        if not np.isfinite(self.covariates).all():
            raise InputError(f"Arm {self.label} has a missing or infinite covariate value.")
        clear = self.last_clear_time
        if clear is not None and not ((clear >= 0) & (clear <= self.progression_time)).all():
            raise InputError(
                f"Arm {self.label} has a last clear assessment that is missing, negative or later "
                "than its progression time."
            )
        if (
            self.censoring_reason is not None
            and (self.censoring_reason[self.progressed] >= 0).any()
        ):
            raise InputError(f"Arm {self.label} has a reason for censoring a progression.")

    def __repr__(self) -> str:
        events = f"progressions={self.progressions}, deaths={self.deaths}"
        return f"Arm({self.label!r}, patients={self.patients}, {events})"

    @property
    def columns(self) -> dict[str, np.ndarray]:
        """The arrays that it has, by name."""
        return {name: values for name in _ARM_ARRAYS if (values := getattr(self, name)) is not None}

    @property
    def clear_until(self) -> Floats:
        """Up to when each patient is known to be free of progression: L, or failing that T₁."""
        return self.progression_time if self.last_clear_time is None else self.last_clear_time

    @property
    def died_unwatched(self) -> Flags:
        """Who died after their follow-up for progression had ended, with none seen."""
        return self.died & ~self.progressed & (self.progression_time < self.death_time)

    @property
    def patients(self) -> int:
        return len(self.death_time)

    @property
    def progressions(self) -> int:
        return int(self.progressed.sum())

    @property
    def deaths(self) -> int:
        return int(self.died.sum())


_ARM_ARRAYS = {
    "progression_time": np.float64,
    "progressed": np.bool_,
    "death_time": np.float64,
    "died": np.bool_,
    "covariates": np.float64,
    "last_clear_time": np.float64,
    "censoring_reason": np.int64,
}


@dataclass(frozen=True, eq=False, repr=False)
class Trial:
    """A randomized trial with a non-terminal and a terminal event. `read_trial` makes one.

    Attributes:
        control: Arm 0.
        treatment: Arm 1.
        covariates: What the columns of each arm's covariate matrix are.
        time_unit: "days", "weeks", "months", "years", or None when nobody has said.
        notes: Every row that was changed or left out, and why.
        warnings: What looks doubtful but does not stop an analysis.
        name: What to call the trial. Simulated data says so here.
        progression_name: The user's word for the non-terminal event.
        death_name: The user's word for the terminal event.
        progression_is: "bad" or "good" for the patient, or None when nobody has said.
        reasons: What each arm's `censoring_reason` refers to.
        strata: The columns within which hazard ratios are estimated.
        subgroups: The columns whose groups are each fitted alone.
        left_out: Every patient of the file who is not analysed. None if that is not on record.
        confirmed: What looked wrong in the reading, and is right as it is by the user's word.
        censors_deaths: Whether the file's first endpoint is time to progression, and not PFS.
            None where the file does not say.
        for_guests: Whether this is the copy that a meeting's guests get.
    """

    control: Arm
    treatment: Arm
    covariates: tuple[Covariate, ...] = ()
    time_unit: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    name: str = "Trial"
    progression_name: str = "progression"
    death_name: str = "death"
    progression_is: str | None = None
    reasons: tuple[Reason, ...] = ()
    strata: tuple[Grouping, ...] = ()
    subgroups: tuple[Grouping, ...] = ()
    left_out: tuple[LeftOut, ...] | None = None
    confirmed: tuple[str, ...] = ()
    censors_deaths: bool | None = None
    for_guests: bool = False

    def __post_init__(self) -> None:
        if self.time_unit is not None and self.time_unit not in DAYS_PER_UNIT:
            raise InputError(f"The time unit must be one of {', '.join(DAYS_PER_UNIT)}.")
        if self.progression_is not in (None, *EVENT_KINDS):
            raise InputError('progression_is must be "bad", "good" or None.')
        if any(arm.covariates.shape[1] != len(self.covariates) for arm in self.arms):
            raise InputError("Each arm needs one covariate column for each named covariate.")
        if (self.control.last_clear_time is None) != (self.treatment.last_clear_time is None):
            raise InputError("Give the last clear assessment for both arms, or for neither.")
        patients = sum(arm.patients for arm in self.arms)
        if any(len(one.codes) != patients for one in (*self.strata, *self.subgroups)):
            raise InputError("Strata and subgroups need a value for each patient.")
        known = range(NOT_CENSORED, len(self.reasons))
        for codes in (arm.censoring_reason for arm in self.arms):
            if (
                self.reasons
                if codes is None
                else not (self.reasons and np.isin(codes, known).all())
            ):
                raise InputError("The arms' reasons for censoring must be among the trial's.")

    def __repr__(self) -> str:
        return (
            f"Trial({self.name!r}, control={self.control!r}, treatment={self.treatment!r}, "
            f"covariates={len(self.covariates)}, notes={len(self.notes)}, "
            f"warnings={len(self.warnings)})"
        )

    @property
    def progression_timing(self) -> str:
        """What a fit's answers are about. "onset" is when progression began, which takes each
        patient's last clear assessment. "detection" is when it was recorded."""
        return DETECTION if self.control.last_clear_time is None else ONSET

    @property
    def arms(self) -> tuple[Arm, Arm]:
        """Control, then treatment."""
        return self.control, self.treatment

    @property
    def covariate_names(self) -> tuple[str, ...]:
        return tuple(covariate.name for covariate in self.covariates)

    @property
    def covariate_values(self) -> Floats:
        """The covariates of control's patients, then treatment's."""
        return np.vstack([arm.covariates for arm in self.arms])

    @cached_property
    def digest(self) -> str:
        """SHA-256 of everything that a fit depends on. Labels, reasons and groups are left out."""
        content = hashlib.sha256()
        content.update(bytes(covariate.levels is not None for covariate in self.covariates))
        for arm in self.arms:
            content.update(arm.patients.to_bytes(8, "little"))
            for name, values in arm.columns.items():
                content.update(b"" if name == "censoring_reason" else values.tobytes())
        return content.hexdigest()

    def censoring_patterns(self) -> pd.DataFrame:
        """Patients in each of the four patterns of Section 4.2, a row for each arm and pattern.

        If any died after their follow-up for progression had ended, they make a fifth.
        """
        first, last = self.progression_name, self.death_name
        apart = any(arm.died_unwatched.any() for arm in self.arms)
        rows = []
        for role, arm in zip(ROLES, self.arms, strict=True):
            patterns = {
                f"{first}, then {last}": arm.progressed & arm.died,
                f"{first} only": arm.progressed & ~arm.died,
                f"{last} without {first}": ~arm.progressed & arm.died & ~arm.died_unwatched,
                **(
                    {f"{last} after follow-up for {first} ended": arm.died_unwatched}
                    if apart
                    else {}
                ),
                "neither": ~arm.progressed & ~arm.died,
            }
            rows += [(role, arm.label, name, int(flags.sum())) for name, flags in patterns.items()]
        return pd.DataFrame(rows, columns=["role", "arm", "pattern", "patients"])


def arm_name(arm: Arm) -> str:
    """A code such as 1 or B would read as part of the sentence, so it becomes "arm 1"."""
    return f"arm {arm.label}" if re.fullmatch(r".|[-\d.]+", arm.label) else arm.label


def timing_label(trial: Trial) -> str:
    when = "as it began" if trial.progression_timing == ONSET else "as detected"
    return f"{trial.progression_name} {when}"


def as_recorded(trial: Trial) -> str:
    """The word for the event at its recorded time, where a fit is about the time that it began."""
    return f"{'detected ' if trial.progression_timing == ONSET else ''}{trial.progression_name}"


def calendar_unit(trial: Trial) -> str | None:
    """Months or years where follow-up is long for the file's own unit. Otherwise that unit."""
    if trial.time_unit is None:
        return None
    days = DAYS_PER_UNIT[trial.time_unit] * min(arm.death_time.max() for arm in trial.arms)
    unit = "years" if days > 4 * DAYS_PER_UNIT["years"] else "months" if days > 500 else "days"
    return max(unit, trial.time_unit, key=DAYS_PER_UNIT.__getitem__)


def in_own_unit(trial: Trial, amount: float, unit: str) -> float:
    """Months and years are whole days or weeks, as in a protocol: 6 months is day 183."""
    own = trial.time_unit or unit
    time = amount * DAYS_PER_UNIT[unit] / DAYS_PER_UNIT[own]
    if own in ("days", "weeks") and unit in ("months", "years"):
        return round(time, 0)
    return amount if unit == own else float(f"{time:.4g}")


def rounded_time(trial: Trial, time: float) -> str:
    """As a clinician would say it: "1 year", "3.4 months" or, early on, "41 days"."""
    longest = calendar_unit(trial)
    if trial.time_unit is None or longest is None:
        return f"time {time:,.10g}"
    days = time * DAYS_PER_UNIT[trial.time_unit]
    years, months = days / DAYS_PER_UNIT["years"], round(days / DAYS_PER_UNIT["months"], 0)
    if trial.time_unit != "years" and years > 0.5 and abs(years - round(years, 0)) < 0.005:
        return _counted(round(years), "years")
    if months and time == in_own_unit(trial, months, "months"):
        if months % 12 == 0 or (months > 24 and longest == "years"):
            return _counted(round(months / 12, 1), "years")
        if months % 3 == 0 or longest in ("months", "years"):
            return _counted(months, "months")
    for unit, fewest in (("years", 2), ("months", 3)):
        size = DAYS_PER_UNIT[unit]
        if DAYS_PER_UNIT[trial.time_unit] < size <= min(DAYS_PER_UNIT[longest], days / fewest):
            return _counted(round(days / size, 1), unit)
    return _counted(time, trial.time_unit)


def time_in_words(trial: Trial, time: float) -> str:
    """The exact time, after the rounded one if they differ: "1 year (365 days)"."""
    rounded = rounded_time(trial, time)
    exact = _counted(time, trial.time_unit) if trial.time_unit else rounded
    return exact if exact == rounded else f"{rounded} ({exact})"


def _counted(amount: float, unit: str) -> str:
    return f"{amount:,.10g} {unit.removesuffix('s') if amount == 1 else unit}"


def patients_digest(trial: Trial) -> str:
    """Equal for two readings of the same patients in the same arms.

    Covariates and last clear assessments may differ.
    """
    content = hashlib.sha256()
    for arm in trial.arms:
        content.update(arm.patients.to_bytes(8, "little"))
        for column in (arm.progression_time, arm.progressed, arm.death_time, arm.died):
            content.update(column.tobytes())
    return content.hexdigest()


def round_quantile(column: Floats, share: float) -> float:
    """A quantile, rounded to between a tenth of a standard deviation and a whole one."""
    return round(float(np.quantile(column, share)), -int(np.floor(np.log10(column.std())))) + 0.0
