"""Where the data can support an estimate, and where it is mostly the prior's answer."""

import numpy as np

from semicomp_core.arrays import Flags, Floats
from semicomp_core.estimands.model_free import at_risk
from semicomp_core.trial import Arm, Trial, as_recorded

FEWEST_EVENTS = 3
FEWEST_AT_RISK = 10
SMALLEST_STRATUM = 0.05


def survival_supported(arm: Arm, times: Floats) -> Flags:
    deaths = _count_by(arm.death_time[arm.died], times)
    supported: Flags = (deaths >= FEWEST_EVENTS) & (at_risk(arm, times) >= FEWEST_AT_RISK)
    return supported


def enough_at_risk(trial: Trial, times: Floats) -> Flags:
    """At each time, whether both arms have enough patients at risk."""
    enough: Flags = np.all([at_risk(arm, times) >= FEWEST_AT_RISK for arm in trial.arms], axis=0)
    return enough


def reasons_against_tau(trial: Trial, times: Floats, stratum: Floats, median: Floats) -> list[str]:
    """At each time, why the data cannot support τ, or nothing if they can."""
    event, recorded = trial.progression_name, as_recorded(trial)
    rules = [
        (
            at_risk(arm, times) < FEWEST_AT_RISK,
            f"Fewer than {FEWEST_AT_RISK} patients are at risk in arm {arm.label}",
        )
        for arm in trial.arms
    ]
    rules += [
        (
            _count_by(arm.progression_time[arm.progressed], times) < FEWEST_EVENTS,
            f"Fewer than {FEWEST_EVENTS} patients in arm {arm.label} have had {recorded} yet",
        )
        for arm in trial.arms
    ]
    rules += [
        (
            stratum < SMALLEST_STRATUM,
            f"Under {SMALLEST_STRATUM:.0%} of patients would be alive under either arm",
        ),
        (np.isnan(median), f"Next to nobody alive under either arm would have had {event}"),
    ]
    return [
        next((reason for applies, reason in rules if applies[index]), "")
        for index in range(len(times))
    ]


def _count_by(event_times: Floats, times: Floats) -> np.ndarray:
    return np.searchsorted(np.sort(event_times), times, side="right")
