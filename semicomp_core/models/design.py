"""The design matrix that both arms share, and each arm's data in the order of its rows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from semicomp_core.arrays import Flags, Floats, Ints
from semicomp_core.errors import InputError
from semicomp_core.trial import Arm, Trial

MOST_COLUMNS = 250
# Stands for the log time of the baseline. An infinite one would turn sums of products to NaN.
LOG_BASELINE = -1e4


@dataclass(frozen=True, eq=False)
class Design:
    """The distinct covariate profiles of a trial, sorted so that row order cannot matter.

    Attributes:
        profiles: Shape (profiles, columns). The first column is the intercept.
        shares: The share of all patients with each profile: K(x) of equation 5.
        profile_of: For each arm, the profile of each of its patients.
        constant: Names of the covariates left out because they do not vary.
    """

    profiles: Floats
    shares: Floats
    profile_of: tuple[Ints, Ints]
    constant: tuple[str, ...]

    @property
    def patients(self) -> int:
        return sum(map(len, self.profile_of))


class ArmData(NamedTuple):
    """One arm's patients, sorted by block, profile and times, so that row order cannot matter.

    Attributes:
        log_times: Shape (patients, 2): progression, then death. Each is when the event was seen,
            or else the last time at which it is known not to have happened.
        observed: Shape (patients, 2).
        spans: How far before its log time a progression that was seen may have begun. It is 0
            for an exact time, and where none was seen.
        rough_log_times: The same shape as `log_times`, with progression halfway between the last
            clear assessment and its recorded time. They serve only to centre and scale a prior.
    """

    log_times: Floats
    observed: Flags
    profile_of: Ints
    spans: Floats
    rough_log_times: Floats


def arm_data(arm: Arm, profile_of: Ints, block_of: Ints) -> ArmData:
    recorded, clear = arm.progression_time, arm.clear_until
    with np.errstate(divide="ignore"):
        log_clear = np.maximum(np.log(clear), LOG_BASELINE)
    first, last = np.where(arm.progressed, np.log(recorded), log_clear), np.log(arm.death_time)
    observed, spans = np.column_stack([arm.progressed, arm.died]), first - log_clear
    rough = np.column_stack([np.log(clear + (recorded - clear) / 2), last])
    order = np.lexsort((rough[:, 0], *observed.T, first, last, profile_of, block_of[profile_of]))
    parts = (np.column_stack([first, last]), observed, profile_of, spans, rough)
    return ArmData._make(part[order] for part in parts)


def starting_limits(limits: Floats, observed: Flags) -> Floats:
    """What a chain's imputed times start beyond: for `LOG_BASELINE`, the end of follow-up.

    `limits` are `log_times` in a sampler's units, which leave the baseline far below the rest.
    """
    ends = limits[:, 1:]
    return np.where(~observed & (limits < ends + LOG_BASELINE / 100), ends, limits)


def build_design(trial: Trial) -> Design:
    values = trial.covariate_values
    if (columns := design_rows(trial, values[:1]).shape[1] - 1) > MOST_COLUMNS:
        raise InputError(
            f"The covariates and their levels make {columns:,} columns, over the limit of "
            f"{MOST_COLUMNS}. Use fewer covariates, or merge rare levels."
        )
    profiles, profile_of, counts = np.unique(
        design_rows(trial, values), axis=0, return_inverse=True, return_counts=True
    )
    profile_of = profile_of.ravel()  # NumPy 2.0.0 makes it a column.
    pairs = zip(trial.covariates, values.T, strict=True)
    constant = tuple(covariate.name for covariate, column in pairs if np.ptp(column) == 0)
    split = trial.control.patients
    return Design(
        profiles, counts / len(values), (profile_of[:split], profile_of[split:]), constant
    )


def design_rows(trial: Trial, rows: Floats) -> Floats:
    """Code factors and two-valued covariates as 0/1, and standardize the rest over both arms."""
    columns = [np.ones(len(rows))]
    for covariate, seen, column in zip(
        trial.covariates, trial.covariate_values.T, rows.T, strict=True
    ):
        distinct = np.unique(seen)
        if covariate.levels is not None or len(distinct) <= 2:
            columns += [(column == level).astype(float) for level in distinct[1:]]
        else:
            size = np.abs(seen).max()  # so that squares cannot overflow
            ordered = np.sort(seen / size)  # so that rounding does not depend on row order
            columns.append((column / size - ordered.mean()) / ordered.std(ddof=1))
    return np.column_stack(columns)
